// Some stored hashes hold a provider's code, and cannot be made again when it changes. So its former codes are kept.

import type { Config } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import type { Registry, Scope } from '../scope.ts';
import { codesWithoutTable } from './holdings.ts';

/** A code loses its table only with new settings. */
const strandedCodes = new WeakMap<Config, string[]>();

export function formerCodesOf({ db, provider }: Scope): string[] {
  const sql = 'SELECT DISTINCT code FROM former_codes WHERE provider = ? AND code <> provider';
  return db.all<{ code: string }>(sql, provider.code).map(({ code }) => code);
}

/**
 * The codes under which a repeat may first have come: the provider's former ones, and those without a table, since one
 * of them may be about to become its.
 */
export function otherCodesOf(scope: Scope): string[] {
  const stranded = strandedCodes.get(scope.config) ?? codesWithoutTable(scope);
  strandedCodes.set(scope.config, stranded);
  return [...new Set([...formerCodesOf(scope), ...stranded])];
}

/** Today's code of whoever had `code` at that time. A code that was given up may be another provider's by now. */
export function successorOf(db: Database, code: string, at: number): string {
  return (
    db.value('SELECT provider FROM former_codes WHERE code = ? AND until >= ? ORDER BY id LIMIT 1', code, at) ?? code
  );
}

/** The codes before it follow as any other row of the provider does. */
export function noteFormerCode({ db, now }: Registry, code: string, successor: string): void {
  // The clock may have been put back since a reply was stored.
  const until = Math.max(now(), db.value<number>('SELECT max(created_at) FROM stored_replies') ?? 0);
  db.insert('former_codes', { code, provider: successor, until });
}
