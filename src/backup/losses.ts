// What a restore undoes, as far as the databases in the data folder can tell. They may have any format, so this uses
// only what the first one had.

import { existsSync } from 'node:fs';
import type { Statement } from 'better-sqlite3';
import { type Connection, connect } from '../db/connection.ts';
import { replacedDatabases } from '../db/replace.ts';
import type { EventType } from '../registry/history/record.ts';
import type { Progress } from '../runtime/progress.ts';
import { type Counters, readCounters } from './counters.ts';

export interface Losses {
  /** The databases here have all that happened after the backup, so that the rest is complete. */
  areKnown: boolean;
  /** The history entries that the backup lacks, by type. */
  entries: Partial<Record<EventType, number>>;
  /** Those of the backup who have been removed since. */
  users: { id: number; username: string; provider: string }[];
  /** Console accounts by name: all of the backup, and what has happened since. */
  accounts: Record<'all' | 'removed' | 'changed' | 'added', string[]>;
  /** The ids of the licences that have got another last day or status since. */
  licenses: number[];
  counters: Counters[];
}

interface Entry {
  id: number;
  at: number;
  type: EventType;
  userId: number | null;
  licenseId: number | null;
  details: string;
}

type Place = Pick<Entry, 'id' | 'at'>;

const NEWEST_FIRST = `SELECT id, at, type, user_id AS userId, license_id AS licenseId, details
  FROM history ORDER BY id DESC`;
/** With the time, since the restores of earlier releases handed ids out again. */
const HAS_ENTRY = 'SELECT 1 FROM history WHERE id = ? AND at = ?';

const ACCOUNT_CHANGES: Partial<Record<EventType, 'removed' | 'changed' | 'added'>> = {
  'admin.added': 'added',
  'admin.removed': 'removed',
  'admin.changed': 'changed',
  'admin.password_changed': 'changed',
  'admin.second_factor_added': 'changed',
  'admin.second_factor_removed': 'changed',
};

/** Also reads those that earlier restores have set aside, because the first backup that is tried may be the wrong one. */
export function findLosses(backup: Connection, file: string, progress: Progress): Losses {
  using open = new DisposableStack();
  const last = backup.prepare<[], Entry>(NEWEST_FIRST).get();
  const tally = new Tally(backup);
  const counters: Counters[] = [];
  const seenIn: Statement[] = [backup.prepare(HAS_ENTRY)];
  const readable: Connection[] = [];
  // The backup's last entry, and that of each backup that has been restored since.
  const forks: (Place | undefined)[] = [last];
  let count = 0;
  for (const path of [file, ...replacedDatabases(file)].filter((path) => existsSync(path))) {
    try {
      const other = open.adopt(connect(path, { readonly: true }), (connection) => connection.close());
      counters.push(readCounters(other));
      for (const entry of other.prepare<[], Entry>(NEWEST_FIRST).iterate()) {
        // What an earlier restore has undone before this backup was made is old news.
        const isOld = path !== file && entry.at < (last?.at ?? 0);
        if (isOld || seenIn.some((has) => has.get(entry.id, entry.at))) break;
        tally.add(entry);
        if (entry.type === 'data.restored') forks.push(entryBefore(other, entry));
        progress('Comparing changes', ++count);
      }
      readable.push(other);
      seenIn.push(other.prepare(HAS_ENTRY));
    } catch {
      // Damage is a usual reason for a restore. What was read until then still holds.
    }
    tally.endDatabase();
  }
  const areKnown = forks.every((fork) => fork && readable.some((other) => goesOnFrom(other, fork)));
  return { areKnown, counters, ...tally.result() };
}

function entryBefore(other: Connection, { details }: Entry): Place | undefined {
  return other
    .prepare<[number], Place>('SELECT id, at FROM history WHERE id = ?')
    .get(JSON.parse(details).lastsequence);
}

/** One that was itself restored from there does not know what was lost then. */
function goesOnFrom(other: Connection, last: Place): boolean {
  const next = other.prepare('SELECT type FROM history WHERE id > ? ORDER BY id').pluck().get(last.id);
  return other.prepare(HAS_ENTRY).get(last.id, last.at) !== undefined && next !== 'data.restored';
}

/** Takes the lost entries of each database, newest first. */
class Tally {
  readonly #backup: Connection;
  readonly #entries: Losses['entries'] = {};
  readonly #accounts = { removed: new Set<string>(), changed: new Set<string>(), added: new Set<string>() };
  readonly #licenses = new Set<number>();
  readonly #removed = new Set<number | null>();
  readonly #removedHere = new Set<number | null>();

  constructor(backup: Connection) {
    this.#backup = backup;
  }

  add({ type, userId, licenseId, details }: Entry): void {
    this.#entries[type] = (this.#entries[type] ?? 0) + 1;
    if (type === 'user.removed') this.#removedHere.add(userId);
    // Whoever has that id in the backup is somebody else.
    if (type === 'user.registered') this.#removedHere.delete(userId);
    if (type === 'license.changed' && /"(validuntil|status)":/.test(details)) this.#licenses.add(licenseId as number);
    const change = ACCOUNT_CHANGES[type];
    if (change) this.#accounts[change].add(JSON.parse(details).admin);
  }

  endDatabase(): void {
    for (const id of this.#removedHere) this.#removed.add(id);
    this.#removedHere.clear();
  }

  result(): Omit<Losses, 'areKnown' | 'counters'> {
    const { removed, changed, added } = this.#accounts;
    const all = this.#backup.prepare<[], string>('SELECT name FROM admins ORDER BY name_key').pluck().all();
    const sql = 'SELECT id, username, provider FROM users WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id';
    return {
      entries: this.#entries,
      users: this.#backup.prepare<[string], Losses['users'][number]>(sql).all(JSON.stringify([...this.#removed])),
      accounts: {
        all,
        removed: all.filter((name) => removed.has(name)),
        changed: all.filter((name) => changed.has(name) && !removed.has(name)),
        added: [...added].filter((name) => !all.includes(name) && !removed.has(name)),
      },
      licenses: [...this.#licenses],
    };
  }
}
