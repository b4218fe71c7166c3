// What the console can do to many users at once. Each goes through the same rule as for one user.
import { giveSeat } from '../licenses/assignment.ts';
import { licenseByKey } from '../licenses/license.ts';
import { requireAssignable } from '../licenses/moved.ts';
import { isHeld, seatOn } from '../licenses/seats.ts';
import { providerByCode } from '../providers/acting.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { disableUser, enableUser } from '../users/activation.ts';
import { moveUser } from '../users/move.ts';
import { sendTemporaryPassword } from '../users/passwords.ts';
import { removeUser } from '../users/removal.ts';
import { requireActive, type User } from '../users/user.ts';

export interface BulkOptions {
  /** The provider to move to. */
  target?: string;
  /** The licence on which to give seats. */
  key?: string;
}

function skipIf(condition: unknown, reason: string): void {
  if (condition) throw new Refusal('invalidRequest', reason);
}

export const BULK_ACTIONS = {
  disable(scope: Scope, user: User): void {
    skipIf(user.disabled, 'the account is disabled already');
    disableUser(scope, user);
  },
  enable(scope: Scope, user: User): void {
    skipIf(!user.disabled && !user.toDelete, 'the account is not disabled');
    enableUser(scope, user);
  },
  password: (scope: Scope, user: User): void => sendTemporaryPassword(scope, requireActive(user), { isBulk: true }),
  seat(scope: Scope, user: User, { key = '' }: BulkOptions): void {
    const license = requireAssignable(scope, user, licenseByKey(scope.db, key));
    skipIf(isHeld(seatOn(scope.db, user, license)), 'they hold a seat already');
    giveSeat(scope, requireActive(user), license);
  },
  move(scope: Scope, user: User, { target = '' }: BulkOptions): void {
    skipIf(user.provider === target, `they are with ${target} already`);
    moveUser(scope, user, providerByCode(scope.config, target), {});
  },
  remove: (scope: Scope, user: User): void => removeUser(scope, user, {}),
};

export type BulkAction = keyof typeof BULK_ACTIONS;
