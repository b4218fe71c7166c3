// Only this file writes seats, so `used` is always right. schema.sql explains the kinds.

import type { Database, Flag } from '../../db/database.ts';
import { columns } from '../../db/sql.ts';
import { type Device, devicesOf } from '../devices/device.ts';
import { record } from '../history/record.ts';
import { closePastMonths } from '../months/closing.ts';
import type { Scope } from '../scope.ts';
import { type User, userById } from '../users/user.ts';
import { LICENSE_COLUMNS, type License } from './license.ts';

export type SeatKind = 'device' | 'reserved' | 'vacated';

/** A licence, with one user's seat on it. */
export interface SeatedLicense extends License {
  seat: SeatKind;
  /** A JSON array of device ids. */
  leftOut: string;
  /** It is given back as soon as another seat is as good. */
  isStandIn: Flag;
}

export const isHeld = (kind: SeatKind | undefined): boolean => kind === 'device' || kind === 'reserved';

const SEATS_OF_USER = `SELECT ${LICENSE_COLUMNS}, kind AS seat, left_out AS leftOut, is_stand_in AS isStandIn
  FROM seats JOIN licenses ON licenses.id = license_id WHERE user_id = +? ORDER BY seats.id DESC`;

/** A new id makes it the newest seat. */
const TAKE = `REPLACE INTO seats (license_id, user_id, created_at, kind, left_out)
  VALUES (?, ?, ?, ?, coalesce((SELECT left_out FROM seats WHERE user_id = +? AND license_id = +?), '[]'))`;

/** All that makes up a held seat, so that it can be given back as it was. */
export interface SeatRecord extends Pick<SeatedLicense, 'leftOut' | 'isStandIn'> {
  id: number;
  licenseId: number;
  kind: SeatKind;
  createdAt: number;
  /** Those on which the shop put the licence. */
  deviceIds: number[];
}

export function recordOfSeat(db: Database, user: User, license: License): SeatRecord | undefined {
  const sql = `SELECT ${columns<SeatRecord>('seats', ['id', 'licenseId', 'kind', 'createdAt', 'leftOut', 'isStandIn'])}
    FROM seats WHERE user_id = +? AND license_id = +? AND kind <> 'vacated'`;
  const seat = db.get<SeatRecord>(sql, user.id, license.id);
  const devices = devicesOf(db, user).filter(({ licenseId }) => licenseId === license.id);
  return seat && { ...seat, deviceIds: devices.map(({ id }) => id) };
}

/** For a seat that the user holds again. It gets its old place in the order, unless a newer seat has that id. */
export function restoreSeat({ db }: Scope, user: User, seat: SeatRecord): void {
  const mine = 'WHERE user_id = +? AND license_id = +?';
  const sql = `UPDATE seats SET created_at = ?, left_out = ?, is_stand_in = ? ${mine}`;
  db.run(sql, seat.createdAt, seat.leftOut, seat.isStandIn, user.id, seat.licenseId);
  db.run(`UPDATE OR IGNORE seats SET id = ? ${mine}`, seat.id, user.id, seat.licenseId);
  for (const id of seat.deviceIds)
    db.run('UPDATE devices SET license_id = ? WHERE id = ? AND user_id = ?', seat.licenseId, id, user.id);
}

export function seatOn(db: Database, user: User, license: License): SeatKind | undefined {
  return db.value<SeatKind>('SELECT kind FROM seats WHERE user_id = +? AND license_id = +?', user.id, license.id);
}

/** The licences on which the user has a seat of any kind, newest seat first. */
export function seatsOf(db: Database, user: User): SeatedLicense[] {
  return db.all(SEATS_OF_USER, user.id);
}

export function heldSeatsOf(db: Database, user: User): SeatedLicense[] {
  return seatsOf(db, user).filter(({ seat }) => isHeld(seat));
}

export function hasRoomFor(db: Database, user: User, license: License): boolean {
  return hasFreeSeat(license) || isHeld(seatOn(db, user, license));
}

export function hasFreeSeat({ seatLimit, used }: License): boolean {
  return seatLimit === 0 || used < seatLimit;
}

/** Longest-held first. */
export function seatHolders(db: Database, license: License, limit = -1): User[] {
  const sql = "SELECT user_id AS id FROM seats WHERE license_id = +? AND kind <> 'vacated' ORDER BY seats.id LIMIT ?";
  return db.all<{ id: number }>(sql, license.id, limit).map(({ id }) => userById(db, id) as User);
}

export function isLeftOut(device: Device, { leftOut }: SeatedLicense): boolean {
  return leftOut !== '[]' && JSON.parse(leftOut).includes(device.id);
}

export function leaveOut({ db }: Scope, user: User, license: License, devices: Device[]): void {
  const sql = 'UPDATE seats SET left_out = ? WHERE user_id = +? AND license_id = +?';
  db.run(sql, JSON.stringify(devices.map(({ id }) => id)), user.id, license.id);
}

export function markStandIn({ db }: Scope, user: User, license: License): void {
  db.run('UPDATE seats SET is_stand_in = 1 WHERE user_id = +? AND license_id = +?', user.id, license.id);
}

/** Forgets that the shop put the licence on any of the user's devices. */
export function unassign({ db }: Scope, user: User, license: License): void {
  db.run('UPDATE devices SET license_id = NULL WHERE user_id = +? AND +license_id = ?', user.id, license.id);
}

export function endVacatedSeats({ db }: Scope, license: License): void {
  db.run("DELETE FROM seats WHERE license_id = +? AND kind = 'vacated'", license.id);
}

/** To free a seat, call `endSeat`, which also offers it to those who wait. */
export function setSeat(scope: Scope, user: User, license: License, kind: SeatKind | undefined): void {
  announce(scope, user, license, writeSeat(scope, user, license, kind));
}

/** The same for a seat that replaces others, which `replace` frees. A shop hears of those first. */
export function switchSeat(scope: Scope, user: User, license: License, kind: SeatKind, replace: () => void): void {
  const step = writeSeat(scope, user, license, kind);
  replace();
  announce(scope, user, license, step);
}

/** Returns by how much `used` has changed. */
function writeSeat(scope: Scope, user: User, license: License, kind: SeatKind | undefined): number {
  const { db, now } = scope;
  if (license.isPaid) closePastMonths(scope);
  const step = Number(isHeld(kind)) - Number(isHeld(seatOn(db, user, license)));
  if (step > 0) db.run(TAKE, license.id, user.id, now(), kind ?? null, user.id, license.id);
  else if (kind) db.run('UPDATE seats SET kind = ? WHERE user_id = +? AND license_id = +?', kind, user.id, license.id);
  else db.run('DELETE FROM seats WHERE user_id = +? AND license_id = +?', user.id, license.id);
  if (step !== 0) db.run('UPDATE licenses SET used = used + ? WHERE id = ?', step, license.id);
  return step;
}

function announce(scope: Scope, user: User, license: License, step: number): void {
  if (step !== 0) record(scope, step > 0 ? 'license.seat_taken' : 'license.seat_freed', { user, license });
}
