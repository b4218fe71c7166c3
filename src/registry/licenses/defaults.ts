// Issues a user's default licence, and replaces it. docs/licenses.md has the rules.

import { flag, NotWriting } from '../../db/database.ts';
import { Refusal } from '../refusal.ts';
import { type Scope, scopeAs } from '../scope.ts';
import { type User, userById } from '../users/user.ts';
import { defaultOf } from './entitlement.ts';
import {
  canBeDefault,
  isInForce,
  isPersonal,
  type License,
  licensesOwnedBy,
  ownDefault,
  sharedDefault,
} from './license.ts';
import { insertLicense, type Terms, updateLicense } from './records.ts';
import { endSeat, settle } from './seating.ts';
import { hasRoomFor } from './seats.ts';
import { isPerpetualType } from './terms.ts';

/** Makes up for a default that is missing. It is provisional and has the user's date, so that it does not matter when. */
export function ensureDefault(scope: Scope, user: User): License | undefined {
  return provideDefault(scope, user, { createdAt: user.createdAt, isProvisional: 1 });
}

/** The user's default. If they have none, it is issued if CreateDefaultLicense says so. */
export function provideDefault(scope: Scope, user: User, terms?: Partial<Terms>): License | undefined {
  return defaultOf(scope, user) ?? (scope.provider.CreateDefaultLicense ? issueDefault(scope, user, terms) : undefined);
}

/** A look-up that calls `ensureDefault`. Only if a default is really missing is it run again as a write. */
export function readWithDefaults<T>({ db }: Scope, lookUp: () => T): Promise<T> {
  return db.read(lookUp).catch((error) => (error instanceof NotWriting ? db.write(lookUp) : Promise.reject(error)));
}

/** For a user who has just lost their default, if there is one. */
export function refillDefault(scope: Scope, userId: number | null): void {
  const user = userById(scope.db, userId);
  if (!user) return;
  provideDefault(scopeAs(scope, user.provider), user);
  serve(scope, user);
}

/** Settles the user. If that leaves a device with no licence, they get a free default. */
export function serve(scope: Scope, user: User): void {
  const bare = settle(scope, user);
  if (bare.length === 0) return;
  const ofUser = scopeAs(scope, user.provider);
  if (!ofUser.provider.CreateDefaultLicense && bare.every(({ status }) => status === 'inactive')) return;
  const current = ensureDefault(ofUser, user);
  if (!current || !hasRoomFor(scope.db, user, current)) issueDefault(ofUser, user);
  settle(scope, user);
}

/** In the place of `former`, the user gets what a newcomer of the acting provider gets. */
export function switchDefault(scope: Scope, user: User, former: License | undefined, reference = ''): void {
  const isAskedFor = (license: License): boolean =>
    license.reference === reference && isPersonal(scope.provider, license) && canBeDefault(license);
  // A repeated call finds the licence that the first one made.
  const next = sharedDefault(scope) ?? (reference ? licensesOwnedBy(scope.db, user).find(isAskedFor) : undefined);
  if (!next) issueDefault(scope, user, { reference });
  else if (next.id !== ownDefault(scope.db, user)?.id) {
    dismissDefault(scope, user);
    if (isPersonal(scope.provider, next)) updateLicense(scope, next, { isDefault: 1 });
  }
  if (former && former.id !== next?.id) endSeat(scope, user, former);
}

/**
 * The default, for a change of features that must touch this user alone. A shared one, or another provider's, is copied
 * first. Undefined if `change` would leave the copy as it is, since that would only free a seat.
 */
export function personalDefault(
  scope: Scope,
  user: User,
  failure: 'upgradeFailed' | 'downgradeFailed',
  change: (features: number) => number,
): License | undefined {
  const current = ensureDefault(scope, user) ?? issueDefault(scope, user);
  if (isPersonal(scope.provider, current)) return current;
  // A copy would outlive the original's cancellation, and miss its renewal.
  if (current.provider !== scope.provider.code && !isPerpetualType(current.type))
    throw new Refusal('invalidDistributor', "the default licence is another provider's subscription");
  if (!isInForce(current, scope.now()))
    throw new Refusal(failure, "the default licence is disabled or expired, and is not this user's alone");
  const { features, validUntil, isPaid } = current;
  const terms = hasRoomFor(scope.db, user, current) ? { features, validUntil, isPaid } : freeTerms(scope);
  if (change(terms.features) === terms.features) return undefined;
  const copy = issueDefault(scope, user, terms);
  endSeat(scope, user, current);
  return copy;
}

/** The user's own default is no longer that. Their devices keep it only if it is paid. */
export function dismissDefault(scope: Scope, user: User, changes?: Partial<License>): void {
  const former = ownDefault(scope.db, user);
  if (!former) return;
  if (!former.isPaid) endSeat(scope, user, former);
  updateLicense(scope, former, { isDefault: 0, ...changes });
}

function freeTerms({ provider }: Scope): Terms {
  return { product: 'client', type: 0, features: provider.DEFAULT_FREE_FEATURE, seatLimit: 1, isPaid: 0 };
}

/** A free licence of the acting provider, except for `terms`. */
function issueDefault(scope: Scope, user: User, terms?: Partial<Terms>): License {
  dismissDefault(scope, user);
  const isProvisional = flag(scope.provider.DEFAULT_LICENSEKEY && !terms?.isPaid && !sharedDefault(scope));
  return insertLicense(scope, { ...freeTerms(scope), isProvisional, ...terms }, user, true);
}
