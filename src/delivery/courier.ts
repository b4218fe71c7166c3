import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../db/database.ts';
import { causeOf } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';
import { type Clock, DAY, SECOND } from '../runtime/time.ts';
import { type Carrier, EntryRefused, type Lanes, PauseRequested } from './carrier.ts';
import { dueEntries, type Entry, markDelivered, markFailed, pauseLane, postpone, timeRefused } from './outbox.ts';

interface CourierOptions {
  db: Database;
  log: Log;
  now: Clock;
  lanes: () => Lanes;
  /** Runs in the transaction that marks a message as bounced or as delivered. */
  onMailResult: (entry: Entry, hasBounced: boolean) => void;
}

const BATCH_SIZE = 50;
const POLL_INTERVAL = SECOND / 2;
const REST_AFTER_OUTAGE = SECOND;
const STOP_TIMEOUT = 3 * SECOND;
const GIVE_UP_DAYS = 5;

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
    const { db, now, lanes } = this.#options;
    const at = now();
    for (const lane of only ? [only] : lanes().keys()) {
      // What fails meanwhile is due again only after `at`.
      while (!this.#stopping && dueEntries(db, lane, at, 1).length > 0) {
        this.#wake();
        await this.#running.get(lane);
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
    } catch (error) {
      if (error instanceof PauseRequested) await this.#pause(entries[0] as Entry, error);
      else if (!this.#stopping) {
        await this.#postpone(entries, error);
        await sleep(REST_AFTER_OUTAGE, undefined, { signal: this.#abort.signal }).catch(() => {});
      }
    } finally {
      await carrier.close?.();
    }
    return true;
  }

  async #deliver(carrier: Carrier, entry: Entry): Promise<void> {
    const { db, now, onMailResult } = this.#options;
    // It may have been discarded, or its user removed, while earlier entries were on their way.
    if (!db.get('SELECT 1 FROM outbox WHERE id = ?', entry.id)) return;
    try {
      await carrier.deliver(entry);
    } catch (error) {
      if (error instanceof EntryRefused) return this.#noteRefusal(entry, error);
      throw error;
    }
    await this.#record(() => {
      markDelivered(db, { ...entry }, now());
      if (entry.kind === 'mail') onMailResult(entry, false);
    });
  }

  #noteRefusal(entry: Entry, refusal: EntryRefused): Promise<void> {
    const { db, log, now, onMailResult } = this.#options;
    const { outcome, message } = refusal;
    const isLimited = outcome === 'retry-for-days';
    if (outcome === 'retry' || (isLimited && timeRefused(entry, now()) < GIVE_UP_DAYS * DAY))
      return this.#postpone([entry], refusal, isLimited);
    const cause = isLimited ? `${message} (refused for ${GIVE_UP_DAYS} days)` : message;
    log.warn({ kind: entry.kind, id: entry.id, cause }, 'Delivery was refused for good');
    return this.#record(() => {
      markFailed(db, { ...entry }, cause, now());
      if (outcome === 'bounce') onMailResult(entry, true);
    });
  }

  #pause(entry: Entry, { duration, message }: PauseRequested): Promise<void> {
    const { db, log, now } = this.#options;
    const seconds = duration && duration / SECOND;
    log.warn({ kind: entry.kind, id: entry.id, cause: message, seconds }, 'Delivery to a receiver is paused');
    return this.#record(() => pauseLane(db, { ...entry }, message, duration, now()));
  }

  #postpone(entries: Entry[], error: unknown, isRefusal = false): Promise<void> {
    const { db, log, now } = this.#options;
    const cause = causeOf(error);
    log.warn({ kind: entries[0]?.kind, id: entries[0]?.id, cause }, 'Delivery failed and will be tried again');
    return this.#record(() => {
      // The first was the one being tried, and may be the cause: next time it goes last.
      const at = now();
      for (const [index, entry] of entries.entries())
        postpone(db, { ...entry }, cause, index === 0 ? at + 1 : at, isRefusal);
    });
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
