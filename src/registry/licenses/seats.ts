// Devices carry licences, and seats follow from that. Only this file writes either, so `used` is always right.
import type { Database } from '../../db/database.ts';
import { record } from '../history/record.ts';
import type { Scope } from '../scope.ts';
import type { User } from '../users/user.ts';
import { type License, licenseById } from './license.ts';

export function holdsSeat(db: Database, user: User, license: License): boolean {
  return db.get('SELECT 1 FROM seats WHERE user_id = ? AND license_id = ?', user.id, license.id) !== undefined;
}

export function hasRoomFor(db: Database, user: User, license: License): boolean {
  return license.seatLimit === 0 || license.used < license.seatLimit || holdsSeat(db, user, license);
}

export function licenseOfNewestSeat(db: Database, user: User): License | undefined {
  return licenseById(
    db,
    db.value<number>('SELECT license_id FROM seats WHERE user_id = ? ORDER BY id DESC LIMIT 1', user.id) ?? null,
  );
}

/** The ids of the users who hold seats, longest-held first. */
export function seatHolders(db: Database, license: License, limit = -1): number[] {
  const sql = 'SELECT user_id AS id FROM seats WHERE license_id = ? ORDER BY seats.id LIMIT ?';
  return db.all<{ id: number }>(sql, license.id, limit).map(({ id }) => id);
}

/** Puts a licence, or none, on some of a user's devices. */
export function carry(scope: Scope, user: User, devices: { id: number }[], license: License | undefined): void {
  for (const { id } of devices) scope.db.run('UPDATE devices SET license_id = ? WHERE id = ?', license?.id ?? null, id);
  const carried = 'SELECT license_id FROM devices WHERE user_id = ? AND license_id IS NOT NULL';
  const emptySeats = `SELECT license_id AS id FROM seats WHERE user_id = ? AND license_id NOT IN (${carried})`;
  for (const { id } of scope.db.all<{ id: number }>(emptySeats, user.id, user.id)) {
    scope.db.run('DELETE FROM seats WHERE user_id = ? AND license_id = ?', user.id, id);
    count(scope, user, licenseById(scope.db, id) as License, -1);
  }
  if (license && devices.length > 0 && !holdsSeat(scope.db, user, license)) {
    scope.db.insert('seats', { licenseId: license.id, userId: user.id, createdAt: scope.now() });
    count(scope, user, license, 1);
  }
}

function count(scope: Scope, user: User, license: License, step: 1 | -1): void {
  scope.db.run('UPDATE licenses SET used = used + ? WHERE id = ?', step, license.id);
  record(scope, step > 0 ? 'license.seat_taken' : 'license.seat_freed', { user, license });
}
