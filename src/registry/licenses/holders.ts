// Who holds a licence: its owner, its address, and the passwords that belong to them.
import { flag } from '../../db/database.ts';
import { emailKey } from '../../text/email.ts';
import { type Device, liveDevicesOf } from '../devices/device.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { type Lock, lockOf, unlock } from '../secrets/lockout.ts';
import { issuePasswordLink } from '../secrets/password-links.ts';
import { randomTemporaryPassword } from '../secrets/random.ts';
import { type User, userById } from '../users/user.ts';
import { deleteLicense } from './changes.ts';
import { ensureDefault, refillDefault, serve } from './defaults.ts';
import { wouldServe } from './entitlement.ts';
import { isPersonal, type License, licensesOwnedBy } from './license.ts';
import { isHeldByOwner, mailHolder } from './mail.ts';
import { insertLicense, type Note, type Terms, updateLicense } from './records.ts';
import { endSeat } from './seating.ts';
import { heldSeatsOf, isLeftOut, setSeat } from './seats.ts';

/** Part of every change of holder, so that the former holder's passwords stop working. */
const NO_PASSWORDS = { passwordHash: null, temporaryPassword: null };

/** An address that is not the owner's, such as a firm's, stays with its language. */
function withoutOwner(license: License, owner: User): Partial<License> {
  const address = isHeldByOwner(license, owner.email)
    ? { email: '', language: '' }
    : { language: license.language || owner.language };
  return { ownerId: null, isDefault: 0, ...address, ...NO_PASSWORDS };
}

function becomesDefault(scope: Scope, owner: User | undefined, { product }: Pick<License, 'product'>): boolean {
  return owner !== undefined && !ensureDefault(scope, owner) && product === 'client';
}

export function createLicense(scope: Scope, terms: Terms, owner: User | undefined, note: Note): License {
  const isDefault = becomesDefault(scope, owner, terms);
  const license = insertLicense(scope, terms, owner, isDefault, note);
  if (owner && isDefault) serve(scope, owner);
  return license;
}

export function assignOwner(scope: Scope, license: License, owner: User, note: Note): void {
  if (license.ownerId === owner.id) return;
  if (license.ownerId !== null) throw new Refusal('licenseInUse', 'the licence has another owner');
  const { id: ownerId, email } = owner;
  const isDefault = flag(becomesDefault(scope, owner, license));
  updateLicense(scope, license, { ownerId, email, language: '', isDefault, ...NO_PASSWORDS }, note);
  if (isDefault) serve(scope, owner);
}

/** The former owner keeps a seat only if a device works under the licence or waits for it, as the specification asks. */
export function removeOwner(scope: Scope, license: License, note: Note): void {
  const owner = userById(scope.db, license.ownerId);
  if (!owner) return;
  const seats = heldSeatsOf(scope.db, owner);
  const held = seats.find(({ id }) => id === license.id);
  const isOn = (device: Device): boolean =>
    held !== undefined && !isLeftOut(device, held) && wouldServe(device, license, seats, scope.now());
  const staysInUse = liveDevicesOf(scope.db, owner).some(isOn);
  const wasDefault = license.isDefault;
  updateLicense(scope, license, withoutOwner(license, owner), note);
  if (staysInUse) setSeat(scope, owner, license, 'device');
  else endSeat(scope, owner, license);
  if (wasDefault) refillDefault(scope, owner.id);
  else serve(scope, owner);
}

/** A shared licence, or another provider's, is never deleted with its owner. */
const canGoWithOwner = ({ provider }: Scope, license: License): boolean =>
  license.status !== 'deleted' && isPersonal(provider, license);

export function licensesLostWith(scope: Scope, user: User): License[] {
  return licensesOwnedBy(scope.db, user).filter((license) => canGoWithOwner(scope, license));
}

/** For a user who is being removed. */
export function releaseLicenses(scope: Scope, user: User, deleteThem: boolean): void {
  for (const license of licensesOwnedBy(scope.db, user)) {
    // No longer their default, so that deleting it gives them no new one.
    if (deleteThem && canGoWithOwner(scope, license)) deleteLicense(scope, { ...license, isDefault: 0 }, {});
    updateLicense(scope, license, withoutOwner(license, user));
  }
}

export function setLicenseEmail(scope: Scope, license: License, email: string, note: Note): void {
  const holderWith = (address: string): string =>
    emailKey(address || (userById(scope.db, license.ownerId)?.email ?? ''));
  updateLicense(scope, license, { email, ...(holderWith(email) !== holderWith(license.email) && NO_PASSWORDS) }, note);
}

/** The holder is the same person, so the password stays. What was mailed to the old address stops working. */
export function followOwnerAddress(scope: Scope, owner: User, former: string): void {
  const isNewMailbox = emailKey(owner.email) !== emailKey(former);
  for (const license of licensesOwnedBy(scope.db, owner)) {
    if (!isHeldByOwner(license, former)) continue;
    const temporaryPassword = isNewMailbox ? null : license.temporaryPassword;
    const changes = { email: license.email && owner.email, temporaryPassword };
    if (license.status === 'deleted') scope.db.update('licenses', license, changes);
    else updateLicense(scope, license, changes);
  }
}

export function licenseLock(scope: Scope, license: License): Lock {
  return lockOf(scope, 'license', license.id);
}

export function resetLicensePassword(scope: Scope, license: License, note: Note): void {
  const temporaryPassword = license.temporaryPassword ?? randomTemporaryPassword();
  const holder = { licenseId: license.id };
  const mail = {
    ...holder,
    ...issuePasswordLink(scope, holder, temporaryPassword, 'web-newlicensepassword'),
    fields: { PASSWORD: temporaryPassword },
  };
  if (!mailHolder(scope, license, 'web-newlicensepassword', mail))
    throw new Refusal('emailInvalid', 'the licence has neither an address nor an owner');
  updateLicense(scope, license, { passwordHash: null, temporaryPassword }, note);
}

export function setLicensePassword(scope: Scope, license: License, passwordHash: string, note: Note): void {
  unlock(scope, licenseLock(scope, license));
  updateLicense(scope, license, { passwordHash, temporaryPassword: null }, note);
}
