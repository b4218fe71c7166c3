import { record } from '../history/record.ts';
import type { Scope } from '../scope.ts';
import { type Lock, lockOf, unlock } from '../secrets/lockout.ts';
import { randomTemporaryPassword } from '../secrets/random.ts';
import { voidCodes } from './codes.ts';
import { mailUser, notifyUser } from './mail.ts';
import type { User } from './user.ts';

export function userLock(scope: Scope, user: User): Lock {
  return lockOf(scope, 'user', user.id);
}

export function unlockUser(scope: Scope, user: User): void {
  unlock(scope, userLock(scope, user));
  record(scope, 'user.unlocked', { user });
}

/** Mails the same temporary password until the real one changes. */
export function sendTemporaryPassword(scope: Scope, user: User): void {
  const temporaryPassword = user.temporaryPassword ?? randomTemporaryPassword();
  scope.db.update('users', user, { temporaryPassword });
  mailUser(scope, user, 'web-newpassword', { PASSWORD: temporaryPassword });
  record(scope, 'user.password_sent', { user });
}

export function setPassword(scope: Scope, user: User, passwordHash: string, { notify = true } = {}): void {
  replacePassword(scope, user, passwordHash);
  if (notify) notifyUser(scope, user, 'passwd-changed');
  record(scope, 'user.password_changed', { user });
}

export function resetPassword(scope: Scope, user: User): void {
  replacePassword(scope, user, null);
  record(scope, 'user.password_reset', { user });
}

/** Whoever knew the old password must not keep a way in through something they had asked for. */
function replacePassword(scope: Scope, user: User, passwordHash: string | null): void {
  scope.db.update('users', user, { passwordHash, temporaryPassword: null });
  voidCodes(scope.db, user, 'confirmnewemail');
  unlock(scope, userLock(scope, user));
}
