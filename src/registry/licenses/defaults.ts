// A user's default is their own if they have one, else the provider's shared one. While it is disabled or expired, a
// free licence stands in for it. Expiry needs no command, so that one is made when somebody first looks.
import { type Device, devicesOf } from '../devices/device.ts';
import type { Scope } from '../scope.ts';
import type { User } from '../users/user.ts';
import { issueLicense, type Terms } from './issue.ts';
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

/** Even while a free licence stands in for it. */
export function realDefaultOf(scope: Scope, user: User, owned = licensesOwnedBy(scope.db, user)): License | undefined {
  return owned.find(({ isDefault }) => isDefault) ?? sharedDefault(scope);
}

export function defaultOf(scope: Scope, user: User, owned = licensesOwnedBy(scope.db, user)): License | undefined {
  const real = realDefaultOf(scope, user, owned);
  return real && isInForce(real, scope.now()) ? real : (owned.findLast(({ isStandIn }) => isStandIn) ?? real);
}

export function holdingsOf(scope: Scope, user: User): Holdings {
  const owned = licensesOwnedBy(scope.db, user);
  const current = defaultOf(scope, user, owned);
  const serves = current !== undefined && isInForce(current, scope.now());
  if (!serves && ((!current && scope.provider.CreateDefaultLicense) || hasDeviceOnDefault(scope, user))) {
    replaceDefault(scope, user);
    return holdingsOf(scope, user);
  }
  return {
    licenses: current && !owned.some(({ id }) => id === current.id) ? [current, ...owned] : owned,
    default: current,
  };
}

function freeTerms({ provider }: Scope): Terms {
  return { product: 'client', type: 0, features: provider.DEFAULT_FREE_FEATURE, seatLimit: 1 };
}

/** Replaces the user's default with a new licence of the acting provider: a free one, but for `terms`. */
export function giveDefault(scope: Scope, user: User, terms?: Partial<Terms>): License {
  dismissDefaults(scope, user);
  return issueLicense(scope, { ...freeTerms(scope), ...terms }, { owner: user, isDefault: true }, {});
}

/** A default that has only lapsed may come back, so it gets a stand-in and keeps its place. */
function replaceDefault(scope: Scope, user: User): License {
  const current = defaultOf(scope, user);
  if (!current || isInForce(current, scope.now())) return giveDefault(scope, user);
  return issueLicense(scope, freeTerms(scope), { owner: user, isStandIn: true }, {});
}

/** A stand-in that is carried or changed becomes the default for good. */
function makePermanent(scope: Scope, user: User, license: License): License {
  if (!license.isStandIn) return license;
  dismissDefaults(scope, user);
  changeLicense(scope, license, { isDefault: 1, isStandIn: 0 }, {});
  return license;
}

function dismissDefaults(scope: Scope, user: User): void {
  for (const license of licensesOwnedBy(scope.db, user).filter(({ isDefault, isStandIn }) => isDefault || isStandIn)) {
    changeLicense(scope, license, { isDefault: 0, isStandIn: 0 }, {});
  }
}

/** As `giveDefault`, and the devices that carried `former` move over. */
export function switchDefault(scope: Scope, user: User, former: License | undefined, terms?: Partial<Terms>): License {
  const license = giveDefault(scope, user, terms);
  const devices = devicesOf(scope.db, user).filter(({ licenseId }) => licenseId === former?.id);
  carry(scope, user, devices, license);
  return license;
}

/** The default, for a change that must touch this user alone. One that is not theirs to change is copied first. */
export function personalDefault(scope: Scope, user: User): License {
  const current = defaultOf(scope, user);
  if (current && isPersonal(scope.provider, current)) return makePermanent(scope, user, current);
  const granted = usableDefault(scope, user);
  return switchDefault(scope, user, current, granted && { features: granted.features, validUntil: granted.validUntil });
}

function usableDefault(scope: Scope, user: User): License | undefined {
  const current = defaultOf(scope, user);
  return current && isInForce(current, scope.now()) && hasRoomFor(scope.db, user, current) ? current : undefined;
}

/** Gives the default to each of the user's devices that carries nothing. */
export function equipDevices(scope: Scope, user: User): void {
  const bare = devicesOf(scope.db, user).filter(({ status, licenseId }) => licenseId === null && status !== 'wiped');
  if (bare.length === 0) return;
  const usable = usableDefault(scope, user);
  if (usable) carry(scope, user, bare, makePermanent(scope, user, usable));
  else if (scope.provider.CreateDefaultLicense || bare.some(isInUse))
    carry(scope, user, bare, giveDefault(scope, user));
}

/** The licence that a device works under: the one it carries, or the default while that is disabled or expired. */
export function reportedLicense(scope: Scope, user: User, device: Device): License | undefined {
  if (device.status === 'wiped') return undefined;
  return (
    carriedInForce(scope, device) ??
    usableDefault(scope, user) ??
    (isInUse(device) ? replaceDefault(scope, user) : undefined)
  );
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
