// What the courier expects of the code that talks to one kind of receiver.
import type { Entry } from './outbox.ts';

/**
 * Takes a batch of entries to one receiver. An error that is not one of the two below is an outage: the whole batch
 * is tried again later, without end.
 */
export interface Carrier {
  deliver(entry: Entry): Promise<void>;
  close?(): Promise<void>;
}

/** For each lane, how to get a carrier. The signal cuts its work short. */
export type Lanes = Map<string, (signal: AbortSignal) => Carrier>;

/** The receiver answered, and did not take this one entry. */
export class EntryRefused extends Error {
  /** `retry` has no end, and `retry-for-days` has. `bounce` is `fail` with proof that the address is bad. */
  readonly outcome: 'retry' | 'retry-for-days' | 'fail' | 'bounce';

  constructor(outcome: EntryRefused['outcome'], message: string) {
    super(message);
    this.outcome = outcome;
  }
}

/** The receiver wants no requests for a while, or none at all. */
export class PauseRequested extends Error {
  /** In milliseconds. Undefined lasts until the operator ends it. */
  readonly duration: number | undefined;

  constructor(duration: number | undefined, message: string) {
    super(message);
    this.duration = duration;
  }
}
