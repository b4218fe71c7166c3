import { flag } from '../../db/database.ts';
import type { ProfileKey } from '../../db/profile.ts';
import { record } from '../history/record.ts';
import type { Scope } from '../scope.ts';
import { checkLanguage, checkLine } from '../values.ts';
import { checkFreeAuthId, checkFreeReference } from './identity.ts';
import type { Capability, User } from './user.ts';

/** A field that is not named here takes any one line of text. */
const CHECKS: Partial<Record<ProfileKey, (scope: Scope, text: string, user?: User) => string>> = {
  reference: checkFreeReference,
  authId: checkFreeAuthId,
  language: (_, text) => checkLanguage(text),
};

/** The value as it would be stored. `user` is the one who is to have it, and may have it already. */
export function checkProfileValue(scope: Scope, key: ProfileKey, text: string, user?: User): string {
  const check = CHECKS[key];
  return check ? check(scope, text, user) : checkLine(`the ${key.toLowerCase()}`, text);
}

export function setProfileValue(scope: Scope, user: User, key: ProfileKey, text: string): void {
  change(scope, user, key, checkProfileValue(scope, key, text, user));
}

export function setCapability(scope: Scope, user: User, capability: Capability, on: boolean): void {
  // The provider has now set the flag, so a later delivery must not clear it.
  if (capability === 'mailbounced' && user.mailbounced)
    scope.db.run('UPDATE users SET is_bounce_ours = 0 WHERE id = ? AND is_bounce_ours', user.id);
  change(scope, user, capability, flag(on));
}

function change<Key extends keyof User>(scope: Scope, user: User, key: Key, value: User[Key]): void {
  if (user[key] === value) return;
  const name = key.toLowerCase();
  const previous = { [name]: user[key] };
  scope.db.update<User>('users', user, { [key]: value });
  record(scope, 'user.changed', { user, details: { [name]: value }, previous });
}
