import { DAY, isoDay } from '../../runtime/time.ts';
import type { Registry } from '../scope.ts';
import { HAS_FOREIGN_HASH } from '../secrets/foreign-hashes.ts';
import { STATUSES, type Status } from '../users/user.ts';

export interface Tallies {
  users: Record<Status, number>;
  /** Of enabled licences. An unlimited one offers as many seats as it has in use. */
  seats: { used: number; offered: number };
  /** Oldest first, up to today. */
  registrations: { day: string; count: number }[];
}

const DAYS = 30;

/** The counts that schema.sql's triggers keep: of one provider, or with null of all. */
export function talliesOf({ db, now }: Registry, provider: string | null): Tallies {
  const sql = 'SELECT total(amount) FROM tallies WHERE name = ? AND provider = coalesce(?, provider)';
  const tally = (name: string): number => db.value<number>(sql, name, provider) ?? 0;
  const days = Array.from({ length: DAYS }, (_, index) => isoDay(now() - (DAYS - 1 - index) * DAY));
  return {
    users: Object.fromEntries(STATUSES.map((status) => [status, tally(status)])) as Tallies['users'],
    seats: { used: tally('seats used'), offered: tally('seats offered') },
    registrations: days.map((day) => ({ day, count: tally(day) })),
  };
}

export function countUsers({ db }: Registry, provider: string): number {
  const sql = `SELECT total(amount) FROM tallies WHERE name IN (${STATUSES.map(() => '?')}) AND provider = ?`;
  return db.value<number>(sql, ...STATUSES, provider) ?? 0;
}

export function countLicenses({ db }: Registry, provider: string): number {
  return db.value<number>("SELECT amount FROM tallies WHERE name = 'licenses' AND provider = ?", provider) ?? 0;
}

/** The imported users who have not logged in yet. */
export function countForeignHashes({ db }: Registry, provider: string | null): number {
  const sql = `SELECT count(*) FROM users WHERE ${HAS_FOREIGN_HASH} AND provider = coalesce(?, provider)`;
  return db.value<number>(sql, provider) ?? 0;
}
