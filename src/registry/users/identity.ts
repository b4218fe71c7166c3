// What makes a name, address or reference acceptable for a user.
import type { Provider } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import { emailKey } from '../../text/email.ts';
import { fold, invisibleCharacterIn, tidy } from '../../text/fold.ts';
import { isGeneratedName } from '../../text/names.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { checkEmail, checkLength, checkLine, LIMITS, lengthOf } from '../values.ts';
import { userByAuthId, userByReference } from './find.ts';
import type { User } from './user.ts';

const COMPLEXITY: Record<Provider['RegNameComplexity'], [RegExp, string]> = {
  'basic-ascii': [/^[\w.-]+$/, 'letters from A to Z, digits, dots, hyphens and underscores'],
  'non-space-ascii': [/^[!-~]+$/, 'ASCII characters, and no space'],
  'printable-unicode': [/^[^\p{C}\p{Zl}\p{Zp}]+$/u, 'printable characters'],
};

export function checkNewUsername({ db, provider }: Scope, text: string): string {
  const username = checkLength('the username', tidy(text), LIMITS.name);
  const [pattern, allowed] = COMPLEXITY[provider.RegNameComplexity];
  const refuse = (problem: string): never => {
    throw new Refusal('usernameInvalid', `the username ${problem}`);
  };
  if (username === '') refuse('is missing');
  if (lengthOf(username) < provider.ClientUsernameLength)
    refuse(`needs at least ${provider.ClientUsernameLength} characters`);
  if (/^\$|[@*,;]/.test(username)) refuse('may not begin with $, nor hold @, *, a comma or a semicolon');
  if (!pattern.test(username))
    refuse(`may hold only ${allowed} (the setting RegNameComplexity decides)${invisibleCharacterIn(username)}`);
  return requireFreeUsername(db, username);
}

export function requireFreeUsername(db: Database, username: string): string {
  if (db.get('SELECT 1 FROM users WHERE username_key = ?', fold(username)))
    throw new Refusal('usernameTaken', 'that username is taken');
  return username;
}

/** In these checks, `user` is the one who is to have the value, and may have it already. */
export function checkFreeEmail(scope: Scope, text: string, user?: User): string {
  const { db, config } = scope;
  const email = checkEmail(text);
  // They may have shared it since before a setting forbade that.
  if (user && emailKey(user.email) === emailKey(email)) return email;
  if (config.settings.UserEmailUnique && db.get('SELECT 1 FROM users WHERE email_key = +?', emailKey(email)))
    throw new Refusal('emailTaken', 'another user has that address');
  requireLoginByAddress(scope, email, isGeneratedName(user?.username ?? ''));
  return email;
}

/** How many of two users with one address must have a generated name, for one of them to be locked out by the other. */
export function generatedNamesInClash(provider: Provider): number {
  return provider.USE_EMAIL_AS_REFERENCE ? 1 : 2;
}

/** A user with a generated name logs in by address, so it must mean nobody else at their provider. */
export function requireLoginByAddress({ db, provider }: Scope, email: string, hasGeneratedName: boolean): void {
  const needed = generatedNamesInClash(provider) - Number(hasGeneratedName);
  const sql = "SELECT 1 FROM users WHERE email_key = +? AND +provider = ? AND (username GLOB '$*') >= ?";
  if (needed <= 1 && db.get(sql, emailKey(email), provider.code, needed))
    throw new Refusal('emailTaken', 'another user has that address, and one of the two logs in with it');
}

export function checkFreeReference(scope: Scope, text: string, user?: User): string {
  const reference = checkLine('the reference', text, LIMITS.name);
  const holder = reference && userByReference(scope, reference);
  if (holder && holder.id !== user?.id)
    throw new Refusal('referenceTaken', 'another user has that reference', reference);
  return reference;
}

export function checkFreeAuthId(scope: Scope, text: string, user?: User): string {
  const authId = checkLine('the authid', text);
  const holder = authId && userByAuthId(scope, authId);
  if (holder && holder.id !== user?.id) throw new Refusal('authIdTaken', 'another user has that authid', authId);
  return authId;
}
