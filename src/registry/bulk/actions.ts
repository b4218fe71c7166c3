// What the console can do to many users at once. Each goes through the same rule as for one user.

import { giveSeat } from '../licenses/assignment.ts';
import { requireKnown } from '../licenses/find.ts';
import { licenseByKey } from '../licenses/license.ts';
import { requireAssignable } from '../licenses/moved.ts';
import { isHeld, seatOn } from '../licenses/seats.ts';
import { providerByCode } from '../providers/acting.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { enableUser } from '../users/activation.ts';
import { moveUser } from '../users/move.ts';
import { sendTemporaryPassword } from '../users/passwords.ts';
import { setProfileValue } from '../users/profile.ts';
import { removeUser } from '../users/removal.ts';
import { requireActive, type User } from '../users/user.ts';
import { changeProfileUndoably, disableUndoably, type Former, undoStep, withdrawSeatUndoably } from './steps.ts';

export interface BulkOptions {
  /** The provider to move to. */
  target?: string;
  /** The licence on which to give or free seats. */
  key?: string;
  /** The new department or language. */
  value?: string;
  /** The job to undo. */
  jobId?: number;
}

function skipIf(condition: unknown, reason: string): void {
  if (condition) throw new Refusal('invalidRequest', reason);
}

function changed(former: Former | undefined, otherwise: string): Former {
  skipIf(!former, otherwise);
  return former as Former;
}

const setting =
  (key: 'department' | 'language') =>
  (scope: Scope, user: User, { value = '' }: BulkOptions): Former =>
    changed(
      changeProfileUndoably(user, () => setProfileValue(scope, user, key, value)),
      `they have that ${key} already`,
    );

/** One that can be undone returns what it has replaced. */
export const BULK_ACTIONS = {
  disable: (scope: Scope, user: User): Former =>
    changed(disableUndoably(scope, user), 'the account is disabled already'),
  department: setting('department'),
  language: setting('language'),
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
  'free-seat'(scope: Scope, user: User, { key = '' }: BulkOptions): Former {
    const license = requireKnown(licenseByKey(scope.db, key));
    skipIf(!isHeld(seatOn(scope.db, user, license)), 'they hold no seat on it');
    return changed(withdrawSeatUndoably(scope, user, license), 'it is their default, and a device needs the seat');
  },
  move(scope: Scope, user: User, { target = '' }: BulkOptions): void {
    skipIf(user.provider === target, `they are with ${target} already`);
    moveUser(scope, user, providerByCode(scope.config, target), {});
  },
  remove: (scope: Scope, user: User): void => removeUser(scope, user, {}),
  undo: (scope: Scope, user: User, { jobId = 0 }: BulkOptions): void => undoStep(scope, jobId, user),
};

export type BulkAction = keyof typeof BULK_ACTIONS;
