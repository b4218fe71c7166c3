// Which mail waits because the mail server has refused us, or a sender. The running server knows the whole of it.
// The table lane_pauses shows it to the console and the verbs, and `retry` ends a pause by deleting its row.
import { hash } from 'node:crypto';
import type { Config } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import type { Condition } from '../../db/sql.ts';
import { HOUR, isoTime, SECOND } from '../../runtime/time.ts';
import { dueEntries, type Entry, entryById, MAIL_LANE, pauseLane, type Sending } from '../outbox.ts';
import { Backoff } from './backoff.ts';
import { senderOf, senderOfEntry } from './letters.ts';

/** Stands in the place of a sender. */
export const ALL_SENDERS = '';

const RIGHT_AFTER = 10 * SECOND;
export const IS_OF_MAIL: string = `lane GLOB '${MAIL_LANE}*'`;

/** The sender may be a user, whose address must not outlive them. */
const rowOf = (sender: string): string => (sender ? `${MAIL_LANE} ${hash('sha256', sender).slice(0, 16)}` : MAIL_LANE);

interface NewPause {
  time: number;
  /** Set if the refused message itself is to wait, for this long at most. */
  timeAside?: number;
  /** Call it in a transaction. */
  record(): void;
}

export class Pauses {
  readonly #sending: Sending;
  readonly #bySender = new Map<string, Backoff>();
  #config: Config;
  #lastDelivery = { at: 0, sender: '' };
  #lastEnded: { sender: string; backoff: Backoff } | undefined;

  constructor(sending: Sending) {
    this.#sending = sending;
    this.#config = sending.config;
  }

  /** The message whose turn it is. */
  next(at: number): Entry | undefined {
    const { db, config } = this.#sending;
    this.#followChanges(at);
    const backoffs = [...this.#bySender];
    const paused = backoffs.filter(([, { until }]) => until > at);
    const senders = paused.flatMap(([sender, backoff]) => (backoff.letsOthersTry(at) ? [] : sender));
    if (senders.includes(ALL_SENDERS)) return undefined;
    const firstBut = (refusing: typeof backoffs): Entry | undefined => {
      const ids = refusing.flatMap(([, { refused }]) => refused);
      return dueEntries(db, MAIL_LANE, at, 1, [
        senders.length > 0 && notFrom(config, senders),
        ids.length > 0 && ['+id NOT IN (SELECT value FROM json_each(?))', JSON.stringify(ids)],
      ])[0];
    };
    return firstBut(backoffs) ?? (backoffs.length > paused.length ? firstBut(paused) : undefined);
  }

  /** `mayBeLimit` is false if only a person can end it. */
  noteRefusal(sender: string, entry: Entry, longest: number, mayBeLimit: boolean): NewPause {
    const { db, now } = this.#sending;
    const [at, last] = [now(), this.#lastDelivery];
    const isLimit = mayBeLimit && at - last.at < RIGHT_AFTER && [ALL_SENDERS, last.sender].includes(sender);
    const before = this.#lastEnded?.sender === sender ? this.#lastEnded.backoff : undefined;
    const backoff = this.#bySender.get(sender) ?? new Backoff(at, entry.id, isLimit, before);
    const time = backoff.noteRefusal(entry.id, at, longest);
    const record = (): void => {
      pauseLane(db, rowOf(sender), entry, time, at);
      this.#bySender.set(sender, backoff);
    };
    return { time, timeAside: backoff.timeAside(), record };
  }

  /** Call in the transaction that records it. `triedAt` is when the try began. */
  noteDelivery(from: string, triedAt: number): void {
    const { db, now } = this.#sending;
    this.#lastDelivery = { at: now(), sender: from };
    for (const sender of [from, ALL_SENDERS]) {
      const backoff = this.#bySender.get(sender);
      if (!backoff) continue;
      backoff.end(triedAt);
      this.#lastEnded = { sender, backoff };
      this.#bySender.delete(sender);
    }
    const rows = JSON.stringify([...this.#bySender.keys()].map(rowOf));
    db.run(`DELETE FROM lane_pauses WHERE ${IS_OF_MAIL} AND lane NOT IN (SELECT value FROM json_each(?))`, rows);
  }

  /** A reload and a retry both start afresh. */
  #followChanges(at: number): void {
    const { db, config } = this.#sending;
    if (config !== this.#config) this.#bySender.clear();
    this.#config = config;
    for (const [sender, backoff] of this.#bySender) {
      // The row is also corrected when the clock goes back.
      const until = db.value<number>('SELECT until FROM lane_pauses WHERE lane = ?', rowOf(sender));
      if (until === undefined ? backoff.until > at : until < at - HOUR) this.#bySender.delete(sender);
      else backoff.until = until ?? backoff.until;
    }
  }
}

/** Mail that has no sender of its own has its provider's, and a provider without a table has the default one's. */
function notFrom(config: Config, senders: string[]): Condition {
  const isFree = (provider = config.defaultProvider): boolean => !senders.includes(senderOf(config, provider));
  const unlikeDefault = [...config.providers.values()].filter((provider) => isFree(provider) !== isFree());
  return [
    `iif(sender = '', (provider IN (SELECT value FROM json_each(?))) <> ?, sender NOT IN (SELECT value FROM json_each(?)))`,
    JSON.stringify(unlikeDefault.map(({ code }) => code)),
    Number(isFree()),
    JSON.stringify(senders),
  ];
}

export function endMailPauses(db: Database): void {
  db.run(`DELETE FROM lane_pauses WHERE ${IS_OF_MAIL}`);
}

export interface MailPause {
  /** `ALL_SENDERS`, or an address. */
  sender: string;
  until: number;
  /** The message that was refused last. */
  probe: Entry;
}

/** As the table has them. With `since`, also those that have ended after that time. */
export function mailPauses({ db, config, now }: Sending, since: number = now()): MailPause[] {
  const sql = `SELECT lane, until, entry_id AS id FROM lane_pauses WHERE ${IS_OF_MAIL} AND until > ? ORDER BY lane`;
  return (config.smtp ? db.all<{ lane: string; until: number; id: number }>(sql, since) : []).flatMap(
    ({ lane, until, id }) => {
      const probe = entryById(db, id);
      const sender = probe && [ALL_SENDERS, senderOfEntry(config, probe)].find((one) => rowOf(one) === lane);
      return probe?.status === 'queued' && sender !== undefined ? { sender, until, probe } : [];
    },
  );
}

/** It ends with a colon, for the cause. */
export function describePause({ sender, until }: MailPause): string {
  return `${sender ? `Mail from ${sender}` : 'All mail'} is paused until ${isoTime(until)} UTC, when one message is tried. The last try:`;
}
