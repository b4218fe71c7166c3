import type { TemplateName } from '../../delivery/mail/templates.ts';
import { record } from '../history/record.ts';
import { settle } from '../licenses/seating.ts';
import { Refusal } from '../refusal.ts';
import type { Registry, Scope } from '../scope.ts';
import {
  endCodes,
  findCode,
  issueCode,
  markUsed,
  pendingCode,
  renewCode,
  requirePendingCode,
  voidCodes,
} from './codes.ts';
import { mailUser } from './mail.ts';
import type { Status, User } from './user.ts';

/** A user with an auth ID logs in through another service. */
export function needsPassword({ passwordHash, authId }: User): boolean {
  return passwordHash === null && authId === '';
}

export function mailActivation(scope: Scope, user: User): void {
  const code = renewCode(scope, user, 'activateuser');
  const fields = { 'NO-PASSWORD': needsPassword(user) ? 'yes' : '' };
  mailUser(scope, user, 'web-activationlink', fields, { page: 'activateuser', code });
}

/** Each of these activates its user. */
export const ACTIVATION_MAILS: string[] = ['web-activationlink', 'reg-activationlink'] satisfies TemplateName[];

/** When one is queued, and again when it is delivered or first shown. The time that a user has to activate counts from then. */
export function noteActivationMail({ db, now }: Registry, userId: number): void {
  db.run('UPDATE users SET unactivated_since = ? WHERE id = ? AND unactivated_since IS NOT NULL', now(), userId);
}

export function resendActivation(scope: Scope, user: User): void {
  if (user.activated) throw new Refusal('alreadyActivated', 'the account is activated already');
  mailActivation(scope, user);
  noteActivationMail(scope, user.id);
  record(scope, 'user.activation_sent', { user });
}

/** The code that activated a user succeeds again, so that a portal can repeat a call whose reply it lost. */
export function activateWithCode(scope: Scope, user: User, code: string): void {
  if (user.activated && findCode(scope, 'activateuser', code)?.userId === user.id) return;
  requirePendingCode(scope, user, 'activateuser', code);
  activateUser(scope, user);
}

export function activateUser(scope: Scope, user: User): void {
  if (user.activated) return;
  const code = pendingCode(scope, user, 'activateuser');
  if (code) markUsed(scope, code);
  scope.db.update<User & { unactivatedSince?: null }>('users', user, { activated: 1, unactivatedSince: null });
  record(scope, 'user.activated', { user });
}

export function deactivateUser(scope: Scope, user: User): void {
  endCodes(scope, 'deactivated', ["user_id = +? AND purpose = 'activateuser'", user.id]);
  issueCode(scope, user, 'activateuser');
  scope.db.update('users', user, { activated: 0 });
  record(scope, 'user.deactivated', { user });
}

export function disableUser(scope: Scope, user: User): void {
  if (user.disabled) return;
  scope.db.update('users', user, { disabled: 1 });
  record(scope, 'user.disabled', { user });
}

/** Also cancels a deletion that was not yet confirmed, unless it `keepsDeletion`. */
export function enableUser(scope: Scope, user: User, { keepsDeletion = false } = {}): void {
  const toDelete = keepsDeletion ? user.toDelete : 0;
  if (!user.disabled && user.toDelete === toDelete) return;
  if (!toDelete) voidCodes(scope, user, 'cancelled', 'confirmuserdelete');
  scope.db.update('users', user, { disabled: 0, toDelete });
  record(scope, 'user.enabled', { user });
  settle(scope, user);
}

/** Takes the steps that lead to this status, and sends no mail. `also` has those that it hides. */
export function setStatus(scope: Scope, user: User, status: Status, also: Status[] = []): void {
  if (status !== user.status) changeStatus(scope, user, status);
  if (also.includes('disabled')) disableUser(scope, user);
  if (also.includes('inactive') && user.activated) deactivateUser(scope, user);
}

function changeStatus(scope: Scope, user: User, status: Status): void {
  if (status === 'todelete') {
    scope.db.update('users', user, { toDelete: 1 });
    record(scope, 'user.deletion_requested', { user });
    return;
  }
  enableUser(scope, user);
  if (status === 'disabled') disableUser(scope, user);
  else if (status === 'activated') activateUser(scope, user);
  else if (user.activated) deactivateUser(scope, user);
}
