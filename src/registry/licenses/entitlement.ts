// What a device works under. It follows from the user's default, their seats, the shop's choices and the date, and is
// never stored, so it cannot depend on the way there. docs/licenses.md has the promises.

import type { Device } from '../devices/device.ts';
import type { Scope } from '../scope.ts';
import type { User } from '../users/user.ts';
import { isInForce, type License, ownDefault, sharedDefault } from './license.ts';
import { hasFreeSeat, heldSeatsOf, isLeftOut, type SeatedLicense } from './seats.ts';
import { tierOf } from './terms.ts';

export type Entitlement = Pick<License, 'key' | 'features'>;

/** The user's own, else the shared one; in force or not. */
export function defaultOf(scope: Scope, user: User, own = ownDefault(scope.db, user)): License | undefined {
  return own && !own.isProvisional ? own : (sharedDefault(scope) ?? own);
}

export function rankOf({ isPaid, features }: Pick<License, 'isPaid' | 'features'>): number {
  return isPaid ? 1 + tierOf(features) : 0;
}

/** The best first. Equals keep their order. */
export function ranked<Ranked extends License>(licenses: Ranked[]): Ranked[] {
  return licenses.toSorted((a, b) => rankOf(b) - rankOf(a));
}

/** The licences that the device can use, in force or not: the one that the shop put on it, and then the best. */
export function choicesOf(device: Device, seats: SeatedLicense[], fallback?: License): License[] {
  const open: License[] = seats.filter((seat) => !isLeftOut(device, seat));
  if (fallback && !open.some(({ id }) => id === fallback.id)) open.push(fallback);
  const isAssigned = ({ id }: License): number => Number(id === device.licenseId);
  return open.length < 2 ? open : ranked(open).sort((a, b) => isAssigned(b) - isAssigned(a));
}

/** Whether it would serve the device, were it in force. It is among `seats`, or else comes last among equals. */
export function wouldServe(device: Device, license: License, seats: SeatedLicense[], now: number): boolean {
  return choicesOf(device, seats, license).find((it) => it.id === license.id || isInForce(it, now))?.id === license.id;
}

/** The licence that serves the device, or else the one that it waits for. */
export function licenseOfDevice(scope: Scope, user: User, device: Device): License | undefined {
  if (device.status === 'wiped') return undefined;
  const seats = heldSeatsOf(scope.db, user);
  const fallback = defaultOf(scope, user);
  // Only a free licence serves a user whom it does not count.
  const mayServe =
    fallback && (seats.some(({ id }) => id === fallback.id) || (!fallback.isPaid && hasFreeSeat(fallback)));
  const choices = choicesOf(device, seats, mayServe ? fallback : undefined);
  return choices.find((license) => isInForce(license, scope.now())) ?? choices[0];
}

export function entitlementOf(scope: Scope, user: User, device: Device): Entitlement | undefined {
  if (device.status === 'wiped') return undefined;
  const license = licenseOfDevice(scope, user, device);
  if (user.disabled) return { key: license?.key ?? '', features: 0 };
  if (!license || isInForce(license, scope.now())) return license;
  return { key: license.key, features: scope.provider.DEFAULT_FREE_FEATURE };
}
