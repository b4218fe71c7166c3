import { SECOND } from '../runtime/time.ts';
import { Turnstile } from '../runtime/turnstile.ts';
import { Thread } from './thread.ts';

const MAX_WAITING = 256;
const IDLE_LIFETIME = 20 * SECOND;

/** A few threads that start on demand and end when idle. */
export class ThreadPool {
  readonly #turnstile: Turnstile;
  readonly #idle: Thread[] = [];
  #sweep: NodeJS.Timeout | undefined;

  /** `what` names the work, for the refusal when too much of it waits. */
  constructor(size: number, what: string) {
    this.#turnstile = new Turnstile(size, MAX_WAITING, what);
  }

  run<T>(task: string, input: unknown): Promise<T> {
    return this.#turnstile.pass(async () => {
      const thread = this.#idle.pop() ?? new Thread();
      try {
        return await thread.run<T>(task, input);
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
