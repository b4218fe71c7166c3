import { setTimeout as sleep } from 'node:timers/promises';

/** A client that retries at once would otherwise spin, and take the processor from every other call. */
const PAUSE_BEFORE_REFUSAL = 200;

/** There is more work waiting than can be done soon. The same call may succeed in a moment. */
export class Overload extends Error {}

/** Lets a few pieces of work run at once, keeps a bounded number waiting, and refuses the rest. */
export class Semaphore {
  readonly #waiting: (() => void)[] = [];
  readonly #maxWaiting: number;
  readonly #what: string;
  #free: number;

  constructor(atOnce: number, maxWaiting: number, what: string) {
    this.#free = atOnce;
    this.#maxWaiting = maxWaiting;
    this.#what = what;
  }

  get waiting(): number {
    return this.#waiting.length;
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.#free > 0) this.#free--;
    else if (this.waiting < this.#maxWaiting) await new Promise<void>((takeTurn) => this.#waiting.push(takeTurn));
    else {
      await sleep(PAUSE_BEFORE_REFUSAL);
      throw new Overload(`${this.#maxWaiting} ${this.#what} are waiting already; try again in a few seconds`);
    }
    try {
      return await work();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#free++;
    }
  }
}
