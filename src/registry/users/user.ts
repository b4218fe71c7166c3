import type { Database, Flag } from '../../db/database.ts';
import { PROFILE, type Profile, profileIn } from '../../db/profile.ts';
import { columns } from '../../db/sql.ts';
import { Refusal } from '../refusal.ts';
import type { Credentials } from '../secrets/passwords.ts';

export const CAPABILITIES = ['keyrepository', 'newsletter', 'mailbounced', 'webportal'] as const;
export type Capability = (typeof CAPABILITIES)[number];

export const STATUSES = ['activated', 'inactive', 'disabled', 'todelete'] as const;
export type Status = (typeof STATUSES)[number];

export interface User extends Credentials, Profile, Record<Capability, Flag> {
  id: number;
  provider: string;
  username: string;
  email: string;
  activated: Flag;
  disabled: Flag;
  toDelete: Flag;
  /** As it was when the row was read. */
  status: Status;
  createdAt: number;
}

/** Those that hold too, and that the user's status hides. */
export function hiddenStatuses({ status, disabled, activated }: User): Status[] {
  const all: Status[] = [...(disabled ? ['disabled' as const] : []), ...(activated ? [] : ['inactive' as const])];
  return all.filter((other) => other !== status);
}

export const USER_COLUMNS: string = columns<User>('users', [
  'id',
  'provider',
  'username',
  'email',
  ...PROFILE.map(({ key }) => key),
  'passwordHash',
  'temporaryPassword',
  'activated',
  'disabled',
  'toDelete',
  'status',
  ...CAPABILITIES,
  'createdAt',
]);

export const SELECT_USER = `SELECT ${USER_COLUMNS} FROM users`;
const BY_ID = `${SELECT_USER} WHERE id = ?`;

export function userById(db: Database, id: number | null): User | undefined {
  return db.get<User>(BY_ID, id);
}

const PUBLIC = ['id', 'provider', 'username', 'status', 'createdAt', ...CAPABILITIES] as const;

export type PublicUser = Pick<User, (typeof PUBLIC)[number]> & Partial<Profile>;

/** All that another provider may learn of a user. */
export function publicView(user: User): PublicUser {
  const keys = [...PUBLIC, ...profileIn('other providers').map(({ key }) => key)];
  return Object.fromEntries(keys.map((key) => [key, user[key]])) as PublicUser;
}

export function requireActivated(user: User): User {
  if (!user.activated) throw new Refusal('notActivated', 'the account is not activated');
  return user;
}

export function requireEnabled(user: User): User {
  if (user.toDelete) throw new Refusal('inDeletion', 'the account is about to be deleted');
  return requireNotDisabled(user);
}

export function requireNotDisabled(user: User): User {
  if (user.disabled) throw new Refusal('disabled', 'the account is disabled');
  return user;
}

export function requireActive(user: User): User {
  return requireActivated(requireEnabled(user));
}
