import { Semaphore } from '../runtime/semaphore.ts';
import { SECOND } from '../runtime/time.ts';
import { type Entry, type InputOf, type OutputOf, type Task, Thread } from './thread.ts';

const MAX_WAITING = 256;
const IDLE_LIFETIME = 20 * SECOND;

/** A few threads that start on demand and end when idle. */
export class ThreadPool {
  readonly #entry: Entry;
  readonly #semaphore: Semaphore;
  readonly #idle: Thread[] = [];
  readonly #jobs = new Set<Promise<unknown>>();
  #sweep: NodeJS.Timeout | undefined;

  /** `what` names the work, for the refusal when too much of it waits. */
  constructor(entry: Entry, size: number, what: string) {
    this.#entry = entry;
    this.#semaphore = new Semaphore(size, MAX_WAITING, what);
  }

  run<T extends Task>(task: T, input: InputOf<T>): Promise<OutputOf<T>> {
    const job = this.#semaphore.run(async (): Promise<OutputOf<T>> => {
      const idle = this.#idle.pop();
      const thread = idle && !idle.hasEnded ? idle : new Thread(this.#entry);
      try {
        return await thread.run(task, input);
      } finally {
        this.#idle.push(thread);
        this.#sweep ??= setTimeout(() => this.#endIdle(), IDLE_LIFETIME).unref();
        this.#sweep.refresh();
      }
    });
    this.#jobs.add(job);
    return job.finally(() => this.#jobs.delete(job));
  }

  /** Waits for the work in progress. */
  async close(): Promise<void> {
    await Promise.allSettled(this.#jobs);
    await this.#endIdle();
  }

  async #endIdle(): Promise<void> {
    clearTimeout(this.#sweep);
    this.#sweep = undefined;
    await Promise.all(this.#idle.splice(0).map((thread) => thread.end()));
  }
}
