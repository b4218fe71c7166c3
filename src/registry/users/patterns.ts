// Turns a search pattern into SQL. Only * is a wildcard.

import type { Database } from '../../db/database.ts';
import { candidatesQuery } from '../../db/search-index.ts';
import type { Condition, Conditions } from '../../db/sql.ts';
import { emailKey } from '../../text/email.ts';
import { fold } from '../../text/fold.ts';
import { among, candidates } from '../reports/search.ts';

export type SearchColumn = 'username_key' | 'email_key';

/** Above every character, so that it closes the range of a prefix. */
const LAST_CHARACTER = '\u{10ffff}';

export function isExact(pattern: string): boolean {
  return !pattern.includes('*');
}

function startingWith(column: string, prefix: string): Condition {
  return [`${column} >= ? AND ${column} < ?`, prefix, prefix + LAST_CHARACTER];
}

/** The forms that a piece of an address may have in its key, which keeps its ß. */
function emailKeyForms(piece: string): string[] {
  return [...new Set([fold(piece), piece.toLowerCase(), emailKey(piece)])];
}

export async function matching(db: Database, column: SearchColumn, pattern: string): Promise<Conditions> {
  if (isExact(pattern)) return [[`${column} = ?`, column === 'email_key' ? emailKey(pattern) : fold(pattern)]];
  const text = pattern.replace(/\*+/g, '*');
  const keys = column === 'email_key' ? emailKeyForms(text) : [fold(text)];
  const globs = keys.map((key) => key.replace(/[[?]/g, '[$&]'));
  const glob: Condition = [globs.map(() => `+${column} GLOB ?`).join(' OR '), ...globs];
  if (keys.length > 1) return [glob];
  const pieces = fold(text).split('*');
  const [prefix = '', ...rest] = pieces;
  const found = prefix && rest.join('') === '' ? undefined : await candidates(db, [candidatesQuery('users', [pieces])]);
  return [among('users.id', found) ?? (prefix && startingWith(column, prefix)), glob];
}
