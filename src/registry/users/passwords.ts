import { record } from '../history/record.ts';
import type { Scope } from '../scope.ts';
import { isForeignHash } from '../secrets/foreign-hashes.ts';
import { hashPassword } from '../secrets/hashing.ts';
import { type Lock, lockOf, unlock } from '../secrets/lockout.ts';
import { issuePasswordLink } from '../secrets/password-links.ts';
import { type Proof, proofOf, provePassword } from '../secrets/passwords.ts';
import { randomTemporaryPassword } from '../secrets/random.ts';
import { voidCodes } from './codes.ts';
import { mailUser, notifyUser } from './mail.ts';
import { type User, userById } from './user.ts';

export function userLock(scope: Scope, user: User): Lock {
  return lockOf(scope, 'user', user.id);
}

export function unlockUser(scope: Scope, user: User): void {
  unlock(scope, userLock(scope, user));
  record(scope, 'user.unlocked', { user });
}

/** A hash from another system is replaced by ours as soon as the password is known. */
export async function proveUserPassword(scope: Scope, user: User, password: string): Promise<Proof> {
  const { db } = scope;
  const proof = await provePassword(scope, userLock(scope, user), user, password);
  if (!isForeignHash(user.passwordHash)) return proof;
  const ours = await hashPassword(password);
  const sql = 'UPDATE users SET password_hash = ? WHERE id = ? AND password_hash = ?';
  // On a full disk the login matters more.
  await db.write(() => db.run(sql, ours, user.id, user.passwordHash)).catch(() => {});
  const current = userById(db, user.id) ?? user;
  if ([ours, user.passwordHash].includes(current.passwordHash)) return proofOf(current.passwordHash);
  // Another login was quicker, or the password has changed.
  return proveUserPassword(scope, current, password);
}

/** Mails the same temporary password until the real one changes. */
export function sendTemporaryPassword(scope: Scope, user: User, { isWelcome = false, isBulk = false } = {}): void {
  const temporaryPassword = user.temporaryPassword ?? randomTemporaryPassword();
  scope.db.update('users', user, { temporaryPassword });
  const template = isWelcome ? 'web-welcome' : 'web-newpassword';
  const link = issuePasswordLink(scope, { userId: user.id }, temporaryPassword, template);
  const fields = { PASSWORD: temporaryPassword, 'NO-PASSWORD': user.passwordHash === null ? 'yes' : '' };
  mailUser(scope, user, template, fields, {
    ...link,
    isBulk: isBulk || isWelcome,
  });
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

/** Also voids a pending change of address, which someone who knew the old password may have asked for. */
function replacePassword(scope: Scope, user: User, passwordHash: string | null): void {
  scope.db.update('users', user, { passwordHash, temporaryPassword: null });
  voidCodes(scope, user, 'password', 'confirmnewemail');
  unlock(scope, userLock(scope, user));
}
