// Gives out the seats that no command asks for: after a lapse at midnight, and when the shared default is another.

import { providerOf } from '../../config/config.ts';
import { type Registry, type Scope, scopeOf } from '../scope.ts';
import {
  hasNewSharedDefault,
  nextInQueue,
  noteLapsesSeen,
  queueHolders,
  queueSharers,
  unseenLapses,
} from './seat-queue.ts';
import { settleQueue } from './seating.ts';

/** Small, so that no call waits long behind one. */
const LICENSES_AT_ONCE = 500;

/** Resolves once every user is settled. While nothing is due, it only reads a few index entries. */
export async function catchUpOnSeats(registry: Registry, signal?: AbortSignal): Promise<void> {
  const { db, config } = registry;
  // It acts for no provider, so each is told who it is.
  const scopeFor = (code: string): Scope => ({
    ...scopeOf(registry, providerOf(config, code), 'server'),
    actorProvider: null,
  });
  async function repeatWhile(isDue: () => unknown, work: () => void): Promise<void> {
    while (!signal?.aborted && isDue()) await db.write(work);
  }

  // All are queued before any is settled, so that the lowest id comes first.
  const time = registry.now();
  const lapses = unseenLapses(registry);
  await repeatWhile(
    () => lapses.length > 0,
    () => {
      for (const id of lapses.splice(0, LICENSES_AT_ONCE)) queueHolders(registry, id);
      if (lapses.length === 0) noteLapsesSeen(registry, time);
    },
  );
  for (const scope of config.providers.keys().map(scopeFor)) {
    await repeatWhile(
      () => hasNewSharedDefault(scope),
      () => queueSharers(scope),
    );
  }
  await repeatWhile(
    () => nextInQueue(db),
    () => settleQueue(scopeFor(config.defaultProvider.code)),
  );
}
