// What makes a name, address or reference acceptable for a user.
import type { Provider } from '../../config/config.ts';
import { type Database, flag } from '../../db/database.ts';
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
  const sql = 'SELECT 1 FROM users WHERE email_key = +? AND id <> ?';
  if (config.settings.UserEmailUnique && db.get(sql, emailKey(email), user?.id ?? 0)) {
    throw new Refusal('emailTaken', 'another user has that address');
  }
  if (!user || emailKey(user.email) !== emailKey(email))
    requireLoginByAddress(scope, email, isGeneratedName(user?.username ?? ''));
  return email;
}

/** A user with a generated name logs in by address, so nobody else at their provider may have it. */
export function requireLoginByAddress({ db, provider }: Scope, email: string, hasGeneratedName: boolean): void {
  const sql = "SELECT 1 FROM users WHERE email_key = +? AND +provider = ? AND (? OR username GLOB '$*')";
  if (provider.USE_EMAIL_AS_REFERENCE && db.get(sql, emailKey(email), provider.code, flag(hasGeneratedName)))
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
