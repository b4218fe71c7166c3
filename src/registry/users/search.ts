import { type Condition, where } from '../../db/conditions.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { checkLine, lengthOf } from '../values.ts';
import { isExact, matching } from './patterns.ts';

export interface Search {
  username: string;
  email: string;
  reference: string;
  authId: string;
  onlyOwn: boolean;
  afterId: number;
}

export interface Matches {
  ids: number[];
  /** Of all pages. */
  total: number;
}

export const PAGE_SIZE = 50;

export async function searchUsers({ db, provider }: Scope, search: Search): Promise<Matches> {
  const { username, email, reference, authId } = search;
  const conditions: Condition[] = [];
  if (username) conditions.push(...matching('username_key', checkPattern(username)));
  if (email) conditions.push(...matching('email_key', checkPattern(email)));
  if (reference) conditions.push(["reference = ? AND reference <> ''", reference]);
  if (authId) conditions.push(["auth_id = ? AND auth_id <> ''", authId]);
  // Wildcards would let a caller spell out a stranger's hidden address.
  const reachesOthers = !search.onlyOwn && (username || email) && isExact(email) && !reference && !authId;
  // The + leaves the choice of index to a criterion, if there is one.
  if (!reachesOthers) conditions.push([`${conditions.length > 0 ? '+' : ''}provider = ?`, provider.code]);

  const onPage: Condition = [`${username || email ? '+' : ''}users.id > ?`, search.afterId];
  const isLong = !(reference || authId || (username && isExact(username)) || (email && isExact(email)));
  const [page, [count]] = await db.snapshot<[{ id: number }[], [{ total: number }]]>(
    [
      where(
        'SELECT id FROM users',
        [...conditions, onPage],
        `ORDER BY ${username || email ? '+' : ''}id LIMIT ${PAGE_SIZE}`,
      ),
      where('SELECT count(*) AS total FROM users', conditions),
    ],
    { isLong },
  );
  return { ids: page.map(({ id }) => id), total: count.total };
}

function checkPattern(pattern: string): string {
  if (lengthOf(checkLine('a search pattern', pattern).replaceAll('*', '')) >= 3) return pattern;
  throw new Refusal('searchTooShort', 'a pattern needs three characters besides *');
}
