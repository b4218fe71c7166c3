// Takes and frees seats, so that each user holds those that their devices need. Every change of a user's devices, seats
// or default ends with `settle`, and every change of a licence with `reconsider`.

import { providerOf } from '../../config/config.ts';
import { type Device, liveDevicesOf } from '../devices/device.ts';
import { record } from '../history/record.ts';
import { type Scope, scopeAs, spend } from '../scope.ts';
import { type User, userById } from '../users/user.ts';
import { choicesOf, defaultOf, ranked, rankOf, wouldServe } from './entitlement.ts';
import { isInForce, isSharedDefault, type License, ownDefault } from './license.ts';
import { callNext, dequeue, enqueue, nextInQueue, queueHolders, queueSharers } from './seat-queue.ts';
import {
  hasFreeSeat,
  heldSeatsOf,
  isHeld,
  isLeftOut,
  markStandIn,
  type SeatedLicense,
  seatsOf,
  setSeat,
  unassign,
} from './seats.ts';
import { RESTRICTED } from './terms.ts';

interface Standing {
  devices: Device[];
  fallback: License | undefined;
  seats: SeatedLicense[];
}

/** So many are settled in one transaction. What a command leaves, the server does in the background. */
const USERS_AT_ONCE = 100;
/** Queueing so many holders takes as long as one history entry. */
const HOLDERS_PER_ENTRY = 20;

/**
 * Frees the user's seats that no device can use, and takes the one on their default if a device needs it. `freed` is
 * what becomes of a freed seat. Returns the devices that are left with no licence at all.
 */
export function settle(scope: Scope, user: User, freed?: 'vacated'): Device[] {
  const standing = standingOf(scope, user);
  const { devices, fallback, seats } = standing;
  const isBound = ({ licenseId }: Device): boolean =>
    seats.some((seat) => seat.id === licenseId && isInForce(seat, scope.now()));
  const canUse = (device: Device, seat: SeatedLicense): boolean =>
    device.licenseId === seat.id || !(isBound(device) || isLeftOut(device, seat));
  const unused = seats.filter(
    (seat) => seat.id !== fallback?.id && seat.seat !== 'reserved' && !devices.some((device) => canUse(device, seat)),
  );
  for (const seat of unused) endSeat(scope, user, seat, freed);
  return settleDefault(scope, user, { ...standing, seats: seats.filter((seat) => !unused.includes(seat)) }, freed);
}

function standingOf(scope: Scope, user: User): Standing {
  const { db } = scope;
  return { devices: liveDevicesOf(db, user), fallback: settledDefault(scope, user), seats: heldSeatsOf(db, user) };
}

/** The part of `settle` that also follows what happens to others, which must end no other seat. */
function settleDefault(scope: Scope, user: User, { devices, fallback, seats }: Standing, freed?: 'vacated'): Device[] {
  const { db, now } = scope;
  const own = seats.find(({ id }) => id === fallback?.id);
  const others = seats.filter((seat) => seat !== own);
  const bare = devices.filter((device) => device.licenseId === null && choicesOf(device, others).length === 0);
  dequeue(db, user.id);
  if (!fallback) return bare;

  const needsIt = (device: Device): boolean =>
    device.licenseId === fallback.id ||
    (Boolean(fallback.isPaid) && wouldServe(device, fallback, own?.isStandIn ? others : seats, now()));
  const isNeeded = bare.length > 0 || devices.some(needsIt);
  let isSeated = own !== undefined;
  if (own && !isNeeded && own.seat !== 'reserved') endSeat(scope, user, own, freed);
  // A disabled user would only keep a seat from somebody who can use it.
  if (!own && isNeeded && (bare.length > 0 || !user.disabled)) {
    isSeated = hasFreeSeat(fallback) && (bare.length > 0 || isInForce(fallback, now()));
    if (isSeated) setSeat(scope, user, fallback, 'device');
    else if (fallback.isPaid) enqueue(db, user.id, fallback.id);
    if (isSeated && others.length > 0) markStandIn(scope, user, fallback);
  }
  if (fallback.isPaid && hasFreeSeat(fallback) && isInForce(fallback, now())) offerSeat(scope, fallback);
  return isSeated ? [] : bare;
}

/** Also stores that a provisional default has given way, so that exports and webhooks say so. */
function settledDefault(scope: Scope, user: User): License | undefined {
  const own = ownDefault(scope.db, user);
  const fallback = defaultOf(scopeAs(scope, user.provider), user, own);
  if (own && own.id !== fallback?.id) {
    scope.db.update('licenses', own, { isDefault: 0, isProvisional: 0 });
    record(scope, 'license.changed', { license: own, user, details: { isdefault: 0 }, previous: { isdefault: 1 } });
  }
  return fallback;
}

/** For a new device: takes back the vacated seats that the user would hold, had it come before the last one went. */
export function reclaimSeats(scope: Scope, user: User): void {
  const seats = seatsOf(scope.db, user);
  if (seats.every(({ seat }) => isHeld(seat))) return;
  const fallback = defaultOf(scope, user);
  const open = ranked(seats.filter((it) => isHeld(it.seat) || (hasFreeSeat(it) && !it.isStandIn)));
  const place = open.findIndex((license) => isInForce(license, scope.now()));
  const serving = open[place];
  // A seat that is taken back is the newest. So the best comes last, and none may pass an equal one that is held.
  const isWanted = (license: SeatedLicense, index: number): boolean => {
    if (!serving || index <= place) return license === serving || license.id !== fallback?.id;
    const passes = isHeld(serving.seat) && rankOf(license) === rankOf(serving);
    return Boolean(license.isPaid) && license.id !== fallback?.id && !passes;
  };
  for (const license of open.filter(isWanted).reverse()) {
    if (!isHeld(license.seat)) setSeat(scope, user, license, 'device');
  }
}

/** Whoever has just bought a feature for their default gets it, also if they hold an equal seat. */
function bringForward(scope: Scope, license: License): void {
  const owner = userById(scope.db, license.ownerId) as User;
  const seats = heldSeatsOf(scope.db, owner);
  if (seats.some(({ id }) => id === license.id) || !hasFreeSeat(license) || !isInForce(license, scope.now())) return;
  const withIt: SeatedLicense[] = [{ ...license, seat: 'device', leftOut: '[]', isStandIn: 0 }, ...seats];
  if (liveDevicesOf(scope.db, owner).some((device) => wouldServe(device, license, withIt, scope.now())))
    setSeat(scope, owner, license, 'device');
}

/** Ends a seat of any kind, and with it the shop's choice of that licence for a device. */
export function endSeat(scope: Scope, user: User, license: License, freed?: 'vacated'): void {
  unassign(scope, user, license);
  setSeat(scope, user, license, freed);
  offerSeat(scope, license);
}

function offerSeat(scope: Scope, license: License): void {
  if (license.isPaid && callNext(scope.db, license.id)) settleQueueLater(scope);
}

/** Finds those whom the change of a licence concerns. `before` is undefined for a new one. */
export function reconsider(scope: Scope, license: License, before?: License): void {
  const { db, config, now } = scope;
  const hasNewRank = !before || rankOf(before) !== rankOf(license);
  if (hasNewRank && isSharedDefault(providerOf(config, license.provider), license)) {
    queueSharers(scopeAs(scope, license.provider));
    settleQueueLater(scope);
  }
  if (!before) return;
  if (license.isDefault && license.ownerId && license.features !== before.features) {
    if (license.features & ~before.features & ~RESTRICTED) bringForward(scope, license);
    enqueue(db, license.ownerId);
    settleQueueLater(scope);
  }
  const hasTurned = isInForce(before, now()) !== isInForce(license, now());
  if ((hasNewRank || hasTurned) && license.status !== 'deleted') {
    spend(scope, Math.floor(license.used / HOLDERS_PER_ENTRY));
    if (queueHolders(scope, license.id)) settleQueueLater(scope);
  }
  if (hasTurned || license.seatLimit > before.seatLimit) offerSeat(scope, license);
}

/** Not at once: the command may free a seat only to give it to somebody, or to lower the limit. */
function settleQueueLater(scope: Scope): void {
  scope.db.finishWith(() => settleQueue(scope));
}

/** Lowest user id first. */
export function settleQueue(scope: Scope): void {
  for (let count = 0; count < USERS_AT_ONCE; count++) {
    const user = userById(scope.db, nextInQueue(scope.db) ?? null);
    if (!user) return;
    settleDefault(scope, user, standingOf(scope, user));
  }
}
