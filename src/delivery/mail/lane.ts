import { readNote, setNote } from '../../db/notes.ts';
import { causeOf } from '../../runtime/errors.ts';
import { DAY, MINUTE, SECOND } from '../../runtime/time.ts';
import { type Lane, ROUND_SIZE, type Round } from '../courier.ts';
import {
  type Entry,
  entryById,
  markDelivered,
  markFailed,
  markSkipped,
  noteAttempt,
  postpone,
  type Sending,
  timeRefused,
} from '../outbox.ts';
import { compose } from './compose.ts';
import { letterOf } from './drafts.ts';
import type { Letter } from './letters.ts';
import { type PauseCause, Pauses } from './pauses.ts';
import { isOutage, MailRefused, type Verdict } from './replies.ts';
import { SmtpSession } from './smtp.ts';

/** What only the registry knows. */
export interface MailRules {
  /** Why the message is not to be sent any more. */
  whyOvertaken(entry: Entry): string | undefined;
  /** Runs in the transaction that marks a message as skipped. */
  onSkipped(entry: Entry): void;
  /** Runs in the transaction that marks a message as bounced or as delivered. */
  onResult(entry: Entry, hasBounced: boolean): void;
}

const GIVE_UP_DAYS = 5;
/** If so many messages in a row are refused, and no reply blames its recipient, the cause is probably on our side. */
const UNCLEAR_IN_A_ROW = 10;
/** For this long after such a pause, one is enough. */
const WARY_FOR = 5 * MINUTE;

export class MailLane implements Lane {
  readonly #sending: Sending;
  readonly #rules: MailRules;
  readonly #pauses: Pauses;
  readonly #unclear = new Set<number>();
  #waryUntil = 0;

  constructor(sending: Sending, rules: MailRules) {
    this.#sending = sending;
    this.#rules = rules;
    this.#pauses = new Pauses(sending);
  }

  isDue(at: number): boolean {
    return this.#pauses.next(at) !== undefined;
  }

  async deliver(round: Round): Promise<void> {
    const { config, now } = this.#sending;
    if (!config.smtp) return;
    await using session = new SmtpSession(config.smtp, round.signal);
    for (let count = 0; count < ROUND_SIZE && !round.isStopping() && config === this.#sending.config; count++) {
      const entry = this.#pauses.next(now());
      if (!entry) return;
      if (this.#rules.whyOvertaken(entry)) await round.record(() => this.#skip(entry.id));
      else await this.#try(round, session, entry);
    }
  }

  /** Asked again, since a change may have come before this transaction. */
  #skip(id: number): void {
    const { db, now } = this.#sending;
    const entry = entryById(db, id);
    const why = entry && this.#rules.whyOvertaken(entry);
    if (!why) return;
    markSkipped(db, { ...entry }, why, now());
    this.#rules.onSkipped(entry);
  }

  async #try(round: Round, session: SmtpSession, entry: Entry): Promise<void> {
    const { db, now } = this.#sending;
    const triedAt = now();
    let letter: Letter | undefined;
    try {
      await session.open();
      letter = this.#letterNow(entry.id);
      if (!letter) return;
      await session.send(await compose(letter));
    } catch (error) {
      if (error instanceof MailRefused || !round.isStopping()) await this.#noteFailure(round, entry, error);
      return;
    }
    const { from, subject, messageId } = letter;
    this.#unclear.clear();
    await round.record(() => {
      // A removal may have changed its subject meanwhile.
      const isUnchanged = entryById(db, entry.id)?.subject === entry.subject;
      markDelivered(db, { ...entry }, now(), { messageId, ...(isUnchanged && { subject }) });
      this.#pauses.noteDelivery(from.address, triedAt);
      this.#rules.onResult(entry, false);
    });
  }

  /** Connecting can take minutes, in which the message may be discarded, redacted or overtaken. */
  #letterNow(id: number): Letter | undefined {
    const entry = entryById(this.#sending.db, id);
    return entry?.status === 'queued' && !this.#rules.whyOvertaken(entry) ? letterOf(this.#sending, entry) : undefined;
  }

  /** Also counts the unclear refusals. Once there are many, none fails its message: "spam" may mean our account. */
  #judge(entry: Entry, error: unknown): { verdict: Verdict; pauseFor?: PauseCause } {
    const verdict = error instanceof MailRefused ? error.verdict : 'unavailable';
    if (verdict === 'retry' || verdict === 'bounce') return { verdict };
    if (verdict !== 'unclear' && verdict !== 'fail') return { verdict, pauseFor: verdict };
    const at = this.#sending.now();
    const isWary = verdict === 'unclear' && at < this.#waryUntil;
    if (this.#unclear.add(entry.id).size < UNCLEAR_IN_A_ROW && !isWary) return { verdict };
    this.#waryUntil = at + WARY_FOR;
    return { verdict: 'unclear', pauseFor: 'unclear' };
  }

  async #noteFailure({ log, record, wakeIn }: Round, tried: Entry, error: unknown): Promise<void> {
    const { db, now } = this.#sending;
    const { verdict, pauseFor } = this.#judge(tried, error);
    // No message is given up for an outage, and its time does not count.
    const isRefusal = !isOutage(verdict);
    const isAfterOutage = (tried.refusedAt ?? 0) < Number(readNote(db, 'mail_outage_at') ?? 0);
    const entry = isAfterOutage ? { ...tried, refusedAt: null } : tried;
    const isGivenUp = isRefusal && timeRefused(entry, now()) >= GIVE_UP_DAYS * DAY;
    const hasFailed = isGivenUp || verdict === 'fail' || verdict === 'bounce';
    const cause = `${causeOf(error)}${isGivenUp ? ` (refused for ${GIVE_UP_DAYS} days)` : ''}`;
    const pause = pauseFor && this.#pauses.noteRefusal(entry, pauseFor);

    const about = { kind: entry.kind, id: entry.id, cause, seconds: pause && pause.time / SECOND };
    log.warn(about, hasFailed ? 'Delivery was refused for good' : 'Delivery failed and will be tried again');
    await record(() => {
      pause?.record();
      if (!isRefusal) setNote(db, 'mail_outage_at', `${now()}`);
      if (hasFailed) markFailed(db, { ...entry }, cause, now());
      else if (!pause) postpone(db, { ...entry }, cause, now(), { isRefusal });
      else if (entry.attempts === 0 || !pause.isLimit) noteAttempt(db, { ...entry }, cause, now(), isRefusal);
      else postpone(db, { ...entry }, cause, now(), { isRefusal, pause: timeAside(entry) });
      if (verdict === 'bounce') this.#rules.onResult(entry, true);
    });
    if (pause) wakeIn(pause.time);
  }
}

/** A message that is refused again while others are taken may be the cause. It goes to the back, each time for longer. */
function timeAside({ attempts }: Entry): number {
  return Math.min((SECOND / 8) * 2 ** attempts, 5 * MINUTE);
}
