// Finishes what a removal began: the copies that take a search to find, and the bytes that SQLite leaves in its files.
import { closeSync, fdatasync, openSync, statSync } from 'node:fs';
import { promisify } from 'node:util';
import { isBusy } from '../db/connection.ts';
import { type DatabaseFile, zeroLeftovers } from '../db/leftovers.ts';
import { readNote, writeNote } from '../db/notes.ts';
import { findLeftoversTask } from '../db/tasks.ts';
import { truncateWal } from '../db/wal.ts';
import type { Registry } from '../registry/scope.ts';
import { eraseRemainingTraces } from '../registry/users/erasure.ts';
import { removeAbandonedFiles } from '../runtime/files.ts';
import { SECOND } from '../runtime/time.ts';

/** Also how long a webhook about a removed user has to get out with their name. */
export const ERASURE_INTERVAL: number = 15 * SECOND;

/** The WAL grows while a backup reads, and should not stay that large. */
const LARGE_WAL = 64 * 1024 * 1024;
const PAGES_AT_ONCE = 2000;

export class Eraser implements Disposable {
  readonly #registry: Registry;
  readonly #file: DatabaseFile;
  readonly #onErased: () => void;

  /** Dispose of it only after the database is closed; `DatabaseFile` says why. */
  constructor(registry: Registry, onErased: () => void) {
    const { connection } = registry.db;
    this.#registry = registry;
    this.#onErased = onErased;
    this.#file = {
      descriptor: openSync(connection.name, 'r+'),
      pageSize: Number(connection.pragma('page_size', { simple: true })),
    };
  }

  /** For the users who were removed at least `age` ago. */
  async run(age: number = ERASURE_INTERVAL): Promise<void> {
    const { db, config } = this.#registry;
    if (await eraseRemainingTraces(this.#registry, age)) this.#onErased();
    if (readNote(db, 'files_hold_traces')) {
      removeAbandonedFiles(config.server.data_dir, { isShared: false });
      if (await this.#cleanFiles()) await writeNote(db, 'files_hold_traces', undefined);
    } else if ((statSync(`${db.connection.name}-wal`, { throwIfNoEntry: false })?.size ?? 0) > LARGE_WAL) {
      await truncateWal(db.connection);
    }
  }

  async #cleanFiles(): Promise<boolean> {
    const { db, threads } = this.#registry;
    if (!(await truncateWal(db.connection))) return false;
    const offsets = await threads.run(findLeftoversTask, this.#file);
    try {
      while (offsets.length > 0) {
        const pages = offsets.splice(0, PAGES_AT_ONCE);
        if (!(await truncateWal(db.connection)) || !zeroLeftovers(db.connection, this.#file, pages)) return false;
        await promisify(fdatasync)(this.#file.descriptor);
      }
    } catch (error) {
      if (isBusy(error)) return false;
      throw error;
    }
    return true;
  }

  [Symbol.dispose](): void {
    closeSync(this.#file.descriptor);
  }
}
