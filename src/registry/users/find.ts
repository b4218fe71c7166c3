import { providerOf } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import { emailKey } from '../../text/email.ts';
import { fold } from '../../text/fold.ts';
import { isGeneratedName } from '../../text/names.ts';
import { Refusal } from '../refusal.ts';
import { noteSubject, type Scope } from '../scope.ts';
import { SELECT_USER, type User, userById } from './user.ts';

/** The ways to name a user. An empty one is not used. */
export interface UserNames {
  username?: string;
  userOrEmail?: string;
  reference?: string;
  authId?: string;
  /** Given only without the others. It names none but the acting provider's own users. */
  id?: number;
}

const BY_NAME = `${SELECT_USER} WHERE username_key = ?`;
// The + keeps SQLite from choosing the index on provider.
const BY_EMAIL = `${SELECT_USER} WHERE email_key = +? ORDER BY +provider <> ?, id LIMIT 100`;
const BY_REFERENCE = `${SELECT_USER} WHERE reference = +? AND reference <> '' AND provider = ?`;
const BY_AUTH_ID = `${SELECT_USER} WHERE auth_id = +? AND auth_id <> '' AND provider = ?`;

/** Usernames are unique on the server, so this may be any provider's user. */
export function userByName(db: Database, username: string): User | undefined {
  return db.get<User>(BY_NAME, fold(username));
}

/** The acting provider's users with this address. There can be several without UserEmailUnique. */
export function ownUsersByEmail({ db, provider }: Scope, email: string): User[] {
  return db.all<User>(BY_EMAIL, emailKey(email), provider.code).filter((user) => user.provider === provider.code);
}

export function userByReference({ db, provider }: Scope, reference: string): User | undefined {
  return db.get<User>(BY_REFERENCE, reference, provider.code);
}

export function userByAuthId({ db, provider }: Scope, authId: string): User | undefined {
  return db.get<User>(BY_AUTH_ID, authId, provider.code);
}

/**
 * What may stand where a username is asked for: also an address, if the acting provider or the user's own has
 * USE_EMAIL_AS_REFERENCE, or the user's name is a generated one that they do not know. The acting provider's users come first.
 */
export function userByLogin(
  scope: Scope,
  login: string,
  { acceptsEmail = false, anywhere = false } = {},
): User | undefined {
  const { db, config, provider } = scope;
  if (!login.includes('@')) return userByName(db, login);
  const [first, second] = db
    .all<User>(BY_EMAIL, emailKey(login), provider.code)
    .filter(
      (user) =>
        acceptsEmail ||
        isGeneratedName(user.username) ||
        [provider, providerOf(config, user.provider)].some((it) => it.USE_EMAIL_AS_REFERENCE),
    );
  if (second && (second.provider === provider.code || (anywhere && first?.provider !== provider.code))) {
    throw new Refusal('invalidRequest', 'several users share that address; name one by username or reference');
  }
  return first;
}

/** For another provider's user, so an id never fits. */
export function isNamed(user: User, { username, userOrEmail, reference, authId, id }: UserNames): boolean {
  if (id !== undefined) return false;
  const fitsLogins = [username, userOrEmail].every(
    (login) => !login || fold(login) === fold(user.username) || emailKey(login) === emailKey(user.email),
  );
  return fitsLogins && (!reference || reference === user.reference) && (!authId || authId === user.authId);
}

/** The acting provider's user whom all the given names mean. */
export function findUser(scope: Scope, names: UserNames): User {
  const found = lookUp(scope, names);
  const own = found.find((user) => user?.provider === scope.provider.code);
  return own ? requireAgreement(found, noteSubject(scope, own)) : refuseStranger(scope, found.find(Boolean));
}

/** For the few commands that reach across providers. */
export function findUserAnywhere(scope: Scope, names: UserNames): User {
  const found = lookUp(scope, names, true);
  const user = found.find(Boolean);
  return user ? requireAgreement(found, noteSubject(scope, user)) : refuseStranger(scope, undefined);
}

/** The providers on this server that have such a user. An address may be with several. */
export function providersOfUser(scope: Scope, names: UserNames): string[] {
  if (names.userOrEmail?.includes('@')) {
    const sql = 'SELECT DISTINCT +provider AS code FROM users WHERE email_key = +?';
    return scope.db.all<{ code: string }>(sql, emailKey(names.userOrEmail)).map(({ code }) => code);
  }
  const user = lookUpUser(scope, names);
  return user ? [user.provider] : [];
}

/** For a search, in which an unknown name is no fault. It may be any provider's user. */
export function lookUpUser(scope: Scope, names: UserNames): User | undefined {
  const found = lookUp(scope, names);
  const user = found.find(Boolean);
  return user && requireAgreement(found, user);
}

/** Another provider's user gets that provider's redirect, or counts as unknown. */
export function refuseStranger({ config }: Scope, stranger: User | undefined): never {
  const url = stranger && config.providers.get(stranger.provider)?.API_REDIRECT;
  if (url) throw new Refusal('redirect', 'the user belongs to another provider', url);
  throw new Refusal('userUnknown', 'this provider has no such user');
}

function lookUp(
  scope: Scope,
  { username, userOrEmail, reference, authId, id }: UserNames,
  anywhere = false,
): (User | undefined)[] {
  const found: (User | undefined)[] = [];
  if (username) found.push(userByLogin(scope, username, { anywhere }));
  if (userOrEmail) found.push(userByLogin(scope, userOrEmail, { acceptsEmail: true, anywhere }));
  if (reference) found.push(userByReference(scope, reference));
  if (authId) found.push(userByAuthId(scope, authId));
  if (id !== undefined) found.push([userById(scope.db, id)].find((user) => user?.provider === scope.provider.code));
  return found;
}

function requireAgreement(found: (User | undefined)[], user: User): User {
  if (found.every((other) => other?.id === user.id)) return user;
  throw new Refusal('invalidRequest', 'the tags that name the user do not all name the same one');
}
