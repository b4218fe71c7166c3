// Giving users seats on a licence, and taking them away.
import { chooseDevices, liveDevicesOf } from '../devices/device.ts';
import { record } from '../history/record.ts';
import { Refusal } from '../refusal.ts';
import { type Scope, scopeAs } from '../scope.ts';
import type { User } from '../users/user.ts';
import { serve } from './defaults.ts';
import { defaultOf } from './entitlement.ts';
import { isExpired, type License } from './license.ts';
import { endSeat, settle } from './seating.ts';
import {
  hasRoomFor,
  heldSeatsOf,
  isHeld,
  isLeftOut,
  leaveOut,
  restoreSeat,
  type SeatRecord,
  seatOn,
  setSeat,
  switchSeat,
} from './seats.ts';

interface Assignment {
  /** Without them, all of the user's devices that are not wiped. */
  deviceIds?: number[];
  /** The user keeps the seat without a device. */
  reserve?: boolean;
  changeId?: string;
}

export function requireInForce({ now }: Scope, license: License): License {
  if (license.status === 'disabled') throw new Refusal('licenseUnknown', 'the licence is disabled');
  if (isExpired(license, now())) throw new Refusal('licenseExpired', 'the licence has expired');
  return license;
}

function requireRoom({ db }: Scope, user: User, license: License): void {
  if (!hasRoomFor(db, user, license)) throw new Refusal('licenseInUse', 'the licence has no free seat');
}

export function assignSeat(scope: Scope, user: User, license: License, assignment: Assignment = {}): void {
  const { db } = scope;
  const { deviceIds, reserve, changeId } = assignment;
  requireInForce(scope, license);
  const chosen = chooseDevices(db, user, deviceIds);
  const ids = chosen.filter(({ status }) => status !== 'wiped').map(({ id }) => id);
  if (deviceIds && ids.length < chosen.length)
    throw new Refusal('deviceUnknown', 'a wiped device cannot carry a licence');
  if (ids.length === 0 && !reserve) throw new Refusal('deviceUnknown', 'the user has no device');
  requireRoom(scope, user, license);

  const held = heldSeatsOf(db, user).find(({ id }) => id === license.id);
  switchSeat(scope, user, license, reserve ? 'reserved' : (held?.seat ?? 'device'), () => {
    for (const id of ids) db.run('UPDATE devices SET license_id = ? WHERE id = ?', license.id, id);
    // A list does not take the licence off a device that has it.
    const others = liveDevicesOf(db, user).filter(({ id }) => !ids.includes(id));
    leaveOut(scope, user, license, held ? others.filter((device) => isLeftOut(device, held)) : others);
    settle(scope, user);
  });
  record(scope, 'license.assigned', {
    user,
    license,
    changeId,
    details: { devices: ids, reserved: reserve || undefined },
  });
}

/** As an admin does it: on all the user's devices, and reserved if they have none. */
export function giveSeat(scope: Scope, user: User, license: License): void {
  assignSeat(scope, user, license, { reserve: liveDevicesOf(scope.db, user).length === 0 });
}

/** Gives back a seat that was taken away, as it was. It is refused where a new one would be. */
export function returnSeat(scope: Scope, user: User, license: License, seat: SeatRecord): void {
  requireRoom(scope, user, requireInForce(scope, license));
  switchSeat(scope, user, license, seat.kind, () => {
    restoreSeat(scope, user, seat);
    settle(scope, user);
  });
  const details = { devices: seat.deviceIds, reserved: seat.kind === 'reserved' || undefined };
  record(scope, 'license.assigned', { user, license, details });
}

/** On their default, a user keeps the seat while a device needs it. */
export function withdrawSeat(scope: Scope, user: User, license: License): void {
  if (isHeld(seatOn(scope.db, user, license)) && defaultOf(scopeAs(scope, user.provider), user)?.id === license.id)
    setSeat(scope, user, license, 'device');
  else endSeat(scope, user, license);
  serve(scope, user);
}
