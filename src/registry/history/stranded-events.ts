// Events whose URL the settings no longer give them to. They wait until the operator sends them on, or drops them.

import { MAIL_LANE, queuedIn } from '../../delivery/outbox.ts';
import { receiversOf } from '../../delivery/webhooks/queue.ts';
import { counted, enumerated, maskedUrl, present } from '../../text/words.ts';
import { Refusal } from '../refusal.ts';
import type { Registry } from '../scope.ts';
import { recordForServer } from './record.ts';

export interface Stranded {
  url: string;
  count: number;
  /** The URL is in the settings, but had stopped getting the events of their provider. */
  isListed: boolean;
}

/** From one lane to the next, so that a long queue costs nothing. */
const WAITING_LANES = `WITH RECURSIVE lanes (name) AS (
    SELECT '' UNION ALL
    SELECT (SELECT min(lane) FROM outbox INDEXED BY outbox_due WHERE status = 'queued' AND lane > name)
    FROM lanes WHERE name IS NOT NULL
  ) SELECT name AS url FROM lanes WHERE name NOT IN ('', '${MAIL_LANE}')`;
const FAILED =
  "SELECT lane AS url, count(*) AS count FROM outbox WHERE kind = 'webhook' AND status = 'failed' GROUP BY +lane";

export const listedUrls = ({ config }: Registry): string[] => [...new Set(config.webhooks.map(({ url }) => url))];

export function strandedEvents(registry: Registry): Stranded[] {
  const { db } = registry;
  const listed = listedUrls(registry);
  const counts = new Map(db.all<Stranded>(FAILED).map(({ url, count }) => [url, count]));
  for (const { url } of db.all<Stranded>(WAITING_LANES).filter(({ url }) => !listed.includes(url)))
    counts.set(url, (counts.get(url) ?? 0) + queuedIn(db, url));
  return [...counts].map(([url, count]) => ({ url, count, isListed: listed.includes(url) }));
}

/** A URL may be given as messages show it, or without its password and query. */
function matching(urls: string[], given: string): string[] {
  const bare = (url: string): string => maskedUrl(url).replace(/••••@|\?••••/g, '');
  const isBare = URL.canParse(given) && (given.includes('••••') || !/[?@]/.test(given));
  return urls.includes(given) ? [given] : urls.filter((url) => isBare && bare(url) === bare(given));
}

function strandedAt(registry: Registry, given: string): [condition: string, url: string] {
  const all = strandedEvents(registry);
  const found = matching(
    all.map(({ url }) => url),
    given,
  );
  if (found.length > 1)
    throw new Refusal(
      'invalidRequest',
      'events wait for several URLs that differ only in their query or password; give the whole one, or use the console',
    );
  const stranded = all.find(({ url }) => url === found[0]);
  if (stranded)
    return [
      `kind = 'webhook' AND status IN ('failed'${stranded.isListed ? '' : ", 'queued'"}) AND +lane = ?`,
      stranded.url,
    ];
  const others = all.length > 0 ? `; some wait for ${enumerated(all.map(({ url }) => maskedUrl(url)))}` : '';
  const isListed = matching(listedUrls(registry), given).length > 0;
  throw new Refusal(
    'invalidRequest',
    `${isListed ? 'that URL is still in the settings, so its events go there' : 'no events wait for that URL'}${others}`,
  );
}

/** They go in their order, and before those that the new URL has itself. Returns what to tell the operator. */
export function moveEvents(registry: Registry, actor: string, from: string, to: string): string {
  const { db, config } = registry;
  const [stranded, url] = strandedAt(registry, from);
  const [target, rival] = matching(listedUrls(registry), to);
  if (!target || rival)
    throw new Refusal('invalidRequest', 'the new URL must be exactly that of a [[webhooks]] table in the settings');
  const providers = db
    .all<{ provider: string }>(`SELECT DISTINCT provider FROM outbox WHERE ${stranded}`, url)
    .map(({ provider }) => provider);
  const taken = providers.filter((code) => receiversOf(config.webhooks, code).some(({ url }) => url === target));
  if (taken.length === 0)
    throw new Refusal('invalidRequest', 'the new URL gets only the events of another provider, so nothing was moved');
  const chosen = `${stranded} AND provider IN (SELECT value FROM json_each(?))`;
  const choice = [url, JSON.stringify(taken)];
  // Both URLs were in the settings for a while.
  const had = `SELECT subject FROM outbox WHERE kind = 'webhook' AND +lane = ? AND subject <> '' AND status <> 'failed'`;
  const twins = db.run(`DELETE FROM outbox WHERE ${chosen} AND subject IN (${had})`, ...choice, target);
  const move = `UPDATE outbox SET lane = ?, status = 'queued', attempts = 0, last_error = '', next_attempt_at = 0,
    finished_at = NULL WHERE ${chosen}`;
  const moved = db.run(move, target, ...choice);
  db.events.emit('queued');
  recordForServer(registry, actor, 'webhooks.moved', { details: { count: moved } });
  const left = providers.filter((code) => !taken.includes(code)).map((code) => code || 'the console accounts');
  return present(
    `${counted(moved, 'event')} will go to ${maskedUrl(target)}.`,
    twins > 0 && `It has ${counted(twins, 'other')} already.`,
    left.length > 0 && `Those of ${enumerated(left)} still wait, since it does not get their events.`,
  ).join(' ');
}

export function discardEvents(registry: Registry, actor: string, from: string): string {
  const [stranded, url] = strandedAt(registry, from);
  const count = registry.db.run(`DELETE FROM outbox WHERE ${stranded}`, url);
  recordForServer(registry, actor, 'webhooks.discarded', { details: { count } });
  return `Discarded ${counted(count, 'event')}. getevents still lists ${count === 1 ? 'it' : 'them'}.`;
}
