import { type Conditions, where } from '../../db/sql.ts';
import { Refusal } from '../refusal.ts';
import { countUsers } from '../reports/tallies.ts';
import type { Scope } from '../scope.ts';
import { checkLine, lengthOf } from '../values.ts';
import { lookUpUser } from './find.ts';
import { isExact, matching } from './patterns.ts';

export interface Search {
  username: string;
  email: string;
  reference: string;
  authId: string;
  /** Counts only without the other criteria. */
  id?: number;
  onlyOwn: boolean;
  afterId: number;
}

export interface Matches {
  ids: number[];
  /** Of all pages. */
  total: number;
}

export const PAGE_SIZE = 50;

export async function searchUsers(scope: Scope, search: Search): Promise<Matches> {
  const { db, provider } = scope;
  const { username, email, reference, authId } = search;
  const conditions: Conditions = [];
  if (username) conditions.push(...(await matching(db, 'username_key', checkPattern(username))));
  if (email) conditions.push(...(await matching(db, 'email_key', checkPattern(email))));
  if (reference) conditions.push(["reference = ? AND reference <> ''", reference]);
  if (authId) conditions.push(["auth_id = ? AND auth_id <> ''", authId]);
  if (conditions.length === 0)
    return search.id === undefined ? allOwnUsers(scope, search.afterId) : withId(scope, search.id, search.afterId);
  // Wildcards would let a caller spell out a stranger's hidden address.
  const reachesOthers = !search.onlyOwn && isExact(email) && !reference && !authId;
  // The + leaves the choice of index to a criterion.
  if (!reachesOthers) conditions.push(['+provider = ?', provider.code]);

  const found = where('SELECT id FROM users', conditions);
  // Not materialized, because a search may match everybody.
  const sql = `WITH found AS NOT MATERIALIZED (${found.sql})
    SELECT (SELECT count(*) FROM found) AS total, json_group_array(id) AS ids
    FROM (SELECT id FROM found WHERE +id > +? ORDER BY +id LIMIT ${PAGE_SIZE})`;
  const isLong = !(reference || authId || (username && isExact(username)) || (email && isExact(email)));
  const query = { sql, parameters: [...found.parameters, search.afterId] };
  const [[{ total, ids }]] = await db.query<[[{ total: number; ids: string }]]>([query], { isLong });
  return { ids: JSON.parse(ids), total };
}

function allOwnUsers(scope: Scope, afterId: number): Matches {
  const sql = `SELECT id FROM users WHERE provider = +? AND id > +? ORDER BY id LIMIT ${PAGE_SIZE}`;
  const { code } = scope.provider;
  return { ids: scope.db.all<{ id: number }>(sql, code, afterId).map(({ id }) => id), total: countUsers(scope, code) };
}

function withId(scope: Scope, id: number, afterId: number): Matches {
  const total = lookUpUser(scope, { id }) ? 1 : 0;
  return { ids: total > 0 && id > afterId ? [id] : [], total };
}

function checkPattern(pattern: string): string {
  if (lengthOf(checkLine('a search pattern', pattern).replaceAll('*', '')) >= 3) return pattern;
  throw new Refusal('searchTooShort', 'a pattern needs three characters besides *');
}
