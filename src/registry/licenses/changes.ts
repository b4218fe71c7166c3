// Changes to a licence's features, seats and status.
import { Refusal } from '../refusal.ts';
import { type Scope, scopeAs, spend } from '../scope.ts';
import { type User, userById } from '../users/user.ts';
import { personalDefault, provideDefault, serve } from './defaults.ts';
import type { License } from './license.ts';
import { type Note, updateLicense } from './records.ts';
import { endSeat } from './seating.ts';
import { endVacatedSeats, seatHolders } from './seats.ts';
import { readSeats } from './terms.ts';

/** What is added or taken away. */
interface Step {
  features?: number;
  seats?: number;
}

interface Downgrade extends Step {
  /** Frees the longest-held seats, if that is what it takes. */
  force?: boolean;
  reference?: string;
}

export function upgradeLicense(scope: Scope, license: License, step: Step & { validUntil?: string }, note: Note): void {
  const { features = 0, seats = 0, ...renewal } = step;
  if (license.status !== 'enabled') throw new Refusal('upgradeFailed', 'the licence is disabled');
  const seatLimit = license.seatLimit === 0 ? 0 : readSeats(String(license.seatLimit + seats));
  updateLicense(scope, license, { features: license.features | features, seatLimit, ...renewal }, note);
}

export function downgradeLicense(scope: Scope, license: License, downgrade: Downgrade, note: Note): void {
  const { features = 0, seats = 0, force, reference } = downgrade;
  const changes = {
    features: license.features & ~features,
    seatLimit: reducedLimit(license, seats, 'downgradeFailed', force),
    ...(reference && { reference }),
  };
  const excess = Math.max(license.used - changes.seatLimit, 0);
  const evicted = force && seats > 0 ? evict(scope, license, excess) : [];
  updateLicense(scope, license, changes, note);
  for (const user of evicted) serve(scope, user);
}

export function upgradeDefault(scope: Scope, user: User, features: number, note: Note): void {
  const license = personalDefault(scope, user, 'upgradeFailed', (present) => present | features);
  if (license) upgradeLicense(scope, license, { features }, note);
  serve(scope, user);
}

export function downgradeDefault(scope: Scope, user: User, features: number, note: Note): void {
  const license = personalDefault(scope, user, 'downgradeFailed', (present) => present & ~features);
  if (license) downgradeLicense(scope, license, { features }, note);
  serve(scope, user);
}

/** No seats means the whole licence. */
export function cancelLicense(scope: Scope, license: License, seats: number, note: Note): void {
  if (seats > 0) updateLicense(scope, license, { seatLimit: reducedLimit(license, seats, 'cancelFailed') }, note);
  else if (license.status !== 'disabled') disableLicense(scope, license, note);
}

export function enableLicense(scope: Scope, license: License, note: Note): void {
  if (license.status !== 'disabled') throw new Refusal('licenseNotDisabled', 'the licence is not disabled');
  updateLicense(scope, license, { status: 'enabled' }, note);
}

/** It keeps its seats, and stays a default. */
export function disableLicense(scope: Scope, license: License, note: Note): void {
  if (license.status === 'disabled') throw new Refusal('licenseAlreadyDisabled', 'the licence is disabled already');
  updateLicense(scope, license, { status: 'disabled' }, note);
}

export function deleteLicense(scope: Scope, license: License, note: Note): void {
  const evicted = evict(scope, license);
  const defaultOwnerId = license.isDefault ? license.ownerId : null;
  updateLicense(scope, license, { status: 'deleted', isDefault: 0, passwordHash: null, temporaryPassword: null }, note);
  const owner = userById(scope.db, defaultOwnerId);
  if (owner) provideDefault(scopeAs(scope, owner.provider), owner);
  for (const user of evicted) serve(scope, user);
  if (owner) serve(scope, owner);
}

/** Ends the longest-held seats, and those that are vacated. Returns the users who lost one, lowest id first. */
function evict(scope: Scope, license: License, count?: number): User[] {
  // Counted before the holders are read, because reading 100,000 of them would already hold up other calls.
  spend(scope, count ?? license.used);
  const users = seatHolders(scope.db, license, count);
  for (const user of users) endSeat(scope, user, license);
  endVacatedSeats(scope, license);
  return users.sort((a, b) => a.id - b.id);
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
