import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../db/database.ts';
import { causeOf } from '../runtime/failure.ts';
import type { Log } from '../runtime/log.ts';
import { type Clock, SECOND } from '../runtime/time.ts';
import { dueEntries, type Entry, markDelivered, markFailed, postpone } from './outbox.ts';

/** The receiver answered, and refused this one entry. Any other error means that it could not be reached. */
export class Rejection extends Error {
  readonly verdict: 'later' | 'never' | 'bounced';

  constructor(verdict: Rejection['verdict'], message: string) {
    super(message);
    this.verdict = verdict;
  }
}

/** Takes a batch of entries to one receiver. */
export interface Carrier {
  deliver(entry: Entry): Promise<void>;
  close?(): Promise<void>;
}

/** For each lane, how to get a carrier. The signal cuts its work short. */
export type Lanes = Map<string, (signal: AbortSignal) => Carrier>;

interface CourierOptions {
  db: Database;
  log: Log;
  now: Clock;
  lanes: () => Lanes;
  /** Runs in the transaction that marks the entry as failed. */
  onBounce: (entry: Entry) => void;
}

const BATCH_SIZE = 50;
const POLL_INTERVAL = SECOND / 2;
const REST_AFTER_OUTAGE = SECOND;
const PATIENCE_AT_STOP = 3 * SECOND;

/** Empties the outbox in the background. Lanes run side by side, so a dead receiver holds up only its own. */
export class Courier {
  readonly #options: CourierOptions;
  readonly #running = new Map<string, Promise<void>>();
  readonly #abort = new AbortController();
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
    const impatience = setTimeout(() => this.#abort.abort(), PATIENCE_AT_STOP);
    await Promise.all(this.#running.values());
    clearTimeout(impatience);
  }

  readonly #wake = (): void => {
    for (const [lane, openCarrier] of this.#options.lanes()) {
      if (this.#stopping || this.#running.has(lane)) continue;
      // Starts on a later turn, when the transaction that woke us has ended.
      const work = sleep(0)
        .then(() => this.#deliverBatch(lane, openCarrier))
        .catch((error) => this.#options.log.error({ cause: causeOf(error) }, 'The outbox cannot be worked on'))
        .then((delivered) => {
          this.#running.delete(lane);
          if (delivered) this.#wake();
        });
      this.#running.set(lane, work);
    }
  };

  /** Returns whether there was work, and so may be more. */
  async #deliverBatch(lane: string, openCarrier: (signal: AbortSignal) => Carrier): Promise<boolean> {
    const { db, now } = this.#options;
    const entries = dueEntries(db, lane, now(), BATCH_SIZE);
    if (entries.length === 0) return false;
    const carrier = openCarrier(this.#abort.signal);
    try {
      for (let entry = entries[0]; entry && !this.#stopping; entry = entries[0]) {
        await this.#deliver(carrier, entry);
        entries.shift();
      }
    } catch (outage) {
      if (this.#stopping) return false;
      await this.#postpone(entries, outage);
      await sleep(REST_AFTER_OUTAGE);
    } finally {
      await carrier.close?.();
    }
    return true;
  }

  async #deliver(carrier: Carrier, entry: Entry): Promise<void> {
    const { db, log, now, onBounce } = this.#options;
    // Its user may have been removed while earlier entries were on their way.
    if (!db.get('SELECT 1 FROM outbox WHERE id = ?', entry.id)) return;
    try {
      await carrier.deliver(entry);
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      if (error.verdict === 'later') return this.#postpone([entry], error);
      log.warn({ kind: entry.kind, id: entry.id, cause: error.message }, 'Delivery was refused for good');
      return this.#record(() => {
        markFailed(db, { ...entry }, error.message, now());
        if (error.verdict === 'bounced') onBounce(entry);
      });
    }
    await this.#record(() => markDelivered(db, { ...entry }, now()));
  }

  #postpone(entries: Entry[], error: unknown): Promise<void> {
    const { db, log, now } = this.#options;
    const cause = causeOf(error);
    log.warn({ kind: entries[0]?.kind, id: entries[0]?.id, cause }, 'Delivery failed and will be tried again');
    return this.#record(() => {
      // The first was the one being tried, and may be the cause: next time it goes last.
      const at = now();
      for (const [index, entry] of entries.entries()) postpone(db, { ...entry }, cause, index === 0 ? at + 1 : at);
    });
  }

  /** Insists, because on a full disk an outcome that is not recorded would be sent again and again. */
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
