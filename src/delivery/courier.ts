import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../db/database.ts';
import { causeOf } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';
import { type Clock, SECOND } from '../runtime/time.ts';

/** The entries for one receiver, and the code that talks to it. */
export interface Lane {
  isDue(at: number): boolean;
  /** Tries up to `ROUND_SIZE` entries. Each is read just before it leaves, since it may change while it waits. */
  deliver(round: Round): Promise<void>;
}

/** What the courier gives a lane to work with. */
export interface Round {
  log: Log;
  /** Cuts the delivery in progress short. */
  signal: AbortSignal;
  isStopping(): boolean;
  /** Writes an outcome. */
  record(outcome: () => void): Promise<void>;
  wakeIn(time: number): void;
}

interface CourierOptions {
  db: Database;
  log: Log;
  now: Clock;
  lanes: () => Map<string, Lane>;
}

export const ROUND_SIZE = 50;
const POLL_INTERVAL = SECOND / 2;
const STOP_TIMEOUT = 3 * SECOND;

/** Empties the outbox in the background. Lanes run side by side, so a dead receiver holds up only its own. */
export class Courier {
  readonly #options: CourierOptions;
  readonly #running = new Map<string, Promise<void>>();
  #abort = new AbortController();
  readonly #timer: NodeJS.Timeout;
  #stopping = false;

  constructor(options: CourierOptions) {
    this.#options = options;
    // Polling finds what has come due, and what another process has queued.
    this.#timer = setInterval(this.#wake, POLL_INTERVAL);
    options.db.events.on('queued', this.#wake);
    this.#wake();
  }

  /** Lets a delivery in progress finish if it is quick. One that is cut short is sent again after the next start. */
  async stop(): Promise<void> {
    this.#stopping = true;
    clearInterval(this.#timer);
    const timer = setTimeout(() => this.#abort.abort(), STOP_TIMEOUT);
    await Promise.all(this.#running.values());
    clearTimeout(timer);
  }

  /** Resolves when all that is due has been tried: in one lane, or in all. */
  async flush(only?: string): Promise<void> {
    const { now, lanes } = this.#options;
    const at = now();
    for (const name of only ? [only] : lanes().keys()) {
      // What fails meanwhile is due again only after `at`.
      while (!this.#stopping && lanes().get(name)?.isDue(at)) {
        this.#wake();
        await this.#running.get(name);
      }
    }
  }

  /** Cuts the deliveries in progress short, and holds back new ones until the work is done. */
  async interrupt(work: () => Promise<void>): Promise<void> {
    this.#stopping = true;
    this.#abort.abort();
    await Promise.all(this.#running.values());
    await work().finally(() => {
      this.#abort = new AbortController();
      this.#stopping = false;
    });
  }

  readonly #wake = (): void => {
    for (const [name, lane] of this.#options.lanes()) {
      if (this.#stopping || this.#running.has(name)) continue;
      // Starts on a later turn, when the transaction that woke us has ended.
      const work = sleep(0)
        .then(() => this.#makeRound(lane))
        .catch((error) => this.#options.log.error({ cause: causeOf(error) }, 'The outbox cannot be worked on'))
        .then((hadWork) => {
          this.#running.delete(name);
          if (hadWork) this.#wake();
        });
      this.#running.set(name, work);
    }
  };

  /** Returns whether there was work, and so may be more. */
  async #makeRound(lane: Lane): Promise<boolean> {
    if (!lane.isDue(this.#options.now())) return false;
    await lane.deliver({
      log: this.#options.log,
      signal: this.#abort.signal,
      isStopping: () => this.#stopping,
      record: (outcome) => this.#record(outcome),
      // A timer may fire a little early.
      wakeIn: (time) => void setTimeout(this.#wake, time + 5).unref(),
    });
    return true;
  }

  /** Tries until it works, because on a full disk an outcome that is not recorded would be sent again and again. */
  async #record(outcome: () => void): Promise<void> {
    while (true) {
      try {
        return await this.#options.db.write(outcome);
      } catch (error) {
        if (this.#stopping) throw error;
        await sleep(SECOND);
      }
    }
  }
}
