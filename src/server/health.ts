import { existsSync } from 'node:fs';
import { isBusy } from '../db/connection.ts';
import type { Database } from '../db/database.ts';
import { writeNote } from '../db/notes.ts';
import { causeOf } from '../runtime/errors.ts';
import { SECOND } from '../runtime/time.ts';

/** After a failure, the check writes this much, because a small write can succeed on a disk that is still full. */
const RECOVERY_BYTES = 256 * 1024;

/** Returns a check that says why the database cannot be written, or nothing. It finds out by writing. */
export function healthCheck(db: Database): () => Promise<string | undefined> {
  let lastSuccess = Number.NEGATIVE_INFINITY;
  let inProgress: Promise<string | undefined> | undefined;

  async function probe(): Promise<string | undefined> {
    if (!existsSync(db.connection.name)) return 'its file has been moved or deleted';
    const filler = db.writes.storageError ? 'x'.repeat(RECOVERY_BYTES) : '';
    try {
      await writeNote(db, 'health', filler);
      await writeNote(db, 'health', undefined);
    } catch (error) {
      return isBusy(error) ? 'another process holds its write lock' : causeOf(error);
    }
    if (filler) db.writes.storageError = undefined;
    lastSuccess = performance.now();
    return undefined;
  }

  // Anyone may ask, so asking often must not mean writing often.
  return async () => {
    if (!db.writes.storageError && performance.now() - lastSuccess < SECOND) return undefined;
    inProgress ??= probe().finally(() => {
      inProgress = undefined;
    });
    return inProgress;
  };
}
