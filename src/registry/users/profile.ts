import { flag } from '../../db/database.ts';
import { record } from '../history/record.ts';
import type { Scope } from '../scope.ts';
import { checkLanguage, checkLine } from '../values.ts';
import { checkFreeAuthId, checkFreeReference } from './identity.ts';
import type { Capability, User } from './user.ts';

export function setReference(scope: Scope, user: User, reference: string): void {
  change(scope, user, 'reference', checkFreeReference(scope, reference, user));
}

export function setAuthId(scope: Scope, user: User, authId: string): void {
  change(scope, user, 'authId', checkFreeAuthId(scope, authId, user));
}

export function setDepartment(scope: Scope, user: User, department: string): void {
  change(scope, user, 'department', checkLine('the department', department));
}

export function setLanguage(scope: Scope, user: User, language: string): void {
  change(scope, user, 'language', checkLanguage(language));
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
