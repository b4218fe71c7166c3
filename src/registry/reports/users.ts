import { profileIn } from '../../db/profile.ts';
import { candidatesQuery, SEARCHED_COLUMNS } from '../../db/search-index.ts';
import { allOf, anyOf, folded, type Query, where } from '../../db/sql.ts';
import { fold } from '../../text/fold.ts';
import { spellingsOf } from '../../text/spellings.ts';
import type { Registry } from '../scope.ts';
import { STATUSES, USER_COLUMNS, type User } from '../users/user.ts';
import { type Listing, ofProvider, timeIn, type Window } from './listing.ts';
import { among, candidates, containing, wordsIn } from './search.ts';
import { talliesOf } from './tallies.ts';

export interface UserFilter extends Window {
  /** Words that are each a part of the name, the address or a searched profile field; or a whole authid. */
  text?: string;
  status?: string;
  /** A whole one, in any letter case. */
  department?: string;
  /** Only those who were there when this was the newest. */
  lastId?: number;
}

const DEPARTMENTS_OFFERED = 12;

export const usersWith = (spellings: string[]): Query | undefined =>
  candidatesQuery(
    'users',
    spellings.map((form) => [form]),
  );

/** For a list that is empty: the department itself, then the largest that hold its text, or else the largest of all. */
export async function departmentsLike({ db }: Registry, filter: UserFilter): Promise<string[]> {
  const { department = '' } = filter;
  const words = wordsIn(department);
  const holdingIt = [
    among('id', await candidates(db, words.map(usersWith))),
    ...words.map((word) => containing(['department'], word)),
  ];
  const key = folded('department');
  const rest = `GROUP BY ${key} ORDER BY ${key} = ? DESC, count(*) DESC, 1 LIMIT ${DEPARTMENTS_OFFERED}`;
  for (const conditions of [holdingIt, []]) {
    const all = [...conditions, ofProvider('+provider', filter), ["department <> ''"] as [string]];
    const { sql, parameters } = where('SELECT min(department) AS name FROM users', all, rest);
    const rows = await db.allOnThread<{ name: string }>({ sql, parameters: [...parameters, fold(department)] });
    if (rows.length > 0) return rows.map(({ name }) => name);
  }
  return [];
}

export async function userListing(registry: Registry, filter: UserFilter): Promise<Listing<User>> {
  const { text = '', status = '', department, lastId, sort } = filter;
  const words = wordsIn(text);
  const ids = await candidates(
    registry.db,
    [...words, ...(department ? [spellingsOf(department)] : [])].map(usersWith),
  );
  const withAuthId = registry.db.all<User>("SELECT id FROM users WHERE auth_id = ? AND auth_id <> ''", text);
  const narrowed = ids && [...ids, ...withAuthId.map(({ id }) => id)];
  const hasAllWords = allOf(words.map((word) => containing(['username_key', 'email_key', ...SEARCHED_COLUMNS], word)));
  // A + keeps SQLite from choosing that column's index over a better one.
  const hasBetter = Boolean(ids || sort);
  const isRare = status !== '' && status !== 'activated';
  const { users } = talliesOf(registry, filter.provider);
  const counts = STATUSES.filter((name) => name === (status || name)).map((name) => users[name]);
  return {
    from: 'users',
    id: 'users.id',
    columns: USER_COLUMNS,
    conditions: [
      among('users.id', narrowed),
      ofProvider(hasBetter || isRare ? '+provider' : 'provider', filter),
      status && [`${ids || (sort && !isRare) ? '+' : ''}status = ?`, status],
      department && [`${folded('department')} = ?`, fold(department)],
      words.length > 0 && anyOf([hasAllWords, ['+auth_id = ?', text]]),
      lastId !== undefined && ['users.id <= ?', lastId],
    ],
    count: text || department || lastId !== undefined ? undefined : counts.reduce((sum, count) => sum + count, 0),
    sorts: {
      name: 'username_key',
      department: { by: 'department COLLATE NOCASE', filled: "department <> ''" },
      reference: { by: 'reference', filled: "reference <> ''" },
      provider: 'provider',
      status: 'status',
      created: 'created_at',
    },
    csv: {
      UserName: 'username',
      Email: 'email',
      Distributor: 'provider',
      ...Object.fromEntries(profileIn('replies').map(({ csv, column }) => [csv[0], column])),
      Status: 'status',
      Created: timeIn('created_at'),
    },
  };
}
