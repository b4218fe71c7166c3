// A user's default is their own if they have one, else the provider's shared one. Expiry needs no command, so a
// default that has stopped serving is replaced when somebody next looks.
import { type Device, devicesOf } from '../devices/device.ts';
import type { Scope } from '../scope.ts';
import type { User } from '../users/user.ts';
import { issueLicense } from './issue.ts';
import { changeLicense } from './journal.ts';
import { isInForce, isPersonal, type License, licenseById, licenseByKey, licensesOwnedBy } from './license.ts';
import { carry, hasRoomFor } from './seats.ts';

export interface Holdings {
  /** Those that the user owns, and the default. */
  licenses: License[];
  default: License | undefined;
}

/** The licence that DEFAULT_LICENSEKEY names, if it can be a default. */
export function sharedDefault({ db, provider }: Scope): License | undefined {
  const license = provider.DEFAULT_LICENSEKEY ? licenseByKey(db, provider.DEFAULT_LICENSEKEY) : undefined;
  const fits = license?.provider === provider.code && license.product === 'client' && license.status !== 'deleted';
  return fits ? license : undefined;
}

export function defaultOf(scope: Scope, user: User, owned = licensesOwnedBy(scope.db, user)): License | undefined {
  return owned.find(({ isDefault }) => isDefault) ?? sharedDefault(scope);
}

export function holdingsOf(scope: Scope, user: User): Holdings {
  const owned = licensesOwnedBy(scope.db, user);
  const current = defaultOf(scope, user, owned);
  const serves = current !== undefined && isInForce(current, scope.now());
  if (!serves && ((!current && scope.provider.CreateDefaultLicense) || hasDeviceOnDefault(scope, user))) {
    giveFreeDefault(scope, user);
    return holdingsOf(scope, user);
  }
  return {
    licenses: current && !owned.some(({ id }) => id === current.id) ? [current, ...owned] : owned,
    default: current,
  };
}

/** Replaces the user's default with a new free licence of the acting provider. */
export function giveFreeDefault(scope: Scope, user: User, reference = ''): License {
  const former = licensesOwnedBy(scope.db, user).find(({ isDefault }) => isDefault);
  if (former) changeLicense(scope, former, { isDefault: 0 }, {});
  const features = scope.provider.DEFAULT_FREE_FEATURE;
  const terms = { product: 'client', type: 0, features, seatLimit: 1, reference } as const;
  return issueLicense(scope, terms, { owner: user, isDefault: true }, {});
}

/** As `giveFreeDefault`, and the devices that carried `former` move over. */
export function switchDefault(scope: Scope, user: User, former: License | undefined, reference = ''): License {
  const license = giveFreeDefault(scope, user, reference);
  const devices = devicesOf(scope.db, user).filter(({ licenseId }) => licenseId === former?.id);
  carry(scope, user, devices, license);
  return license;
}

/** The default, for a change that must touch this user alone. */
export function personalDefault(scope: Scope, user: User): License {
  const current = holdingsOf(scope, user).default;
  return current && isPersonal(scope.provider, current) ? current : switchDefault(scope, user, current);
}

function usableDefault(scope: Scope, user: User): License | undefined {
  const current = defaultOf(scope, user);
  return current && isInForce(current, scope.now()) && hasRoomFor(scope.db, user, current) ? current : undefined;
}

/** Gives the default to each of the user's devices that carries nothing. */
export function equipDevices(scope: Scope, user: User): void {
  const bare = devicesOf(scope.db, user).filter(({ status, licenseId }) => licenseId === null && status !== 'wiped');
  if (bare.length === 0) return;
  const mayCreate = scope.provider.CreateDefaultLicense || bare.some(isInUse);
  carry(scope, user, bare, usableDefault(scope, user) ?? (mayCreate ? giveFreeDefault(scope, user) : undefined));
}

/** The licence that a device works under: the one it carries, or the default while that is disabled or expired. */
export function reportedLicense(scope: Scope, user: User, device: Device): License | undefined {
  return carriedInForce(scope, device) ?? (device.status === 'wiped' ? undefined : standIn(scope, user, device));
}

function standIn(scope: Scope, user: User, device: Device): License | undefined {
  return usableDefault(scope, user) ?? (isInUse(device) ? giveFreeDefault(scope, user) : undefined);
}

function carriedInForce({ db, now }: Scope, { licenseId }: Device): License | undefined {
  const license = licenseById(db, licenseId);
  return license && isInForce(license, now()) ? license : undefined;
}

function hasDeviceOnDefault(scope: Scope, user: User): boolean {
  return devicesOf(scope.db, user).some((device) => isInUse(device) && !carriedInForce(scope, device));
}

function isInUse({ status }: Device): boolean {
  return status === 'activated' || status === 'towipe';
}
