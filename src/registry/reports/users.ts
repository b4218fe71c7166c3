import type { Conditions } from '../../db/conditions.ts';
import type { Database } from '../../db/database.ts';
import { fold } from '../../text/fold.ts';
import { searchIndexQuery, startingWith } from '../users/patterns.ts';
import { SELECT_USER, USER_COLUMNS, type User } from '../users/user.ts';
import { fetchPage, ofProvider, type Page, pageQuery, type Window } from './page.ts';

export interface UserFilter extends Window {
  /** Part of a name or address (the start of a name, if shorter than three characters), a reference or an authid. */
  text: string;
  status: string;
}

export function listUsers(db: Database, filter: UserFilter): Promise<Page<User>> {
  const { text, status } = filter;
  const key = fold(text.replaceAll('*', ''));
  // A + keeps SQLite from choosing that column's index over a better one.
  const common: Conditions = [
    ofProvider(key || (status && status !== 'activated') ? '+provider' : 'provider', filter),
    status && [`${key ? '+' : ''}status = ?`, status],
  ];
  if (key === '') return fetchPage(db, filter, pageQuery(SELECT_USER, 'id', common, filter));

  const indexQuery = searchIndexQuery(key);
  const containing = indexQuery
    ? pageQuery(
        `SELECT ${USER_COLUMNS} FROM user_search CROSS JOIN users ON users.id = user_search.rowid`,
        'user_search.rowid',
        [
          ['user_search MATCH ?', indexQuery],
          ['instr(users.username_key, ?) OR instr(users.email_key, ?)', key, key],
          ...common,
        ],
        filter,
      )
    : pageQuery(SELECT_USER, '+id', [startingWith('username_key', key), ...common], filter);
  const exactly = (column: string): ReturnType<typeof pageQuery> =>
    pageQuery(SELECT_USER, '+id', [[`${column} = ? AND ${column} <> ''`, text], ...common], filter);
  return fetchPage(db, filter, containing, exactly('reference'), exactly('auth_id'));
}
