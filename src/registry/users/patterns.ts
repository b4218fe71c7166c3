// Turns a search pattern into SQL that an index can serve. Only * is a wildcard.
import type { Condition } from '../../db/conditions.ts';
import { fold } from '../../text/fold.ts';

export type SearchColumn = 'username_key' | 'email_key';

/** Above every character, so that it closes the range of a prefix. */
const LAST_CHARACTER = '\u{10ffff}';

/** As in schema.sql. */
const RUN_LENGTH = 5;

export function isExact(pattern: string): boolean {
  return !pattern.includes('*');
}

export function startingWith(column: string, prefix: string): Condition {
  return [`${column} >= ? AND ${column} < ?`, prefix, prefix + LAST_CHARACTER];
}

export function matching(column: SearchColumn, pattern: string): Condition[] {
  const key = fold(pattern).replace(/\*+/g, '*');
  if (isExact(key)) return [[`${column} = ?`, key]];
  const [prefix = '', ...rest] = key.split('*');
  const narrowing = prefix && rest.join('') === '' ? undefined : searchIndexQuery(key);
  const glob: Condition = [`+${column} GLOB ?`, key.replace(/[[?]/g, '[$&]')];
  if (narrowing) return [['users.id IN (SELECT rowid FROM user_search WHERE user_search MATCH ?)', narrowing], glob];
  return prefix ? [startingWith(column, prefix), glob] : [glob];
}

/** Asks `user_search` for the users who have the pattern's pieces somewhere: a superset of its matches. */
export function searchIndexQuery(key: string): string | undefined {
  const pieces = key.split('*').map((piece) => [...piece]);
  const word = (characters: string[]): string => Buffer.from(characters.join('')).toString('hex');
  const runs = pieces.flatMap((piece) =>
    // Side by side, and the last flush with the end.
    piece.flatMap((_, start) => {
      const isWanted =
        start + RUN_LENGTH === piece.length || (start % RUN_LENGTH === 0 && start + RUN_LENGTH < piece.length);
      return isWanted ? word(piece.slice(start, start + RUN_LENGTH)) : [];
    }),
  );
  const beginnings = pieces.filter((piece) => piece.length >= 3).map((piece) => `${word(piece)}*`);
  return (runs.length > 0 ? runs : beginnings).join(' AND ') || undefined;
}
