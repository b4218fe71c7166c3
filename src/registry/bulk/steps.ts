// What Undo gives back to one user, and whether it still may.

import type { Database } from '../../db/database.ts';
import type { Profile } from '../../db/profile.ts';
import { requireInForce, returnSeat, withdrawSeat } from '../licenses/assignment.ts';
import { type License, licenseById } from '../licenses/license.ts';
import { requireAssignable } from '../licenses/moved.ts';
import { recordOfSeat, type SeatRecord, seatOn } from '../licenses/seats.ts';
import { Refusal } from '../refusal.ts';
import { type Scope, scopeAs } from '../scope.ts';
import { disableUser, enableUser } from '../users/activation.ts';
import { setProfileValue } from '../users/profile.ts';
import type { User } from '../users/user.ts';

/** Marks its entries in the history, and its events. */
export const UNDO_CHANGE_ID = 'undo';

const UNDOABLE_FIELDS = ['department', 'language'] as const;
type UndoableProfile = Partial<Pick<Profile, (typeof UNDOABLE_FIELDS)[number]>>;

/** What a change has replaced. */
export interface Former extends UndoableProfile {
  wasEnabled?: boolean;
  seat?: SeatRecord;
}

// Each of the next three returns nothing if there is nothing to give back.

export function disableUndoably(scope: Scope, user: User): Former | undefined {
  if (user.disabled) return undefined;
  disableUser(scope, user);
  return { wasEnabled: true };
}

/** `change` may set any fields of the profile. */
export function changeProfileUndoably(user: User, change: () => void): Former | undefined {
  const before = { ...user };
  change();
  const changed = UNDOABLE_FIELDS.filter((key) => user[key] !== before[key]);
  return changed.length > 0 ? Object.fromEntries(changed.map((key) => [key, before[key]])) : undefined;
}

export function withdrawSeatUndoably(scope: Scope, user: User, license: License): Former | undefined {
  const seat = recordOfSeat(scope.db, user, license);
  withdrawSeat(scope, user, license);
  return seat && seatOn(scope.db, user, license) !== seat.kind ? { seat } : undefined;
}

/** Why a seat that is taken now could not be given back, if that is so. */
export function whySeatIsFinal(scope: Scope, user: User, license: License): string | undefined {
  if (!recordOfSeat(scope.db, user, license)) return 'no device of theirs holds the seat';
  try {
    requireInForce(scope, requireAssignable(scopeAs(scope, user.provider), user, license));
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}

export function saveStep(db: Database, jobId: number, user: User, former: Former): void {
  db.insert('undo_steps', { jobId, userId: user.id, former: JSON.stringify(former) });
}

/** A command has named the user. Whatever it did, its sender relies on what they are now, so Undo leaves them alone. */
export function noteAddressed(db: Database, userId: number | undefined): void {
  if (userId !== undefined) db.run('UPDATE undo_steps SET overtaken_by = overtaken_by + 1 WHERE user_id = +?', userId);
}

/** The same for a command that was refused, whose transaction is gone. */
export async function noteRefused(db: Database, userId: number | undefined): Promise<void> {
  if (userId !== undefined && db.get('SELECT 1 FROM undo_steps WHERE user_id = +?', userId))
    await db.write(() => noteAddressed(db, userId));
}

export function hasStepsLeft(db: Database, jobId: number): boolean {
  return db.get('SELECT 1 FROM undo_steps WHERE job_id = ? AND overtaken_by = 0', jobId) !== undefined;
}

/** No rule that it calls sends mail. */
export function undoStep(given: Scope, jobId: number, user: User): void {
  const scope = { ...given, changeId: UNDO_CHANGE_ID };
  const found = 'SELECT former FROM undo_steps WHERE user_id = ? AND job_id = ? AND overtaken_by = 0';
  const json = scope.db.value<string>(found, user.id, jobId);
  if (!json) throw new Refusal('invalidRequest', 'a later command has addressed them');
  const { wasEnabled, seat, ...profile }: Former = JSON.parse(json);
  if (wasEnabled) enableUser(scope, user, { keepsDeletion: true });
  for (const key of UNDOABLE_FIELDS) if (profile[key] !== undefined) setProfileValue(scope, user, key, profile[key]);
  if (seat) returnSeat(scope, user, requireAssignable(scope, user, licenseById(scope.db, seat.licenseId)), seat);
  scope.db.run('DELETE FROM undo_steps WHERE user_id = ? AND job_id = ?', user.id, jobId);
  // The change before this one may now be undone too.
  scope.db.run('UPDATE undo_steps SET overtaken_by = overtaken_by - 1 WHERE user_id = ? AND overtaken_by > 0', user.id);
}
