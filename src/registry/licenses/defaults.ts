// A user's default licence, and what their devices work under. docs/licenses.md has the rules.

import { NotWriting } from '../../db/database.ts';
import { type Device, devicesOf } from '../devices/device.ts';
import { Refusal } from '../refusal.ts';
import { type Scope, scopeAs } from '../scope.ts';
import { type User, userById } from '../users/user.ts';
import {
  canBeDefault,
  isInForce,
  isPaid,
  isPersonal,
  type License,
  licenseById,
  licenseByKey,
  ownDefault,
} from './license.ts';
import { insertLicense, type Terms, updateLicense } from './records.ts';
import { endSeat, hasRoomFor, putOnDevices, seatsOf } from './seats.ts';
import { isPerpetualType } from './terms.ts';

/** The licence that DEFAULT_LICENSEKEY names, if it can be a default. */
export function sharedDefault({ db, provider }: Scope): License | undefined {
  const license = provider.DEFAULT_LICENSEKEY ? licenseByKey(db, provider.DEFAULT_LICENSEKEY) : undefined;
  const fits = license?.provider === provider.code && canBeDefault(license);
  return fits ? license : undefined;
}

/** The user's own, else the shared one; in force or not. */
export function defaultOf(scope: Scope, user: User): License | undefined {
  return ownDefault(scope.db, user) ?? sharedDefault(scope);
}

/** Creates a missing default if CreateDefaultLicense says so, with the user's date, so that it does not matter when. */
export function ensureDefault(scope: Scope, user: User, createdAt = user.createdAt): License | undefined {
  return (
    defaultOf(scope, user) ??
    (scope.provider.CreateDefaultLicense ? issueDefault(scope, user, { createdAt }) : undefined)
  );
}

/** A look-up that calls `ensureDefault`. Only if a default is really missing is it run again as a write. */
export function readWithDefaults<T>({ db }: Scope, lookUp: () => T): Promise<T> {
  return db.read(lookUp).catch((error) => (error instanceof NotWriting ? db.write(lookUp) : Promise.reject(error)));
}

/** For a user who has just lost their default, if there is one. */
export function refillDefault(scope: Scope, userId: number | null): void {
  const user = userById(scope.db, userId);
  if (user) ensureDefault(scopeAs(scope, user.provider), user, scope.now());
}

/** What a device works under. It depends on the stored rows and the date alone. */
export function entitlementOf(scope: Scope, user: User, device: Device): Pick<License, 'key' | 'features'> | undefined {
  if (device.status === 'wiped') return undefined;
  const { db, provider, now } = scope;
  const carried = licenseById(db, device.licenseId);
  const serving = [carried, defaultOf(scope, user)].find(
    (license) => license && isInForce(license, now()) && hasRoomFor(db, user, license),
  );
  const key = (serving ?? carried)?.key ?? '';
  if (user.disabled) return { key, features: 0 };
  return key ? { key, features: serving?.features ?? provider.DEFAULT_FREE_FEATURE } : undefined;
}

/** A new device gets the best licence on which its user has a seat. An expired one counts, since it may be renewed. */
export function licenseNewDevice(scope: Scope, user: User, device: { id: number }): void {
  const { db, config, now } = scope;
  const choices = [...seatsOf(db, user), ensureDefault(scope, user) ?? []]
    .flat()
    .filter((it) => hasRoomFor(db, user, it));
  const paid = choices.filter((it) => isPaid(config, it));
  const license = paid.find((it) => isInForce(it, now())) ?? paid[0] ?? choices[0];
  if (license) putOnDevices(scope, user, [device], license);
  licenseBareDevices(scope, user);
}

/** Puts the default on each device that carries nothing. If it has no room, the user gets a free default. */
export function licenseBareDevices(scope: Scope, user: User): void {
  const bare = devicesOf(scope.db, user).filter(({ status, licenseId }) => licenseId === null && status !== 'wiped');
  if (bare.length === 0) return;
  const current = ensureDefault(scope, user);
  if (current && hasRoomFor(scope.db, user, current)) putOnDevices(scope, user, bare, current);
  else if (scope.provider.CreateDefaultLicense || bare.some(({ status }) => status !== 'inactive'))
    putOnDevices(scope, user, bare, issueDefault(scope, user));
}

/** Gives the user a new default, which takes the place of `former` on their devices. */
export function replaceDefault(scope: Scope, user: User, former: License | undefined, terms?: Partial<Terms>): License {
  const license = issueDefault(scope, user, terms);
  const devices = devicesOf(scope.db, user).filter(({ licenseId }) => licenseId === former?.id);
  if (former) endSeat(scope, user, former);
  putOnDevices(scope, user, devices, license);
  return license;
}

/** The default, for a change that must touch this user alone. A shared one, or another provider's, is copied first. */
export function ensurePersonalDefault(scope: Scope, user: User, failure: 'upgradeFailed' | 'downgradeFailed'): License {
  const current = ensureDefault(scope, user) ?? issueDefault(scope, user);
  if (isPersonal(scope.provider, current)) return current;
  // A copy would outlive the original's cancellation, and miss its renewal.
  if (current.provider !== scope.provider.code && !isPerpetualType(current.type))
    throw new Refusal('invalidDistributor', "the default licence is another provider's subscription");
  if (!isInForce(current, scope.now()))
    throw new Refusal(failure, "the default licence is disabled or expired, and is not this user's alone");
  const { features, validUntil } = current;
  return replaceDefault(scope, user, current, hasRoomFor(scope.db, user, current) ? { features, validUntil } : {});
}

/** A free licence of the acting provider, except for `terms`. */
function issueDefault(scope: Scope, user: User, terms?: Partial<Terms>): License {
  const former = ownDefault(scope.db, user);
  if (former) updateLicense(scope, former, { isDefault: 0 });
  const free: Terms = { product: 'client', type: 0, features: scope.provider.DEFAULT_FREE_FEATURE, seatLimit: 1 };
  return insertLicense(scope, { ...free, ...terms }, user, true);
}
