import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { freeSeats } from './carrying.ts';
import { changeLicense, type Note } from './journal.ts';
import type { License } from './license.ts';
import { seatHolders } from './seats.ts';

export function enableLicense(scope: Scope, license: License, note: Note): void {
  if (license.status !== 'disabled') throw new Refusal('licenseNotDisabled', 'the licence is not disabled');
  changeLicense(scope, license, { status: 'enabled' }, note);
}

/** Its seats are kept, and its devices report the default meanwhile. */
export function disableLicense(scope: Scope, license: License, note: Note): void {
  if (license.status === 'disabled') throw new Refusal('licenseAlreadyDisabled', 'the licence is disabled already');
  changeLicense(scope, license, { status: 'disabled' }, note);
}

export function deleteLicense(scope: Scope, license: License, note: Note): void {
  freeSeats(scope, license, seatHolders(scope.db, license), () => {
    changeLicense(
      scope,
      license,
      { status: 'deleted', isDefault: 0, isStandIn: 0, passwordHash: null, temporaryPassword: null },
      note,
    );
  });
}
