// What a clerk is owed at month end.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exportLines } from '../../src/transfer/export.ts';
import { importExport } from '../../src/transfer/import.ts';
import { alice, changesNothing, DAY, download, rowsIn, stopClock, wordsIn } from '../rules/observe.ts';
import { signedIn, signIn, unescaped } from '../support/console.ts';
import { importInto } from '../support/csv.ts';
import { installation } from '../support/fixtures.ts';
import { temporaryFolder } from '../support/folder.ts';
import { hostOf } from '../support/host.ts';
import { backUp, restore } from '../support/restore.ts';
import { contentsOf, testServer } from '../support/server.ts';
import { shopServer } from '../support/world.ts';
import { tradeForAYear } from './shop-year.ts';

const serves = (contract, day) => contract?.state === 'running' && (!contract.lastDay || contract.lastDay >= day);

/** The lines that a clerk writes from one month of the books: the figure, the contract, and its seats. */
function linesOf({ start, sold, end, eve, lastDay, outlook }) {
  return end.flatMap((now) => {
    const was = sold.get(now.key) ?? start.find(({ key }) => key === now.key);
    const [served, isServing] = [serves(was, was.soldOn ?? eve), serves(now, lastDay)];
    const change = served || isServing ? now.seats - was.seats : 0;
    return [
      isServing && ['paid', now.seats],
      isServing && now.lastDay <= outlook && ['ending', now.seats],
      was.soldOn && ['new', was.seats],
      now.lastDay > was.lastDay && ['renewed', now.seats],
      change !== 0 && [change > 0 ? 'enlarged' : 'reduced', Math.abs(change)],
      !served && isServing && ['resumed', was.seats],
      served && !isServing && [now.state === 'running' ? 'lapsed' : 'cancelled', now.seats],
    ]
      .filter(Boolean)
      .map(([figure, seats]) => ({ ...now, figure, seats }));
  });
}

function expectedRows(page) {
  const alike = Object.groupBy(linesOf(page), (it) =>
    [it.provider, it.figure, it.product, it.type, it.features].join('|'),
  );
  const counted = (figure, providers) =>
    Object.entries(Object.groupBy(providers, (it) => it)).map(
      ([provider, { length }]) => `${provider}|${figure}||||${length}|`,
    );
  return [
    ...Object.entries(alike).map(
      ([terms, lines]) => `${terms}|${lines.length}|${lines.reduce((sum, { seats }) => sum + seats, 0)}`,
    ),
    ...counted(
      'users',
      page.customers.map(({ provider }) => provider),
    ),
    ...counted('devices', [...page.seen.values()]),
  ].sort();
}

const csvOf = (admin, query) => download(admin, `/admin/reports/download?${query}`);
const rowsOf = (csv) =>
  csv
    .filter(({ Count }) => Number(Count) > 0)
    .map((row) => [row.Distributor, row.Figure, row.Product, row.Type, row.Features, row.Count, row.Seats].join('|'))
    .sort();

test.each([1, 2])("a year's reports agree with a shop's own books (seed %s)", async (seed) => {
  stopClock('2031-01-01T09:00:00Z');
  const server = await shopServer();
  const books = await tradeForAYear(server, seed);
  const [admin, confined] = [await signedIn(server), await signedIn(server, 'clerk', 'ACME', 'viewer')];
  const year = await csvOf(admin, 'months=12');
  expect(new Set(year.map(({ Figure }) => Figure)).size).toBe(11);
  let carried = { Count: 0, Seats: 0 };
  for (const page of books) {
    const csv = year.filter(({ Month }) => Month === page.month);
    expect(rowsOf(csv), page.month).toEqual(expectedRows(page));
    const ofAcme = expectedRows(page).filter((row) => row.startsWith('ACME'));
    expect(rowsOf(await csvOf(confined, `month=${page.month}&provider=TDRS`))).toEqual(ofAcme);

    // The month before, with the changes, gives this one.
    const sum = (figure, column) =>
      csv.reduce((total, row) => total + (row.Figure === figure ? Number(row[column]) : 0), 0);
    const moved = (column) =>
      sum('new', column) + sum('resumed', column) - sum('lapsed', column) - sum('cancelled', column);
    const closing = { Count: sum('paid', 'Count'), Seats: sum('paid', 'Seats') };
    const resized = sum('enlarged', 'Seats') - sum('reduced', 'Seats');
    expect(closing).toEqual({ Count: carried.Count + moved('Count'), Seats: carried.Seats + moved('Seats') + resized });
    carried = closing;
  }

  // Each number on a closed month's page leads to as many rows, and to the right ones.
  const page = books[8];
  const { html } = await admin.get(`/admin/reports?month=${page.month}`);
  const links = [...html.matchAll(/href="\/admin\/licenses\?([^"]*month=2031-09[^"]*)">(\d+)</g)];
  expect(links.length).toBeGreaterThan(10);
  for (const [, query, count] of links) {
    const keys = (await download(admin, `/admin/licenses/download?${unescaped(query)}`)).map(({ Key }) => Key);
    const figure = /figure=(\w+)/.exec(query)[1];
    expect(keys, query).toHaveLength(Number(count));
    expect(linesOf(page).flatMap((line) => (line.figure === figure ? line.key : []))).toEqual(
      expect.arrayContaining(keys),
    );
  }
  const stayed = page.customers.filter(({ username }) => books.at(-1).customers.some((it) => it.username === username));
  const listed = await download(admin, `/admin/users/download?month=${page.month}`);
  expect(listed.map(({ UserName }) => UserName).sort()).toEqual(stayed.map(({ username }) => username).sort());
});

/** It is 10 March 2031. Alice has bought five seats, of which she uses one. */
async function march() {
  stopClock();
  const server = await shopServer();
  await server.register('alice');
  const licensenumber = await server.license({ ...alice, limit: 5, validuntil: '2031-03-31' });
  await server.ok('assignlicensetoclient', { ...alice, licensenumber, reserve: true });
  await signedIn(server);
  const figuresOf = async (month) =>
    (await csvOf(await signIn(server, 'boss'), `month=${month}`)).map((row) =>
      `${row.Figure} ${row.Count} ${row.Seats} ${row.SeatsInUse} ${row.State}`.replace(/ +/g, ' '),
    );
  const textOf = async (month) =>
    wordsIn((await (await signIn(server, 'boss')).get(`/admin/reports?month=${month}`)).html);
  return { server, licensenumber, figuresOf, textOf };
}

const MARCH = ['ending 1 5 closed', 'new 1 5 closed', 'paid 1 5 1 closed', 'users 1 closed'];

test.each([
  ['a removal', (server) => server.ok('removeuser', { ...alice, deletelicense: true })],
  ['a registration', (server) => server.register('bob')],
  ['a move', (server) => server.ok('setdistributor', { ...alice, distributor: 'ACME' })],
  ['a freed seat', (server, licensenumber) => server.ok('removelicense', { ...alice, licensenumber })],
  [
    'an earlier last day',
    (server, licensenumber) => server.ok('setlicensevaliduntil', { licensenumber, validuntil: '2031-03-01' }),
  ],
])('%s in the first second of April does not change March, whose counts name nobody', async (_, change) => {
  const { server, licensenumber, figuresOf } = await march();
  server.clock.advance(22 * DAY);
  await change(server, licensenumber);
  expect(await figuresOf('2031-03')).toEqual(MARCH);
  expect(JSON.stringify(contentsOf(server.db).month_figures)).not.toMatch(/alice|ACME|TDRS-/);
});

test('a clock that goes back changes no closed month, and one that was ahead can be put right', async () => {
  const { server, licensenumber, figuresOf, textOf } = await march();
  server.clock.advance(30 * DAY);
  await server.ok('setlicensevaliduntil', { licensenumber, validuntil: '2032-03-31' });
  server.clock.advance(-30 * DAY);
  await server.ok('upgradelicense', { licensenumber, limit: 1 });
  const doubtful = MARCH.map((row) => row.replace('closed', 'incomplete'));
  expect(await figuresOf('2031-03')).toEqual(doubtful);
  expect(wordsIn((await (await signIn(server, 'boss')).get('/admin')).html)).toContain('count all changes in 2031-04');

  server.clock.advance(3030 * DAY);
  await server.ok('upgradelicense', { licensenumber, limit: 2 });
  await server.license({ limit: 3 });
  const deviceid = await server.device('alice');
  expect(await textOf('2036-01')).toContain('or its clock jumped');
  server.clock.advance(-3000 * DAY);
  expect(await textOf('2031-04')).toContain('The clock has shown June 2039, and now shows April 2031');
  const boss = await signIn(server, 'boss');
  const refused = await changesNothing(server, () => boss.fill('/admin/reports/reopen', { today: '2039-06-01' }));
  expect(wordsIn(refused.html)).toMatch(/correct the clock first.* figures of April 2031, May 2031/);
  await boss.fill('/admin/reports/reopen', { today: '2031-04-09' });
  await server.ok('polldevice', { ...alice, deviceid });
  expect(await figuresOf('2031-03')).toEqual(doubtful);
  expect(await textOf('2031-03')).toContain('while it showed March 2031 again counts in April 2031');
  expect(await figuresOf('2031-04')).toEqual([
    'devices 1 open',
    'enlarged 1 3 open',
    'new 1 3 open',
    'paid 2 11 1 open',
    'renewed 1 8 open',
    'users 1 open',
  ]);
});

test('the months that a restore has cut into say so', async () => {
  const { server, figuresOf, textOf } = await march();
  const backup = await backUp(server);
  await server.license();
  server.clock.advance(25 * DAY);
  await restore(server, backup);
  expect(await textOf('2031-03')).toContain('data of 2031-03-10 00:00 was put back at 2031-04-04 00:00 UTC');
  expect(await figuresOf('2031-03')).toContain('new 1 5 incomplete');
  server.clock.advance(30 * DAY);
  expect(await textOf('2031-05')).not.toContain('was put back');
});

test('so do those that had ended before an old export was imported', async () => {
  const { server } = await march();
  const [source, { folder, config }] = [join(temporaryFolder(), 'export.jsonl'), installation()];
  writeFileSync(source, [...exportLines(server.db.connection)].join('\n'));
  stopClock('2031-05-02T00:00:00Z');
  importExport({ config, source }, hostOf(config));
  const csv = await csvOf(await signIn(await testServer({}, folder), 'boss'), 'months=12');
  expect([...new Set(csv.map(({ Month, State }) => `${Month} ${State}`))].slice(-4)).toEqual([
    '2031-02 no figures',
    '2031-03 incomplete',
    '2031-04 incomplete',
    '2031-05 open',
  ]);
});

test('a licence that loses its limit is enlarged, and one that gets a limit is reduced', async () => {
  const { server, figuresOf } = await march();
  const file = (first, second) => `Key;Product;Limit\nFIRST;server;${first}\nSECOND;server;${second}`;
  await importInto(server, file(10, 0));
  server.clock.advance(30 * DAY);
  await importInto(server, file(0, 4), { overwrite: true });
  expect(await figuresOf('2031-04')).toEqual(expect.arrayContaining(['enlarged 1 -10 open', 'reduced 1 -4 open']));
});

test.each(['v1.db', 'v2.db'])('after the upgrade of %s, the page says what cannot be had', async (database) => {
  stopClock();
  const admin = await signedIn(await testServer({}, installation(database).folder));
  const textOf = async (month) => wordsIn((await admin.get(`/admin/reports?month=${month}`)).html);
  expect(await textOf('2031-02')).toContain(
    'no figures for February 2031 tdrs keeps figures since its upgrade on 2031-03-10',
  );
  expect(await textOf('2031-03')).toMatch(/upgraded on 2031-03-10.* Paid licences 1 Paid seats 3 /);
  expect(await textOf('2031-04')).toContain('It has not begun yet');
  expect(await textOf('2031-13')).toContain('YYYY-MM');
});

test('the devices answer who still runs 4.1', async () => {
  stopClock();
  const server = await shopServer();
  await server.register('alice');
  await server.acme.register('stranger');
  const add = (api, username, platform, version) => api.ok('registerdevice', { username, platform, version });
  for (const version of ['4.1', '4.10.0', '4.1.7', '4.9', '14.1', '4.1-beta'])
    await add(server, 'alice', 'Windows', version);
  await add(server.acme, 'stranger', 'linux', '4.1');
  await server.ok('wipedevice', { ...alice, deviceid: 6 });
  await server.ok('confirmwipe', { ...alice, deviceid: 6 });
  server.clock.advance(2 * DAY);
  await server.ok('polldevice', { ...alice, deviceid: 3 });
  const [admin, confined] = [await signedIn(server), await signedIn(server, 'own', 'TDRS', 'viewer')];
  const ids = async (who, query) =>
    (await download(who, `/admin/devices/download?${query}`)).map(({ DeviceID }) => DeviceID).join();
  expect(await ids(admin, 'version=4.1')).toBe('7,3,1');
  expect(await ids(admin, 'version=4.1&platform=windows&status=any')).toBe('6,3,1');
  expect(await ids(confined, 'sort=version&provider=ACME')).toBe('1,3,4,2,5');
  expect([await ids(admin, 'from=2031-03-11'), await ids(confined, 'version=4.1&to=2031-03-10')]).toEqual(['3', '1']);
  const rows = rowsIn((await confined.get('/admin/devices?version=4.1')).html);
  expect(rows.slice(0, 2)).toEqual(['4.1 Windows 1 2031-03-10 00:00', '4.1.7 Windows 1 2031-03-12 00:00']);
  expect(await ids(confined, 'version="4.1"')).toBe('1');
  await server.ok('polldevice', { ...alice, deviceid: 1, version: '5.0' });
  expect([await ids(confined, 'version=4.1'), await ids(confined, 'version=5')]).toEqual(['3', '1']);
});
