// After a move, a user and their licence belong to different providers. This is what each of the two may still do.

import { NAMING_FIELDS } from '../../db/profile.ts';
import { ENTRIES_OF_USER } from '../history/record.ts';
import { Refusal } from '../refusal.ts';
import { noteSubject, type Scope } from '../scope.ts';
import { findUser, findUserAnywhere, isNamed, refuseStranger, type UserNames } from '../users/find.ts';
import { type User, userById } from '../users/user.ts';
import { type LicenseNames, lookUpLicense, requireOwn } from './find.ts';
import { type License, requireNotDeleted } from './license.ts';
import { seatOn } from './seats.ts';

/** A licence that the user's provider may put on their devices: its own, or one that they own since before a move. */
export function requireAssignable(scope: Scope, user: User, found: License | undefined): License {
  return requireNotDeleted(found?.ownerId === user.id ? found : requireOwn(scope, found));
}

/** The seller may go on naming a licence's owner after they have moved to another provider. */
function movedOwner(scope: Scope, license: License | undefined, names: UserNames): User | undefined {
  const owner = license?.provider === scope.provider.code ? userById(scope.db, license.ownerId) : undefined;
  return owner && owner.provider !== scope.provider.code && isNamed(asLastKnown(scope, owner), names)
    ? noteSubject(scope, owner)
    : undefined;
}

/** With the reference and authid that they had when they left the acting provider. Later ones are not its to guess. */
function asLastKnown({ db, provider }: Scope, user: User): User {
  const sql = `SELECT provider, details, previous FROM (${ENTRIES_OF_USER}) CROSS JOIN history ON id = entry
    WHERE type IN ('user.changed', 'user.moved') ORDER BY id DESC`;
  const known = { ...user };
  for (const entry of db.all<Record<'provider' | 'details', string> & { previous: string | null }>(sql, user.id)) {
    if (entry.provider === provider.code) return known;
    const [details, previous] = [JSON.parse(entry.details), JSON.parse(entry.previous ?? '{}')];
    for (const { key, tag } of NAMING_FIELDS) if (tag in details) known[key] = previous[tag] ?? '';
  }
  return { ...user, ...Object.fromEntries(NAMING_FIELDS.map(({ key }) => [key, ''])) };
}

/** One of the acting provider's licences. If a user is named, they must pass `requireStatus`, and own it. */
export function requireOwner(
  scope: Scope,
  found: License | undefined,
  names: UserNames | undefined,
  requireStatus: (user: User) => User,
): License {
  const user = names && requireStatus(movedOwner(scope, found, names) ?? findUser(scope, names));
  const license = requireOwn(scope, found);
  if (user && license.ownerId !== user.id) throw new Refusal('licenseUnknown', 'the user does not own that licence');
  return license;
}

/** The user's provider and the licence's may each take a seat away, but only if the user owns it or has a seat on it. */
export function findSeat(scope: Scope, userNames: UserNames, names: LicenseNames): { user: User; license: License } {
  const found = lookUpLicense(scope, names);
  const isOwnLicense = found?.provider === scope.provider.code;
  if (found && isOwnLicense) requireNotDeleted(found);
  const user = movedOwner(scope, found, userNames) ?? findUserAnywhere(scope, userNames);
  const areTied = found !== undefined && (found.ownerId === user.id || seatOn(scope.db, user, found) !== undefined);
  if (user.provider !== scope.provider.code && !(isOwnLicense && areTied)) refuseStranger(scope, user);
  return { user, license: requireNotDeleted(areTied ? found : requireOwn(scope, found)) };
}
