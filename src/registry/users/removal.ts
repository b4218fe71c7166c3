import { deleteDefaultDepot } from '../depots/listing.ts';
import { devicesOf } from '../devices/device.ts';
import { removeDevices } from '../devices/lifecycle.ts';
import { record } from '../history/record.ts';
import { releaseLicenses } from '../licenses/holders.ts';
import { endSeat } from '../licenses/seating.ts';
import { seatsOf } from '../licenses/seats.ts';
import { closePastMonths } from '../months/closing.ts';
import type { Scope } from '../scope.ts';
import { unlock } from '../secrets/lockout.ts';
import { issueCode, requirePendingCode } from './codes.ts';
import { eraseTraces } from './erasure.ts';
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
  mailUser(scope, user, 'web-delete-user', {}, { page: 'confirmuserdelete', code });
  record(scope, 'user.deletion_requested', { user });
}

export function confirmDeletion(scope: Scope, user: User, given: string, removal: Removal): void {
  const { code } = requirePendingCode(scope, user, 'confirmuserdelete', given);
  requireNotDisabled(user);
  // Without its user_id, the code is not deleted with the user, so its page can say "already done".
  scope.db.run('UPDATE codes SET used_at = ?, user_id = NULL WHERE code = ?', scope.now(), code);
  removeUser(scope, user, removal);
}

/** Foreign keys take the user's depots, codes, messages, mail, logged calls and stored replies with them. */
export function removeUser(scope: Scope, user: User, { deleteLicenses = false, deleteDepot }: Removal): void {
  const { db } = scope;
  for (const license of seatsOf(db, user)) endSeat(scope, user, license);
  removeDevices(scope, user, devicesOf(db, user));
  releaseLicenses(scope, user, deleteLicenses);
  unlock(scope, userLock(scope, user));
  eraseTraces(scope, user);
  // After the erasure, since storage needs to know which depot.
  if (deleteDepot) deleteDefaultDepot(scope, user);
  closePastMonths(scope);
  db.run('DELETE FROM users WHERE id = ?', user.id);
  record(scope, 'user.removed', { user });
}
