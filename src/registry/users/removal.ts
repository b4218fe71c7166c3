import { redactMailAbout } from '../../delivery/mail/queue.ts';
import { fold } from '../../text/fold.ts';
import { deleteDefaultDepot } from '../depots/listing.ts';
import { devicesOf } from '../devices/device.ts';
import { removeDevices } from '../devices/retirement.ts';
import { ENTRIES_OF_USER } from '../history/chain.ts';
import { record } from '../history/record.ts';
import { forgetRequestsAbout } from '../history/requests.ts';
import { releaseLicenses } from '../licenses/holders.ts';
import type { Scope } from '../scope.ts';
import { unlock } from '../secrets/lockout.ts';
import { codeFields, issueCode, requirePendingCode } from './codes.ts';
import { mailUser } from './mail.ts';
import { userLock } from './passwords.ts';
import { requireNotDisabled, type User } from './user.ts';

export interface Removal {
  deleteLicenses?: boolean;
  deleteDepot?: boolean;
}

export function requestDeletion(scope: Scope, user: User): void {
  scope.db.update('users', user, { toDelete: 1 });
  const code = issueCode(scope, user, 'confirmuserdelete');
  mailUser(scope, user, 'web-delete-user', codeFields(scope, user, 'confirmuserdelete', code));
  record(scope, 'user.deletion_requested', { user });
}

export function confirmDeletion(scope: Scope, user: User, given: string, removal: Removal): void {
  const { code } = requirePendingCode(scope.db, user, 'confirmuserdelete', given);
  requireNotDisabled(user);
  // Cut loose from its user, the code outlives them, and its page can say "already done".
  scope.db.run('UPDATE codes SET used_at = ?, user_id = NULL WHERE code = ?', scope.now(), code);
  removeUser(scope, user, removal);
}

/** Foreign keys take the user's depots, codes, messages and mail with them. */
export function removeUser(scope: Scope, user: User, { deleteLicenses = false, deleteDepot }: Removal): void {
  const { db } = scope;
  removeDevices(scope, user, devicesOf(db, user));
  releaseLicenses(scope, user, deleteLicenses);
  eraseTraces(scope, user);
  // After the erasure, since storage needs to know which depot.
  if (deleteDepot) deleteDefaultDepot(scope, user);
  db.run('DELETE FROM users WHERE id = ?', user.id);
  record(scope, 'user.removed', { user });
}

function eraseTraces(scope: Scope, user: User): void {
  const { db, provider } = scope;
  unlock(scope, userLock(scope, user));
  db.run(`UPDATE history SET details = '{}' WHERE id IN (${ENTRIES_OF_USER}) AND license_id IS NULL`, user.id);
  // Mail to their address that is filed under nobody or somebody else, unless that user shares the address.
  const strayMail = `DELETE FROM outbox WHERE recipient_key = ? AND +provider = ?
    AND NOT EXISTS (SELECT 1 FROM users WHERE users.id = user_id AND email_key = recipient_key)`;
  db.run(strayMail, fold(user.email), provider.code);
  redactMailAbout(db, user.id, [user.email, user.username, user.reference, user.authId, user.department]);
  forgetRequestsAbout(scope, user);
}
