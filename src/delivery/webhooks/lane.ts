import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf } from '../../runtime/errors.ts';
import { SECOND } from '../../runtime/time.ts';
import { type Lane, ROUND_SIZE, type Round } from '../courier.ts';
import {
  dueEntries,
  type Entry,
  markDelivered,
  markFailed,
  noteAttempt,
  pauseLane,
  pauseOf,
  postpone,
  type Sending,
} from '../outbox.ts';
import { type Carrier, EventRefused, PauseRequested } from './carrier.ts';

const REST_AFTER_OUTAGE = SECOND;

export function webhookLane({ db, now }: Sending, url: string, carry: Carrier): Lane {
  const due = (at: number, limit: number): Entry[] => (pauseOf(db, url, at) ? [] : dueEntries(db, url, at, limit));

  async function noteFailure({ log, record, signal }: Round, entry: Entry, error: unknown): Promise<void> {
    const about = { kind: entry.kind, id: entry.id, cause: causeOf(error) };
    if (error instanceof PauseRequested) {
      log.warn({ ...about, seconds: error.duration && error.duration / SECOND }, 'Delivery to a receiver is paused');
      return record(() => {
        noteAttempt(db, { ...entry }, about.cause, now());
        pauseLane(db, url, entry, error.duration, now());
      });
    }
    if (error instanceof EventRefused && error.isFinal) {
      log.warn(about, 'Delivery was refused for good');
      return record(() => markFailed(db, { ...entry }, about.cause, now()));
    }
    log.warn(about, 'Delivery failed and will be tried again');
    const isOutage = !(error instanceof EventRefused);
    await record(() => {
      const at = now();
      // The one that was tried may be the cause: next time it goes last.
      postpone(db, { ...entry }, about.cause, at + 1);
      for (const other of isOutage ? due(at, ROUND_SIZE - 1) : []) postpone(db, other, about.cause, at);
    });
    if (isOutage) await sleep(REST_AFTER_OUTAGE, undefined, { signal }).catch(() => {});
  }

  return {
    isDue: (at) => due(at, 1).length > 0,
    async deliver(round) {
      for (let count = 0; count < ROUND_SIZE && !round.isStopping(); count++) {
        const [entry] = due(now(), 1);
        if (!entry) return;
        try {
          await carry(entry, round.signal);
        } catch (error) {
          return round.signal.aborted ? undefined : noteFailure(round, entry, error);
        }
        await round.record(() => markDelivered(db, { ...entry }, now()));
      }
    },
  };
}
