import { setTimeout as sleep } from 'node:timers/promises';
import { isBusy, isStorageError } from '../db/connection.ts';
import type { Database } from '../db/database.ts';
import { IS_INDEX_BEHIND, indexNextEntries } from '../db/search-index.ts';

/** Small, because removing one text from the index can take more than a millisecond, and calls wait meanwhile. */
const BATCH_SIZE = 20;
/** Most entries, such as those of seats and devices, change no text, and are quick to pass over. */
const MAX_BATCHES_AT_ONCE = 25;
/** In milliseconds. Calls come first: a busy server catches up later. */
const PAUSES = { idle: 2, busy: 1000 };

function indexSome(db: Database): void {
  let changed = 0;
  for (let batch = 0; batch < MAX_BATCHES_AT_ONCE && changed < BATCH_SIZE / 2; batch++)
    changed += indexNextEntries(db.connection, BATCH_SIZE);
}

/** Resolves when the search index has caught up with the history. */
export async function updateSearchIndex(db: Database, signal?: AbortSignal): Promise<void> {
  let pause = PAUSES.idle;
  while (!signal?.aborted && db.get(IS_INDEX_BEHIND)) {
    try {
      await db.write(() => indexSome(db));
    } catch (error) {
      // Searches stay right without it, and the calls report these troubles.
      if (isBusy(error) || isStorageError(error)) return;
      throw error;
    }
    const before = performance.eventLoopUtilization();
    await sleep(pause);
    pause = performance.eventLoopUtilization(before).utilization > 0.4 ? PAUSES.busy : PAUSES.idle;
  }
}
