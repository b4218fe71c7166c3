import { SECOND } from '../runtime/time.ts';
import { Turnstile } from '../runtime/turnstile.ts';
import type { Query } from './conditions.ts';
import { Thread } from './thread.ts';

/** Two, so that one search that matches everybody does not hold up the quick ones. */
const MAX_THREADS = 2;
const MAX_WAITING = 256;
const IDLE_LIFETIME = 20 * SECOND;

/** Runs long queries on threads of their own, which start on demand and end when idle. */
export class Readers {
  readonly #file: string;
  readonly #turnstile = new Turnstile(MAX_THREADS, MAX_WAITING, 'searches');
  #idle: Thread[] = [];
  #sweep: NodeJS.Timeout | undefined;

  constructor(file: string) {
    this.#file = file;
  }

  run(queries: Query[]): Promise<unknown[][]> {
    return this.#turnstile.pass(async () => {
      const thread = this.#idle.pop() ?? new Thread();
      try {
        return await thread.run<unknown[][]>('query', { file: this.#file, queries });
      } finally {
        if (!thread.hasEnded) this.#idle.push(thread);
        this.#sweep ??= setTimeout(() => this.endIdle(), IDLE_LIFETIME);
        this.#sweep.refresh();
      }
    });
  }

  async endIdle(): Promise<void> {
    clearTimeout(this.#sweep);
    this.#sweep = undefined;
    await Promise.all(this.#idle.splice(0).map((thread) => thread.end()));
  }
}
