import type { Conditions } from '../../db/conditions.ts';
import type { Database } from '../../db/database.ts';
import { fold } from '../../text/fold.ts';
import { SELECT_USER, type User } from '../users/user.ts';
import { fetchPage, ofProvider, type Page, pageQuery, type Window } from './page.ts';
import { among, candidates } from './search.ts';

export interface UserFilter extends Window {
  /** Part of a name or address (the start of a name, if shorter than three characters), a reference or an authid. */
  text: string;
  status: string;
}

export async function listUsers(db: Database, filter: UserFilter): Promise<Page<User>> {
  const { text, status } = filter;
  const key = fold(text.replaceAll('*', ''));
  // A + keeps SQLite from choosing that column's index over a better one.
  const common: Conditions = [
    ofProvider(key || (status && status !== 'activated') ? '+provider' : 'provider', filter),
    status && [`${key ? '+' : ''}status = ?`, status],
  ];
  if (key === '') return fetchPage(db, filter, pageQuery(SELECT_USER, 'id', common, filter));
  const search: Conditions = [
    among('id', await candidates(db, 'users', [key])),
    ['instr(username_key, ?) OR instr(email_key, ?)', key, key],
  ];
  const exactly = (column: string): ReturnType<typeof pageQuery> =>
    pageQuery(SELECT_USER, '+id', [[`${column} = ? AND ${column} <> ''`, text], ...common], filter);
  const containing = pageQuery(SELECT_USER, 'id', [...search, ...common], filter);
  return fetchPage(db, filter, containing, exactly('reference'), exactly('auth_id'));
}
