// A month's figures are stored before anything that they count changes in a later month. So they are right also if the
// server was off at the month's end, or another process wrote first.

import type { Database } from '../../db/database.ts';
import { readNote, setNote } from '../../db/notes.ts';
import { isoDay, isoMonth } from '../../runtime/time.ts';
import { monthAfter } from '../days.ts';
import { recordForServer } from '../history/record.ts';
import type { License } from '../licenses/license.ts';
import { Refusal } from '../refusal.ts';
import type { Registry } from '../scope.ts';
import { COUNT_COLUMNS, countsQuery } from './figures.ts';

/** After a longer silence, such as a clock that jumps by years, the months beyond get no figures. */
const MOST_CLOSED_AT_ONCE = 24;

/** The month in which changes count. It is later than today's if the clock has gone back. */
export function openMonthOf({ db, now }: Registry): string {
  return readNote(db, 'open_month') ?? isoMonth(now());
}

/** Whoever changes what a report counts calls this first. */
export function closePastMonths({ db, now }: Registry): void {
  const [open, current] = [readNote(db, 'open_month'), isoMonth(now())];
  if (open && open > current) setNote(db, `counted_late ${current}`, open);
  if (open && open >= current) return;
  if (open) noteOldData(db, open);
  for (let count = 0; open && count < MOST_CLOSED_AT_ONCE && monthAfter(open, count) < current; count++) {
    const { sql, parameters } = countsQuery(monthAfter(open, count));
    db.run(`INSERT INTO month_figures (${COUNT_COLUMNS}, ids) ${sql}`, ...parameters);
  }
  setNote(db, 'open_month', current);
}

/** An export that is imported after its month has ended may be as far behind as a backup, whose restore notes that itself. */
function noteOldData(db: Database, open: string): void {
  const putBackAt = readNote(db, 'restored_at');
  if (!putBackAt || isoMonth(Number(putBackAt)) <= open) return;
  if (db.get("SELECT 1 FROM notes WHERE name GLOB 'changes_lost *' AND value = ?", putBackAt)) return;
  const lastChange = db.value<number>(
    'SELECT at FROM history WHERE at < ? ORDER BY id DESC LIMIT 1',
    Number(putBackAt),
  );
  if (lastChange) setNote(db, `changes_lost ${Math.max(lastChange, Date.parse(open))}`, putBackAt);
}

/** The same for a server on which nothing changes. While no month has ended, it only reads. */
export async function catchUpOnMonths(registry: Registry): Promise<void> {
  if (openMonthOf(registry) < isoMonth(registry.now())) await registry.db.write(() => closePastMonths(registry));
}

/** Before a paid licence changes; or with `isNew`, when it has just become one. Only the first time in a month counts. */
export function noteOpeningTerms(registry: Registry, license: License, { isNew = false } = {}): void {
  const { id, status, validUntil, features, seatLimit } = license;
  const [month, paidSince] = [openMonthOf(registry), isNew ? isoDay(registry.now()) : null];
  const sql = 'INSERT OR IGNORE INTO opening_terms VALUES (?, ?, ?, ?, ?, ?, ?)';
  registry.db.run(sql, month, id, paidSince, status, validUntil, features, seatLimit);
}

/** Those whose figures `reopenMonths` would delete. */
export function monthsClosedAhead({ db, now }: Registry): string[] {
  const sql = 'SELECT DISTINCT month FROM month_figures WHERE month >= ? ORDER BY month';
  return db.all<{ month: string }>(sql, isoMonth(now())).map(({ month }) => month);
}

const RECOUNT_DEVICES = `INSERT INTO tallies SELECT 'devices ' || ?, provider, count(*)
  FROM devices JOIN users ON users.id = user_id WHERE active_at >= ? GROUP BY provider`;

/** For a clock that was ahead. What was changed meanwhile counts in the present month. */
export function reopenMonths(registry: Registry, actor: string): void {
  const { db, now } = registry;
  const [open, month, today] = [openMonthOf(registry), isoMonth(now()), isoDay(now())];
  if (open <= month)
    throw new Refusal('invalidRequest', 'the present month is open, so there is nothing to open again');
  db.run('DELETE FROM month_figures WHERE month >= ?', month);
  const earliest = `INSERT OR IGNORE INTO opening_terms SELECT ?, license_id, min(paid_since, ?), status, valid_until, features, seat_limit
    FROM opening_terms WHERE month > ? ORDER BY month`;
  db.run(earliest, month, today, month);
  db.run('DELETE FROM opening_terms WHERE month > ?', month);
  db.run('UPDATE devices SET active_at = ? WHERE active_at > ?', now(), now());
  db.run("DELETE FROM tallies WHERE name GLOB 'devices *' AND name >= 'devices ' || ?", month);
  db.run(RECOUNT_DEVICES, month, Date.parse(month));
  db.run("DELETE FROM notes WHERE name GLOB 'counted_late *' AND name >= 'counted_late ' || ?", month);
  db.run("UPDATE notes SET value = min(value, ?) WHERE name = 'reports_since'", today);
  setNote(db, 'open_month', month);
  recordForServer(registry, actor, 'reports.reopened', { details: { month }, previous: { month: open } });
}
