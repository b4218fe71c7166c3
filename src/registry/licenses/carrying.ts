import { chooseDevices, devicesOf } from '../devices/device.ts';
import { record } from '../history/record.ts';
import { Refusal } from '../refusal.ts';
import { type Scope, scopeAs } from '../scope.ts';
import { type User, userById } from '../users/user.ts';
import { defaultOf, equipDevices, realDefaultOf } from './defaults.ts';
import { isExpired, type License, licenseById } from './license.ts';
import { carry, hasRoomFor, holdsSeat } from './seats.ts';

/** With no ids, all of the user's devices that are not wiped. */
export function assignToDevices(scope: Scope, user: User, license: License, ids?: number[], changeId = ''): void {
  if (license.status === 'disabled') throw new Refusal('licenseUnknown', 'the licence is disabled');
  if (isExpired(license, scope.now())) throw new Refusal('licenseExpired', 'the licence has expired');
  const chosen = chooseDevices(scope.db, user, ids);
  const devices = chosen.filter(({ status }) => status !== 'wiped');
  if (ids && devices.length < chosen.length)
    throw new Refusal('deviceUnknown', 'a wiped device cannot carry a licence');
  if (devices.length === 0) throw new Refusal('deviceUnknown', 'the user has no device');
  if (!hasRoomFor(scope.db, user, license)) throw new Refusal('licenseInUse', 'the licence has no free seat');
  carry(scope, user, devices, license);
  record(scope, 'license.assigned', {
    user,
    license,
    changeId,
    details: { devices: devices.map(({ id }) => id) },
  });
}

/** The user's devices go back to the default, which itself cannot be taken away. Returns whether a seat was freed. */
export function withdrawLicense(scope: Scope, user: User, license: License): boolean {
  const ofUser = scopeAs(scope, user.provider);
  const isDefault = [defaultOf(ofUser, user), realDefaultOf(ofUser, user)].some((found) => found?.id === license.id);
  if (isDefault || !holdsSeat(scope.db, user, license)) return false;
  freeSeats(scope, license, [user.id], () => {});
  return true;
}

/**
 * Takes a licence off these users' devices, and gives them their defaults. `change` runs in between, so that a licence
 * that it shrinks or deletes is not handed straight back as somebody's default.
 */
export function freeSeats(scope: Scope, license: License, userIds: number[], change: () => void): void {
  const eachUser = (act: (scope: Scope, user: User) => void): void => {
    for (const id of userIds) {
      const user = userById(scope.db, id) as User;
      act(scopeAs(scope, user.provider), user);
    }
  };
  eachUser((scope, user) => {
    carry(
      scope,
      user,
      devicesOf(scope.db, user).filter(({ licenseId }) => licenseId === license.id),
      undefined,
    );
  });
  Object.assign(license, licenseById(scope.db, license.id));
  change();
  eachUser(equipDevices);
}
