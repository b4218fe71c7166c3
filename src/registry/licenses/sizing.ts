import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { freeSeats } from './carrying.ts';
import { checkLicenseReference } from './find.ts';
import { changeLicense, type Note } from './journal.ts';
import type { License } from './license.ts';
import { seatHolders } from './seats.ts';
import { disableLicense } from './status.ts';
import { readSeats } from './terms.ts';

/** What is added or taken away. */
export interface Step {
  features?: number;
  seats?: number;
}

export function upgradeLicense(scope: Scope, license: License, { features = 0, seats = 0 }: Step, note: Note): void {
  if (license.status !== 'enabled') throw new Refusal('upgradeFailed', 'the licence is disabled');
  const seatLimit = license.seatLimit === 0 ? 0 : readSeats(String(license.seatLimit + seats));
  changeLicense(scope, license, { features: license.features | features, seatLimit }, note);
}

interface Downgrade extends Step {
  /** Frees the longest-held seats, if that is what it takes. */
  force?: boolean;
  reference?: string;
}

export function downgradeLicense(scope: Scope, license: License, downgrade: Downgrade, note: Note): void {
  const { features = 0, seats = 0, force, reference } = downgrade;
  const changes = {
    features: license.features & ~features,
    seatLimit: reducedLimit(license, seats, 'downgradeFailed', force),
    reference: reference ? checkLicenseReference(scope, reference, license) : license.reference,
  };
  const excess = seats > 0 ? Math.max(license.used - changes.seatLimit, 0) : 0;
  freeSeats(scope, license, seatHolders(scope.db, license, excess), () => changeLicense(scope, license, changes, note));
}

/** No seats means the whole licence. */
export function cancelLicense(scope: Scope, license: License, seats: number, note: Note): void {
  if (seats > 0) changeLicense(scope, license, { seatLimit: reducedLimit(license, seats, 'cancelFailed') }, note);
  else if (license.status !== 'disabled') disableLicense(scope, license, note);
}

function reducedLimit(
  license: License,
  seats: number,
  reason: 'downgradeFailed' | 'cancelFailed',
  force = false,
): number {
  const limit = license.seatLimit - seats;
  if (seats === 0) return limit;
  if (license.seatLimit === 0) throw new Refusal(reason, 'an unlimited licence stays unlimited');
  if (limit < 1) throw new Refusal(reason, 'a licence needs at least one seat');
  if (limit < license.used && !force) throw new Refusal(reason, `${license.used} seats are in use`);
  return limit;
}
