import { SECOND } from '../runtime/time.ts';
import type { TaskRunner } from '../threads/threads.ts';
import { checkpointTask } from './sql-tasks.ts';

/** Fewer writes than this a second are left to SQLite's own checkpoints, and need no thread. */
const WRITES_PER_CHECKPOINT = 500;

/**
 * Under heavy writing, copies the WAL into the database file from another thread. SQLite's own checkpoint, which runs
 * inside a commit and holds up every call, then finds little left to do.
 */
export class Checkpointer {
  readonly #file: string;
  readonly #threads: TaskRunner;
  #writes = 0;
  #countingSince = 0;
  #running: Promise<unknown> | undefined;

  constructor(file: string, threads: TaskRunner) {
    this.#threads = threads;
    this.#file = file;
  }

  noteWrite(): void {
    if (++this.#writes < WRITES_PER_CHECKPOINT || this.#running) return;
    const isBusy = performance.now() - this.#countingSince < SECOND;
    this.#writes = 0;
    this.#countingSince = performance.now();
    if (!isBusy) return;
    // A failure loses nothing, because the WAL still holds the changes. If the disk is at fault, the next commit reports it.
    this.#running = this.#threads
      .run(checkpointTask, this.#file)
      .catch(() => {})
      .finally(() => {
        this.#running = undefined;
      });
  }
}
