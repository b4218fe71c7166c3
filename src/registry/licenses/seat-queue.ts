// The users whose need for a seat on their default may have changed. `settle` in seating.ts looks at each.

import type { Config } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import { readNote, setNote } from '../../db/notes.ts';
import { isoDay } from '../../runtime/time.ts';
import type { Registry, Scope } from '../scope.ts';
import { rankOf } from './entitlement.ts';
import { sharedDefault } from './license.ts';

/** Small, so that no call waits long behind one. */
const USERS_PER_PAGE = 1000;

/** It leaves out those whose default is free, or is this very licence: its change does not alter what they need. */
const QUEUE_HOLDERS = `REPLACE INTO seat_queue (user_id) SELECT user_id FROM licenses AS changed
  CROSS JOIN seats ON seats.license_id = changed.id AND kind <> 'vacated' CROSS JOIN users ON users.id = user_id
  WHERE changed.id = ? AND coalesce(
    (SELECT is_paid AND id <> changed.id FROM licenses WHERE owner_id = user_id AND is_default = 1 AND NOT is_provisional),
    ? ->> ('$."' || users.provider || '"') <> changed.key COLLATE NOCASE)`;

const QUEUE_SHARERS = `REPLACE INTO seat_queue (user_id) SELECT id FROM users WHERE provider = +? AND id > +? AND id <= +?
  AND coalesce(
    (SELECT is_provisional FROM licenses WHERE owner_id = users.id AND is_default = 1),
    EXISTS (SELECT 1 FROM devices WHERE user_id = users.id))`;

const END_OF_PAGE = `SELECT id FROM users WHERE provider = +? AND id > +? ORDER BY id LIMIT 1 OFFSET ${USERS_PER_PAGE - 1}`;

export function nextInQueue(db: Database): number | undefined {
  return db.value<number>('SELECT user_id FROM seat_queue WHERE license_id IS NULL ORDER BY user_id LIMIT 1');
}

/** With a licence, the user waits for a seat on it. */
export function enqueue(db: Database, userId: number, licenseId: number | null = null): void {
  db.run('REPLACE INTO seat_queue VALUES (?, ?)', userId, licenseId);
}

export function dequeue(db: Database, userId: number): void {
  db.run('DELETE FROM seat_queue WHERE user_id = ?', userId);
}

/** Gives the lowest id among those who wait for the licence their turn. Returns whether anyone waits. */
export function callNext(db: Database, licenseId: number): boolean {
  const userId = db.value<number>('SELECT min(user_id) FROM seat_queue WHERE license_id = +?', licenseId);
  if (userId) enqueue(db, userId);
  return Boolean(userId);
}

/** Returns whether there are any. */
export function queueHolders({ db, config }: Registry, licenseId: number): boolean {
  return db.run(QUEUE_HOLDERS, licenseId, sharedKeys(config)) > 0;
}

function sharedKeys({ providers }: Config): string {
  return JSON.stringify(Object.fromEntries(providers.values().map((it) => [it.code, it.DEFAULT_LICENSEKEY])));
}

/** The licences that the calendar has ended since the last look, or brought back because the clock was put back. */
export function unseenLapses({ db, now }: Registry): number[] {
  const days = [readNote(db, 'lapses_seen_until') ?? '', isoDay(now())].sort();
  const sql =
    "SELECT id FROM licenses WHERE valid_until >= +? AND valid_until < +? AND +status = 'enabled' AND used > 0";
  return db.all<{ id: number }>(sql, ...days).map(({ id }) => id);
}

export function noteLapsesSeen({ db }: Registry, time: number): void {
  setNote(db, 'lapses_seen_until', isoDay(time));
}

/** The note says for which shared default the provider's users were last queued, and while that goes on, up to whom. */
function sharingOf(scope: Scope): { state: string; afterId?: number } {
  const shared = sharedDefault(scope);
  const state = shared ? `${shared.id}/${rankOf(shared)}` : '';
  const [noted = '', afterId] = readNote(scope.db, `shared_default ${scope.provider.code}`)?.split(' ') ?? [];
  return { state, afterId: noted === state ? (afterId ? Number(afterId) : undefined) : 0 };
}

/** A setting, a restore or an import can change it, so it is compared with the one that was noted. */
export function hasNewSharedDefault(scope: Scope): boolean {
  return sharingOf(scope).afterId !== undefined;
}

/** Queues the next page of those whom a new shared default concerns. */
export function queueSharers(scope: Scope): void {
  const { db, provider } = scope;
  const { state, afterId } = sharingOf(scope);
  if (afterId === undefined) return;
  const lastId = db.value<number>(END_OF_PAGE, provider.code, afterId);
  db.run(QUEUE_SHARERS, provider.code, afterId, lastId ?? Number.MAX_SAFE_INTEGER);
  setNote(db, `shared_default ${provider.code}`, lastId ? `${state} ${lastId}` : state || undefined);
}

/** Has the provider's users looked at again, whatever its shared default is. */
export function forgetSharing(db: Database, code: string): void {
  setNote(db, `shared_default ${code}`, 'unknown');
}

/** For each licence, how many users wait for a seat on it. */
export function countWaiting(db: Database): { licenseId: number; count: number }[] {
  return db.all(
    'SELECT license_id AS licenseId, count(*) AS count FROM seat_queue WHERE license_id IS NOT NULL GROUP BY license_id',
  );
}

/** In the order in which they get a seat. A limit of -1 is none. */
export function namesWaitingFor(db: Database, licenseId: number, limit: number): string[] {
  const sql = `SELECT username FROM seat_queue CROSS JOIN users ON id = user_id WHERE license_id = ? ORDER BY user_id LIMIT ?`;
  return db.all<{ username: string }>(sql, licenseId, limit).map(({ username }) => username);
}
