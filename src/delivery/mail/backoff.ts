// How long to wait while the mail server refuses us, and which message should be the next to ask.
import { SECOND } from '../../runtime/time.ts';
import { type Entry, PRIORITIES } from '../outbox.ts';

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
  /**
   * A person waits for the message that began it, and its turn has gone to a probe before. Where a limit lets one
   * message through at a time, that could go on for ever. So it is the first probe itself, at the expected end.
   */
  readonly #owesTurn: boolean;
  /** How many runs in a row have ended at their first probe. After two, that probe probably comes too late. */
  #quickEnds: number;
  #length = 0;
  #refusals = 0;
  /** The next probe should be none of these messages, if there is another. */
  refused: number[] = [];
  /** Every second probe is the newest message, since those at the front may have something in common that is refused. */
  probesNewest = false;

  constructor(now: number, { priority, attempts }: Entry, isLimit: boolean, before?: Backoff) {
    [this.#since, this.isLimit] = [now, isLimit];
    this.#owesTurn = isLimit && priority <= PRIORITIES.awaited && attempts > 0 && attempts <= 5;
    // A message that is refused again and again may be the cause, and then there is no limit to learn.
    const guide = isLimit && (attempts < 2 || this.#owesTurn) ? before : undefined;
    this.#quickEnds = guide && !this.#owesTurn ? guide.#quickEnds : 0;
    this.#expected = guide && this.#quickEnds < 2 ? guide.#length : 0;
  }

  /** Returns how long to wait. */
  noteRefusal({ id }: Entry, now: number): number {
    const isAboutToEnd = this.#isAboutToEnd(now);
    const wait = this.#nextWait(now, isAboutToEnd);
    this.#refusals++;
    if (this.#refusals === 1 && this.#owesTurn) this.refused = [];
    else this.refused = isAboutToEnd || this.refused.includes(id) ? [id] : [...this.refused, id];
    this.probesNewest = !isAboutToEnd && this.#refusals % 2 === 0;
    return Math.ceil(wait);
  }

  end(now: number): void {
    // After a wrong guess, the next run finds out afresh. Otherwise, guesses could grow by their own waits.
    const wasWrong = this.#expected > 0 && !this.#isAboutToEnd(now);
    this.#length = this.isLimit && !wasWrong ? now - this.#since : 0;
    this.#quickEnds = this.#refusals === 1 ? this.#quickEnds + 1 : 0;
  }

  #isAboutToEnd(now: number): boolean {
    return now - this.#since < 1.2 * this.#expected;
  }

  #nextWait(now: number, isAboutToEnd: boolean): number {
    if (!this.isLimit) return FIRST_WAIT * 2 ** this.#refusals;
    const guess = (this.#owesTurn ? 1 : 0.9) * this.#expected;
    if (this.#refusals === 0) return Math.max(Math.min(guess, LONGEST_GUESS), SHORTEST_WAIT);
    // Steps of a fifth overshoot the end of any limit by a fifth at most.
    return isAboutToEnd ? this.#expected / 10 : Math.max((now - this.#since) / 5, SHORTEST_WAIT);
  }
}
