import { causeOf } from '../../runtime/errors.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../runtime/time.ts';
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
import { type Letter, senderOfEntry } from './letters.ts';
import { ALL_SENDERS, Pauses } from './pauses.ts';
import { MailRefused, type Verdict } from './replies.ts';
import { SmtpSession } from './smtp.ts';

/** What only the registry knows. */
export interface MailRules {
  /** Why the message is not to be sent any more. */
  whyOvertaken(entry: Entry): string | undefined;
  /** Runs in the transaction that marks a message as bounced or as delivered. */
  onResult(entry: Entry, hasBounced: boolean): void;
}

const GIVE_UP_DAYS = 5;
/** What ends by itself is asked about often. A refused sign-in is not, since that can lock the account. */
const LONGEST_PAUSES: Partial<Record<Verdict, number>> = {
  unavailable: 5 * MINUTE,
  unclear: 5 * MINUTE,
  account: HOUR,
  sender: HOUR,
};
/** So many unclear refusals in a row are about us after all. */
const UNCLEAR_IN_A_ROW = 5;

export class MailLane implements Lane {
  readonly #sending: Sending;
  readonly #rules: MailRules;
  readonly #pauses: Pauses;
  readonly #unclear = new Set<number>();

  constructor(sending: Sending, rules: MailRules) {
    this.#sending = sending;
    this.#rules = rules;
    this.#pauses = new Pauses(sending);
  }

  isDue(at: number): boolean {
    return this.#pauses.next(at) !== undefined;
  }

  async deliver(round: Round): Promise<void> {
    const { db, config, now } = this.#sending;
    if (!config.smtp) return;
    await using session = new SmtpSession(config.smtp, round.signal);
    for (let count = 0; count < ROUND_SIZE && !round.isStopping() && config === this.#sending.config; count++) {
      const entry = this.#pauses.next(now());
      if (!entry) return;
      const why = this.#rules.whyOvertaken(entry);
      if (why) await round.record(() => markSkipped(db, { ...entry }, why, now()));
      else await this.#try(round, session, entry);
    }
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

  async #noteFailure({ log, record, wakeIn }: Round, entry: Entry, error: unknown): Promise<void> {
    const { db, config, now } = this.#sending;
    const verdict = error instanceof MailRefused ? error.verdict : 'unavailable';
    // No message is given up for what is wrong with the server or our account.
    const isRefusal = verdict !== 'unavailable' && verdict !== 'account';
    const isGivenUp = isRefusal && timeRefused(entry, now()) >= GIVE_UP_DAYS * DAY;
    const hasFailed = isGivenUp || verdict === 'fail' || verdict === 'bounce';
    const cause = `${causeOf(error)}${isGivenUp ? ` (refused for ${GIVE_UP_DAYS} days)` : ''}`;

    if (verdict === 'unclear') this.#unclear.add(entry.id);
    const longest =
      verdict === 'unclear' && this.#unclear.size < UNCLEAR_IN_A_ROW ? undefined : LONGEST_PAUSES[verdict];
    const sender = verdict === 'sender' ? senderOfEntry(config, entry) : ALL_SENDERS;
    const pause = longest ? this.#pauses.noteRefusal(sender, entry, longest, verdict !== 'account') : undefined;

    const about = { kind: entry.kind, id: entry.id, cause, seconds: pause && pause.time / SECOND };
    log.warn(about, hasFailed ? 'Delivery was refused for good' : 'Delivery failed and will be tried again');
    await record(() => {
      pause?.record();
      if (hasFailed) markFailed(db, { ...entry }, cause, now());
      else if (pause && !pause.timeAside) noteAttempt(db, { ...entry }, cause, now(), isRefusal);
      else postpone(db, { ...entry }, cause, now(), { isRefusal, longest: Math.min(pause?.timeAside ?? HOUR, HOUR) });
      if (verdict === 'bounce') this.#rules.onResult(entry, true);
    });
    if (pause) wakeIn(pause.time);
  }
}
