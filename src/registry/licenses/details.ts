import { fold } from '../../text/fold.ts';
import type { Scope } from '../scope.ts';
import { checkEmail, checkLanguage, checkLine } from '../values.ts';
import { checkLicenseReference } from './find.ts';
import { changeLicense, type Note } from './journal.ts';
import type { License } from './license.ts';

export function setLicenseReference(scope: Scope, license: License, text: string, note: Note): void {
  changeLicense(scope, license, { reference: checkLicenseReference(scope, text, license) }, note);
}

export function setLicenseContract(scope: Scope, license: License, text: string, note: Note): void {
  changeLicense(scope, license, { contract: checkLine('the contract number', text) }, note);
}

/** A temporary password that went to the old address stops working. */
export function setLicenseEmail(scope: Scope, license: License, text: string, note: Note): void {
  const email = checkEmail(text);
  const temporaryPassword = fold(email) === fold(license.email) ? license.temporaryPassword : null;
  changeLicense(scope, license, { email, temporaryPassword }, note);
}

export function setLicenseLanguage(scope: Scope, license: License, text: string, note: Note): void {
  changeLicense(scope, license, { language: checkLanguage(text) }, note);
}

export function setLicenseType(scope: Scope, license: License, type: number, note: Note): void {
  changeLicense(scope, license, { type }, note);
}

export function setLicenseExpiry(scope: Scope, license: License, validUntil: string | null, note: Note): void {
  changeLicense(scope, license, { validUntil }, note);
}
