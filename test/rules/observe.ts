// What the tests of the rules look at: events, mail, tables on a page, and the database as a whole.
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, vi } from 'vitest';
import { contentsOf } from '../support/server.ts';

export const SECOND = 1000;
export const DAY = 86_400 * SECOND;

export const [alice, bob, carol] = ['alice', 'bob', 'carol'].map((username) => ({ username }));

/** From now on only `server.clock` moves time, so that a limit can be met to the millisecond. */
export function stopClock(at = '2031-03-10T00:00:00Z') {
  const now = vi.spyOn(Date, 'now').mockReturnValue(Date.parse(at));
  onTestFinished(() => now.mockRestore());
}

export async function members(server, ...names) {
  for (const name of names) await server.member(name);
}

export async function entriesOf(server, work) {
  const { length } = server.history();
  await work();
  return server.history().slice(length);
}

/** The events of one call, each as its type and details. */
export async function eventsOf(server, command, tags) {
  const entries = await entriesOf(server, () => server.ok(command, tags));
  return entries.map(({ type, details }) => [type, JSON.parse(details)]);
}

export const typesOf = async (...call) => (await eventsOf(...call)).map(([type]) => type);

export async function mailOf(server, command, tags) {
  const last = server.lastMail()?.id ?? 0;
  await server.ok(command, tags);
  return server.mail().filter(({ id }) => id > last);
}

export const textOf = async (...call) => (await mailOf(...call))[0].body;

export async function changesNothing(server, work) {
  const before = contentsOf(server.db);
  const result = await work();
  expect(contentsOf(server.db)).toEqual(before);
  return result;
}

export const wordsIn = (html) =>
  html
    .replace(/<[^>]*>/g, ' ')
    .replace(/\s+/g, ' ')
    .trim();

/** The text of each row of the tables on a page. */
export function rowsIn(html) {
  return [...html.matchAll(/<tbody>(.*?)<\/tbody>/gs)].flatMap(([, body]) =>
    body.split('</tr>').slice(0, -1).map(wordsIn),
  );
}

/** A list's CSV file, as one object for each row. */
export async function download(admin, path) {
  return parse(await admin.download(path), { bom: true, columns: true, delimiter: [',', ';'] });
}

/** Posts the form of the page that a mailed link opens. */
export async function press(link, fields = {}) {
  const response = await fetch(link, { method: 'POST', body: new URLSearchParams(fields) });
  await response.text();
  return response.status;
}
