// Turns a search pattern into SQL that an index can serve. Only * is a wildcard.
import type { Condition } from '../../db/conditions.ts';
import { fold } from '../../text/fold.ts';

export type SearchColumn = 'username_key' | 'email_key';

/** Above every character, so that it closes the range of a prefix. */
const LAST_CHARACTER = '\u{10ffff}';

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
  const narrowing = prefix && rest.join('') === '' ? undefined : trigramQuery(key);
  const glob: Condition = [`+${column} GLOB ?`, key.replace(/[[?]/g, '[$&]')];
  if (narrowing) return [['users.id IN (SELECT rowid FROM user_search WHERE user_search MATCH ?)', narrowing], glob];
  return prefix ? [startingWith(column, prefix), glob] : [glob];
}

/** Finds the users whose name or address has all of the pattern's runs of three characters: a superset of its matches. */
export function trigramQuery(key: string): string | undefined {
  const trigrams = key.split('*').flatMap((part) => {
    const characters = [...part];
    return characters.slice(2).map((_, start) => characters.slice(start, start + 3).join(''));
  });
  return [...new Set(trigrams)].map((trigram) => `"${trigram.replaceAll('"', '""')}"`).join(' AND ') || undefined;
}
