// Only this file writes seats and what devices carry, so `used` is always right. schema.sql explains the kinds.
import type { Database } from '../../db/database.ts';
import { record } from '../history/record.ts';
import type { Scope } from '../scope.ts';
import { type User, userById } from '../users/user.ts';
import { LICENSE_COLUMNS, type License } from './license.ts';

export type SeatKind = 'device' | 'reserved' | 'vacated';

export const isHeld = (kind: SeatKind | undefined): boolean => kind === 'device' || kind === 'reserved';

export function seatOn(db: Database, user: User, license: License): SeatKind | undefined {
  return db.value<SeatKind>('SELECT kind FROM seats WHERE user_id = +? AND license_id = +?', user.id, license.id);
}

/** The licences on which the user has a seat of any kind, newest seat first. */
export function seatsOf(db: Database, user: User): (License & { seat: SeatKind })[] {
  const sql = `SELECT ${LICENSE_COLUMNS}, kind AS seat FROM seats JOIN licenses ON licenses.id = license_id
    WHERE user_id = +? ORDER BY seats.id DESC`;
  return db.all(sql, user.id);
}

export function hasRoomFor(db: Database, user: User, license: License): boolean {
  return license.seatLimit === 0 || license.used < license.seatLimit || isHeld(seatOn(db, user, license));
}

/** Longest-held first. */
export function seatHolders(db: Database, license: License, limit = -1): User[] {
  const sql = "SELECT user_id AS id FROM seats WHERE license_id = +? AND kind <> 'vacated' ORDER BY seats.id LIMIT ?";
  return db.all<{ id: number }>(sql, license.id, limit).map(({ id }) => userById(db, id) as User);
}

/** The user gives up the seat of a licence that this takes off their last device. */
export function putOnDevices(scope: Scope, user: User, devices: { id: number }[], license: License): void {
  setCarried(scope, user, devices, license.id, undefined);
  if (devices.length > 0 && !isHeld(seatOn(scope.db, user, license))) setSeat(scope, user, license, 'device');
}

/** For devices that are removed or wiped. */
export function vacateDevices(scope: Scope, user: User, devices: { id: number }[]): void {
  setCarried(scope, user, devices, null, 'vacated');
}

/** Ends a seat of any kind. The devices that carried the licence are left with none. */
export function endSeat(scope: Scope, user: User, license: License): void {
  scope.db.run('UPDATE devices SET license_id = NULL WHERE user_id = +? AND +license_id = ?', user.id, license.id);
  setSeat(scope, user, license, undefined);
}

export function endVacatedSeats({ db }: Scope, license: License, userId: number | null = null): void {
  const sql = "DELETE FROM seats WHERE license_id = +? AND kind = 'vacated' AND user_id = coalesce(?, user_id)";
  db.run(sql, license.id, userId);
}

export function setSeat(scope: Scope, user: User, license: License, kind: SeatKind | undefined): void {
  const { db, now } = scope;
  const step = Number(isHeld(kind)) - Number(isHeld(seatOn(db, user, license)));
  if (step > 0) db.run('REPLACE INTO seats VALUES (NULL, ?, ?, ?, ?)', license.id, user.id, now(), kind ?? null);
  else if (kind) db.run('UPDATE seats SET kind = ? WHERE user_id = +? AND license_id = +?', kind, user.id, license.id);
  else db.run('DELETE FROM seats WHERE user_id = +? AND license_id = +?', user.id, license.id);
  if (step === 0) return;
  db.run('UPDATE licenses SET used = used + ? WHERE id = ?', step, license.id);
  record(scope, step > 0 ? 'license.seat_taken' : 'license.seat_freed', { user, license });
}

export function isCarried(db: Database, user: User, license: License): boolean {
  return db.get('SELECT 1 FROM devices WHERE user_id = +? AND +license_id = ?', user.id, license.id) !== undefined;
}

/** `emptied` is what becomes of a seat that is left without a device. */
function setCarried(
  scope: Scope,
  user: User,
  devices: { id: number }[],
  licenseId: number | null,
  emptied: SeatKind | undefined,
): void {
  for (const { id } of devices)
    scope.db.run('UPDATE devices SET license_id = ? WHERE id = ? AND +license_id IS NOT ?', licenseId, id, licenseId);
  for (const license of seatsOf(scope.db, user)) {
    if (license.seat === 'device' && !isCarried(scope.db, user, license)) setSeat(scope, user, license, emptied);
  }
}
