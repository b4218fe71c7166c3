import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { type Lock, lockOf, unlock } from '../secrets/lockout.ts';
import { randomTemporaryPassword } from '../secrets/random.ts';
import { changeLicense, type Note } from './journal.ts';
import type { License } from './license.ts';
import { mailLicenseHolder } from './mail.ts';

export function licenseLock(scope: Scope, license: License): Lock {
  return lockOf(scope, 'license', license.id);
}

export function resetLicensePassword(scope: Scope, license: License, note: Note): void {
  const temporaryPassword = license.temporaryPassword ?? randomTemporaryPassword();
  if (!mailLicenseHolder(scope, license, 'web-newlicensepassword', { PASSWORD: temporaryPassword })) {
    throw new Refusal('emailInvalid', 'the licence has neither an address nor an owner');
  }
  changeLicense(scope, license, { passwordHash: null, temporaryPassword }, note);
}

export function setLicensePassword(scope: Scope, license: License, passwordHash: string, note: Note): void {
  unlock(scope, licenseLock(scope, license));
  changeLicense(scope, license, { passwordHash, temporaryPassword: null }, note);
}
