// Giving users seats on a licence, and taking them away.
import { chooseDevices, hasNoDevice } from '../devices/device.ts';
import { record } from '../history/record.ts';
import { Refusal } from '../refusal.ts';
import { type Scope, scopeAs } from '../scope.ts';
import type { User } from '../users/user.ts';
import { defaultOf, licenseBareDevices } from './defaults.ts';
import { isExpired, type License } from './license.ts';
import { endSeat, hasRoomFor, isCarried, putOnDevices, setSeat } from './seats.ts';

interface Assignment {
  /** Without them, all of the user's devices that are not wiped. */
  deviceIds?: number[];
  /** The user keeps the seat without a device. */
  reserve?: boolean;
  changeId?: string;
}

export function assignSeat(scope: Scope, user: User, license: License, assignment: Assignment = {}): void {
  const { deviceIds, reserve, changeId } = assignment;
  if (license.status === 'disabled') throw new Refusal('licenseUnknown', 'the licence is disabled');
  if (isExpired(license, scope.now())) throw new Refusal('licenseExpired', 'the licence has expired');
  const chosen = chooseDevices(scope.db, user, deviceIds);
  const devices = chosen.filter(({ status }) => status !== 'wiped');
  if (deviceIds && devices.length < chosen.length)
    throw new Refusal('deviceUnknown', 'a wiped device cannot carry a licence');
  if (devices.length === 0 && !reserve) throw new Refusal('deviceUnknown', 'the user has no device');
  if (!hasRoomFor(scope.db, user, license)) throw new Refusal('licenseInUse', 'the licence has no free seat');
  putOnDevices(scope, user, devices, license);
  if (reserve) setSeat(scope, user, license, 'reserved');
  const details = { devices: devices.map(({ id }) => id), reserved: reserve || undefined };
  record(scope, 'license.assigned', { user, license, changeId, details });
}

/** As an admin does it: on all the user's devices, and reserved if they have none. */
export function giveSeat(scope: Scope, user: User, license: License): void {
  assignSeat(scope, user, license, { reserve: hasNoDevice(scope.db, user) });
}

/** The user's devices go back to their default. The default itself stays on them, and then this returns false. */
export function withdrawSeat(scope: Scope, user: User, license: License): boolean {
  const ofUser = scopeAs(scope, user.provider);
  if (defaultOf(ofUser, user)?.id === license.id && isCarried(scope.db, user, license)) {
    setSeat(scope, user, license, 'device');
    return false;
  }
  endSeat(scope, user, license);
  licenseBareDevices(ofUser, user);
  return true;
}
