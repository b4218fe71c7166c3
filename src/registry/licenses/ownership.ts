import { flag } from '../../db/database.ts';
import { fold } from '../../text/fold.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import type { User } from '../users/user.ts';
import { defaultOf } from './defaults.ts';
import { setLicenseEmail } from './details.ts';
import { issueLicense, type Terms } from './issue.ts';
import { changeLicense, type Note } from './journal.ts';
import { isPersonal, type License, licensesOwnedBy } from './license.ts';
import { mailLicenseHolder } from './mail.ts';
import { deleteLicense } from './status.ts';

function becomesDefault(scope: Scope, owner: User, { product }: Pick<License, 'product'>): boolean {
  return product === 'client' && !defaultOf(scope, owner);
}

export function createLicense(scope: Scope, terms: Terms, owner: User | undefined, note: Note): License {
  return issueLicense(scope, terms, { owner, isDefault: owner && becomesDefault(scope, owner, terms) }, note);
}

export function assignOwner(scope: Scope, license: License, owner: User, note: Note): void {
  if (license.ownerId === owner.id) return;
  if (license.ownerId !== null) throw new Refusal('licenseInUse', 'the licence has another owner');
  const { id: ownerId, email, language } = owner;
  changeLicense(
    scope,
    license,
    { ownerId, email, language, isDefault: flag(becomesDefault(scope, owner, license)) },
    note,
  );
}

/** Devices that carry the licence keep it. */
export function removeOwner(scope: Scope, license: License, { changeId, sendMail }: Note): void {
  if (license.ownerId === null) return;
  // First, while it still has an address.
  if (sendMail) mailLicenseHolder(scope, license, 'web-licensechanged');
  const unowned = {
    ownerId: null,
    isDefault: 0,
    isStandIn: 0,
    email: '',
    language: '',
    passwordHash: null,
    temporaryPassword: null,
  } as const;
  changeLicense(scope, license, unowned, { changeId });
}

/** For a user who is being removed. A shared licence, or another provider's, is never deleted with them. */
export function disownLicenses(scope: Scope, user: User, deleteThem: boolean): void {
  for (const license of licensesOwnedBy(scope.db, user)) {
    if (deleteThem && license.status !== 'deleted' && isPersonal(scope.provider, license))
      deleteLicense(scope, license, {});
    removeOwner(scope, license, {});
  }
}

/** A licence that copied its owner's address follows it, or its passwords would be mailed to the old one. */
export function followOwnerAddress(scope: Scope, owner: User, former: string): void {
  for (const license of licensesOwnedBy(scope.db, owner)) {
    if (license.status === 'deleted' || fold(license.email) !== fold(former)) continue;
    if (isPersonal(scope.provider, license)) setLicenseEmail(scope, license, owner.email, {});
    // Not ours to change, but what was mailed to the old address must still stop working.
    else if (license.temporaryPassword) changeLicense(scope, license, { temporaryPassword: null }, {});
  }
}
