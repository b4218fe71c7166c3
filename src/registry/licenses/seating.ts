// Takes and frees seats, so that each user holds those that their devices need. Every change of a user's devices, seats
// or default ends with `settle`, and every change of a licence with `reconsider`.

import { providerOf } from '../../config/config.ts';
import { type Device, liveDevicesOf } from '../devices/device.ts';
import { record } from '../history/record.ts';
import { type Scope, scopeAs, spend } from '../scope.ts';
import { type User, userById } from '../users/user.ts';
import { choicesOf, defaultOf, ranked, rankOf } from './entitlement.ts';
import { isInForce, isSharedDefault, type License, ownDefault } from './license.ts';
import { callNext, dequeue, enqueue, nextInQueue, queueHolders, queueSharers } from './seat-queue.ts';
import {
  hasFreeSeat,
  hasRoomFor,
  heldSeatsOf,
  isHeld,
  isLeftOut,
  type SeatedLicense,
  seatsOf,
  setSeat,
  unassign,
} from './seats.ts';

/** So many are settled in one transaction. What a command leaves, the server does in the background. */
const USERS_AT_ONCE = 100;
/** Queueing so many holders takes as long as one history entry. */
const HOLDERS_PER_ENTRY = 20;

/**
 * Frees the user's seats that no device can use, and takes the one on their default if a device needs it. `freed` is
 * what becomes of a freed seat. Returns the devices that are left with no licence at all.
 */
export function settle(scope: Scope, user: User, freed?: 'vacated'): Device[] {
  const { db, now } = scope;
  const devices = liveDevicesOf(db, user);
  const fallback = settledDefault(scope, user);
  const seats = heldSeatsOf(db, user);
  const kept = seats.filter(({ id }) => id !== fallback?.id).filter((seat) => isInUse(seat, devices));
  const bare = devices.filter((device) => device.licenseId === null && choicesOf(device, kept).length === 0);
  const isNeeded = fallback && (bare.length > 0 || devices.some((device) => prefers(device, fallback, kept, now())));
  for (const seat of seats) {
    const stays = seat.id === fallback?.id ? isNeeded || seat.seat === 'reserved' : kept.includes(seat);
    if (!stays) endSeat(scope, user, seat, freed);
  }

  dequeue(db, user.id);
  if (!fallback) return bare;
  let isSeated = seats.some(({ id }) => id === fallback.id);
  // A disabled user would only keep a seat from somebody who can use it.
  if (!isSeated && isNeeded && (bare.length > 0 || !user.disabled)) {
    isSeated = hasFreeSeat(fallback) && (bare.length > 0 || isInForce(fallback, now()));
    if (isSeated) setSeat(scope, user, fallback, 'device');
    else if (fallback.isPaid) enqueue(db, user.id, fallback.id);
  }
  if (fallback.isPaid && hasFreeSeat(fallback) && isInForce(fallback, now())) offerSeat(scope, fallback);
  return isSeated ? [] : bare;
}

function isInUse(seat: SeatedLicense, devices: Device[]): boolean {
  const canUse = (device: Device): boolean =>
    device.licenseId ? device.licenseId === seat.id : !isLeftOut(device, seat);
  return seat.seat === 'reserved' || devices.some(canUse);
}

/** Whether the default would serve the device, were it in force. Among equals it comes last, which leaves its seats to others. */
function prefers(device: Device, fallback: License, seats: SeatedLicense[], now: number): boolean {
  if (device.licenseId === fallback.id) return true;
  const serves = (license: License): boolean => license === fallback || isInForce(license, now);
  return Boolean(fallback.isPaid) && choicesOf(device, seats, fallback).find(serves) === fallback;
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

/** For a new device: takes back the vacated seat that would serve it, and better ones that may yet be renewed. */
export function reclaimSeats(scope: Scope, user: User): void {
  const seats = seatsOf(scope.db, user);
  if (seats.every(({ seat }) => isHeld(seat))) return;
  const fallback = defaultOf(scope, user);
  const all: (License | SeatedLicense)[] = [
    ...seats.filter(({ id }) => id !== fallback?.id),
    ...(fallback ? [fallback] : []),
  ];
  const choices = ranked(all.filter((license) => hasRoomFor(scope.db, user, license)));
  const serving = choices.findIndex((license) => isInForce(license, scope.now()));
  // The best is taken last, so that it is the newest.
  for (const license of choices.slice(0, serving + 1 || undefined).reverse()) {
    if ('seat' in license && !isHeld(license.seat)) setSeat(scope, user, license, 'device');
  }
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
    settle(scope, user);
  }
}
