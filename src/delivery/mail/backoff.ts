// How long to wait while the mail server refuses us, and which message should be the next to ask.
import { SECOND } from '../../runtime/time.ts';
import type { Entry } from '../outbox.ts';

const FIRST_WAIT = 2 * SECOND;
const SHORTEST_WAIT = SECOND;
/** The last pause may have had another cause, such as a daily quota. */
const LONGEST_GUESS = 60 * SECOND;

/** One run of refusals, up to the next delivery. */
export class Backoff {
  /** It began right after a delivery, and so looks like a limit. */
  readonly isLimit: boolean;
  readonly #since: number;
  /** How long it will take, by the run before it. 0 if that tells nothing. */
  readonly #expected: number;
  /** How many runs in a row have ended at their first probe. After two, that probe probably comes too late. */
  #quickEnds: number;
  #length = 0;
  #refusals = 0;
  /** The next probe should be none of these messages, if there is another. */
  refused: number[] = [];
  /** Every second probe is the newest message, since those at the front may have something in common that is refused. */
  probesNewest = false;

  constructor(now: number, isLimit: boolean, before?: Backoff) {
    const guide = isLimit ? before : undefined;
    [this.#since, this.isLimit] = [now, isLimit];
    this.#quickEnds = guide ? guide.#quickEnds : 0;
    this.#expected = guide && guide.#quickEnds < 2 ? guide.#length : 0;
  }

  /** Returns how long to wait. */
  noteRefusal({ id, attempts }: Entry, now: number): number {
    const isAboutToEnd = now - this.#since < 1.2 * this.#expected;
    const wait = this.#nextWait(now, isAboutToEnd);
    this.#refusals++;
    // Where a limit lets one message through at a time, a different probe would always take the most urgent one's turn.
    if (this.#refusals === 1 && attempts > 0 && this.#quickEnds > 0) this.refused = [];
    else this.refused = isAboutToEnd || this.refused.includes(id) ? [id] : [...this.refused, id];
    this.probesNewest = !isAboutToEnd && this.#refusals % 2 === 0;
    return Math.ceil(wait);
  }

  end(now: number): void {
    this.#length = this.isLimit ? now - this.#since : 0;
    this.#quickEnds = this.#refusals === 1 ? this.#quickEnds + 1 : 0;
  }

  #nextWait(now: number, isAboutToEnd: boolean): number {
    if (!this.isLimit) return FIRST_WAIT * 2 ** this.#refusals;
    if (this.#refusals === 0) return Math.max(Math.min(0.9 * this.#expected, LONGEST_GUESS), SHORTEST_WAIT);
    // Steps of a fifth overshoot the end of any limit by a fifth at most.
    return isAboutToEnd ? this.#expected / 10 : Math.max((now - this.#since) / 5, SHORTEST_WAIT);
  }
}
