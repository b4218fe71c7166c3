// After a restore, nothing that others have seen may be handed out again, though the database that handed it out may
// be gone. So each counter jumps to a value that the clock gives. docs/backups.md states the rates.

import type { Connection } from '../db/connection.ts';
import { OperatorError } from '../runtime/errors.ts';
import { isoTime, SECOND } from '../runtime/time.ts';

const TABLES = ['users', 'devices', 'messages', 'licenses'] as const;

/** The highest that each has handed out. `names` is that of generated names, if an import has put it ahead. */
export type Counters = Record<(typeof TABLES)[number] | 'names' | 'sequence', number>;

/** Never change these: the jumps of all releases must lie on one line. */
const START = Date.UTC(2026, 0, 1);
const IDS_PER_SECOND = 1;
const SEQUENCES_PER_SECOND = 100_000;

/** Leaves room below 2³¹, which many programs cannot pass. */
const HIGHEST_JUMP = 2_000_000_000;

export function readCounters(connection: Connection): Counters {
  const ids = TABLES.map((table) => `(SELECT seq FROM sqlite_sequence WHERE name = '${table}') AS ${table}`);
  const sql = `SELECT ${ids}, (SELECT max(id) FROM history) AS sequence,
    (SELECT value FROM notes WHERE name = 'last_generated_number') AS names`;
  const entries = Object.entries(connection.prepare(sql).get() as object);
  return Object.fromEntries(entries.map(([name, value]) => [name, Number(value) || 0])) as Counters;
}

/** `others` are those of the databases that it replaces. Returns the next sequence, which the caller must use up. */
export function advanceCounters(copy: Connection, others: Counters[], lastChangeAt: number, now: number): number {
  const own = readCounters(copy);
  const secondsSince = (time: number): number => Math.max(now - Math.max(time, START), 0) / SECOND;
  if (secondsSince(START) * IDS_PER_SECOND > HIGHEST_JUMP)
    throw new OperatorError(`The clock shows ${isoTime(now)} UTC. Correct it first: new ids are chosen by the clock.`);
  function next(name: keyof Counters, rate: number, limit: number): number {
    // The second covers a counter that a large import had put ahead of the clock.
    const byClock = Math.max(secondsSince(START) * rate, own[name] + secondsSince(lastChangeAt) * rate);
    const reached = Math.max(Math.ceil(byClock), ...others.map((other) => other[name]));
    return Math.max(own[name], Math.min(reached, limit));
  }

  for (const table of TABLES) {
    const value = BigInt(next(table, IDS_PER_SECOND, HIGHEST_JUMP));
    copy.prepare('DELETE FROM sqlite_sequence WHERE name = ?').run(table);
    copy.prepare('INSERT INTO sqlite_sequence VALUES (?, ?)').run(table, value);
  }
  if ([own, ...others].some(({ names }) => names > 0))
    copy
      .prepare("REPLACE INTO notes VALUES ('last_generated_number', ?)")
      .run(`${next('names', IDS_PER_SECOND, Infinity)}`);
  return next('sequence', SEQUENCES_PER_SECOND, 2 ** 52) + 1;
}
