import { profileIn } from '../../db/profile.ts';
import { SEARCHED_COLUMNS } from '../../db/search-index.ts';
import { anyOf, type Condition, folded } from '../../db/sql.ts';
import { fold } from '../../text/fold.ts';
import type { Registry } from '../scope.ts';
import { emailKeyForms } from '../users/patterns.ts';
import { STATUSES, USER_COLUMNS, type User } from '../users/user.ts';
import { type Listing, ofProvider, timeIn, type Window } from './listing.ts';
import { among, candidates, containing } from './search.ts';
import { talliesOf } from './tallies.ts';

export interface UserFilter extends Window {
  /** Any part of a name, address or searched profile field; or a whole authid. */
  text: string;
  status: string;
  /** A whole one, in any letter case. */
  department: string;
}

export function holdsAddress(text: string): Condition {
  return anyOf(emailKeyForms(text).map((form) => ['instr(email_key, ?)', form]));
}

/** Undefined if the search index cannot narrow them down. */
export function userCandidates({ db }: Registry, text: string): Promise<string | undefined> {
  // The index holds an address as `fold` leaves it, which a domain in its xn-- form is not.
  return /xn--/i.test(text) ? Promise.resolve(undefined) : candidates(db, 'users', [text]);
}

export async function userListing(registry: Registry, filter: UserFilter): Promise<Listing<User>> {
  const { status, department, sort } = filter;
  const text = filter.text.replace(/^\*+|\*$/g, '');
  const ids = text || department ? await userCandidates(registry, text || department) : undefined;
  const withAuthId = registry.db.all<User>("SELECT id FROM users WHERE auth_id = ? AND auth_id <> ''", text);
  const narrowed = ids && JSON.stringify([...JSON.parse(ids), ...withAuthId.map(({ id }) => id)]);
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
      text &&
        anyOf([containing(['username_key', ...SEARCHED_COLUMNS], text), holdsAddress(text), ['+auth_id = ?', text]]),
    ],
    count: text || department ? undefined : counts.reduce((sum, count) => sum + count, 0),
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
