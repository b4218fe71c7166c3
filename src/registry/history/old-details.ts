// Takes personal values and callers' addresses out of old history entries.

import { setImmediate as yieldToCalls } from 'node:timers/promises';
import type { Database } from '../../db/database.ts';
import { readNote, setNote } from '../../db/notes.ts';
import { NAMING_FIELDS, PROFILE, type ProfileField } from '../../db/profile.ts';
import type { Condition } from '../../db/sql.ts';
import type { Registry } from '../scope.ts';
import { type PersonalEntry, prepareToForget } from '../users/erasure.ts';
import { userById } from '../users/user.ts';

interface OldEntry extends PersonalEntry {
  actor: string;
  userId: number | null;
  isNamedBySeller: number;
}

interface Window {
  last: number | null;
  firstYoung: number | null;
  old: number;
  future: number;
}

/** Small, so that no call waits long behind one. */
const WINDOW_SIZE = 500;

const OTHER_FIELDS = PROFILE.filter(({ namesUser }) => !namesUser);
const hasAny = (fields: ProfileField[]): string =>
  fields.map(({ tag }) => `details -> '${tag}' IS NOT NULL`).join(' OR ');

/** The provider that sold a moved user a licence still names them by the reference that they had; see moved.ts. */
const IS_NAMED_BY_SELLER =
  'EXISTS (SELECT 1 FROM licenses WHERE owner_id = user_id AND +licenses.provider <> history.provider)';

const DUE = `history WHERE id >= ? AND at < ? AND (
  actor GLOB 'api *' AND actor NOT GLOB 'api key *'
  OR type GLOB 'user.email_*' AND details <> '{}'
  OR type GLOB 'admin.*' AND details -> 'address' IS NOT NULL
  OR type = 'user.changed' AND (${hasAny(OTHER_FIELDS)} OR (${hasAny(NAMING_FIELDS)}) AND NOT ${IS_NAMED_BY_SELLER}))`;

const WINDOW = `SELECT max(id) AS last, min(id) FILTER (WHERE at >= ?) AS firstYoung, count(*) FILTER (WHERE at < ?) AS old,
  count(*) FILTER (WHERE at > ?) AS future FROM (SELECT id, at FROM history WHERE id >= ? ORDER BY id LIMIT ${WINDOW_SIZE})`;

const clearedUntil = (db: Database): number => Number(readNote(db, 'history_cleared_until') ?? 0);

/** The table and its WHERE clause. */
export function entriesWithDetails({ db }: Registry, before: number): Condition {
  return [DUE, clearedUntil(db), before];
}

/** An entry from a clock that was ahead stays until its time has come, and holds up no other. */
export async function clearOldDetails(registry: Registry, before: number, signal?: AbortSignal): Promise<void> {
  const { db, now } = registry;
  const select = `SELECT id, type, actor, user_id AS userId, details, previous, ${IS_NAMED_BY_SELLER} AS isNamedBySeller
    FROM ${DUE} AND id <= ?`;
  let [from, firstLeft] = [clearedUntil(db), Infinity];
  while (!signal?.aborted) {
    const { last, firstYoung, old, future } = db.get(WINDOW, before, before, now(), from) as Window;
    if (last === null || old + future === 0) return;
    firstLeft = Math.min(firstLeft, firstYoung ?? Infinity);
    const until = Math.min(firstLeft, last + 1);
    if (until === clearedUntil(db) && !db.get(select, from, before, last)) await yieldToCalls();
    else {
      await db.write(() => {
        clear(db, db.all(select, from, before, last), before);
        setNote(db, 'history_cleared_until', `${until}`);
      });
    }
    from = last + 1;
  }
}

function clear(db: Database, entries: OldEntry[], before: number): void {
  const personal = entries.filter(({ type }) => type === 'user.changed' || type.startsWith('user.email_'));
  for (const [userId, own] of Map.groupBy(personal, ({ userId }) => userId)) {
    const user = userById(db, userId);
    if (user) prepareToForget(db, user, own, before);
  }
  for (const entry of entries) {
    const names = personalNamesIn(entry);
    const without = (json: string): string =>
      JSON.stringify(JSON.parse(json), (name, value) => (names.includes(name) ? undefined : value));
    const [details, previous] = [without(entry.details), entry.previous && without(entry.previous)];
    if (details !== entry.details) setNote(db, 'files_hold_traces', 'yes');
    const actor = entry.actor.replace(/^api (?!key )\S+/, 'api');
    db.run('UPDATE history SET actor = ?, details = ?, previous = ? WHERE id = ?', actor, details, previous, entry.id);
  }
}

function personalNamesIn({ type, isNamedBySeller }: OldEntry): string[] {
  if (type === 'user.changed') return (isNamedBySeller ? OTHER_FIELDS : PROFILE).map(({ tag }) => tag);
  return type.startsWith('user.email_') ? ['from', 'to'] : type.startsWith('admin.') ? ['address'] : [];
}
