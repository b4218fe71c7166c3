// How long to wait while the mail server refuses us, and which messages should not be the next to ask.
import { SECOND } from '../../runtime/time.ts';

const FIRST_WAIT = 2 * SECOND;
const SHORTEST_WAIT = SECOND;
/** The last pause may have had another cause, such as a daily quota. */
const LONGEST_GUESS = 60 * SECOND;

/** One run of refusals, up to the next delivery. */
export class Backoff {
  readonly #since: number;
  readonly #isLimit: boolean;
  /** How long it will take, by the run before it. 0 if that tells nothing. */
  readonly #expected: number;
  readonly #openerId: number;
  /** How many runs in a row that message has begun. */
  readonly #openings: number;
  /** How many runs in a row have ended at their first probe, which may have come later than it had to. */
  #quickEnds: number;
  #length = 0;
  #refusals = 0;
  #hasOneMessage = true;
  #triedAt = 0;
  /** The next probe should be none of these messages, if there is another. */
  refused: number[] = [];
  until = 0;

  /** A refusal right after a delivery looks like a limit, and then the run before it is a guide. */
  constructor(now: number, openerId: number, isLimit: boolean, before?: Backoff) {
    const guide = isLimit ? before : undefined;
    [this.#since, this.#openerId, this.#isLimit] = [now, openerId, isLimit];
    this.#openings = guide && guide.#openerId === openerId ? guide.#openings + 1 : 1;
    this.#quickEnds = guide ? guide.#quickEnds : 0;
    this.#expected = guide && guide.#quickEnds < 2 ? guide.#length : 0;
  }

  /** Returns how long to wait. */
  noteRefusal(id: number, now: number, longest: number): number {
    this.#hasOneMessage &&= id === this.#openerId;
    // Where a limit lets one message through at a time, the probe would always take the turn of the most urgent one.
    if (this.#refusals === 0 && this.#openings > 1 && this.#quickEnds > 0) this.refused = [];
    else this.refused = this.refused.includes(id) || this.#isExpectedToEnd(now) ? [id] : [...this.refused, id];
    const wait = Math.ceil(Math.min(this.#nextWait(now), longest));
    [this.#triedAt, this.until] = [now, now + wait];
    this.#refusals++;
    return wait;
  }

  end(now: number): void {
    this.#length = this.#isLimit ? now - this.#since : 0;
    this.#quickEnds = this.#refusals === 1 ? this.#quickEnds + 1 : 0;
  }

  /** A message that is refused again and again while others are taken may be the cause, and stands aside this long. */
  timeAside(): number | undefined {
    return this.#refusals === 1 && this.#openings >= 4 ? SECOND * 2 ** this.#openings : undefined;
  }

  /** Refusals of a single message may be about that message, so they hold up no other for long. */
  letsOthersTry(now: number): boolean {
    return this.#hasOneMessage && this.#refusals > 1 && now >= this.#triedAt + FIRST_WAIT;
  }

  #isExpectedToEnd(now: number): boolean {
    return now - this.#since < 1.2 * this.#expected;
  }

  #nextWait(now: number): number {
    if (!this.#isLimit) return FIRST_WAIT * 2 ** this.#refusals;
    if (this.#refusals === 0) return Math.max(Math.min(0.9 * this.#expected, LONGEST_GUESS), SHORTEST_WAIT);
    // Steps of a fifth overshoot the end of any limit by a fifth at most.
    return this.#isExpectedToEnd(now) ? this.#expected / 10 : Math.max((now - this.#since) / 5, SHORTEST_WAIT);
  }
}
