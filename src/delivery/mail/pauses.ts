// Which mail waits because the mail server has refused us, or a sender. The running server knows the whole of it.
// The table lane_pauses shows it to the console and the verbs, and `retry` ends a pause by deleting its row.
import { hash } from 'node:crypto';
import type { Config } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import type { Condition } from '../../db/sql.ts';
import { HOUR, isoTime, MINUTE, SECOND } from '../../runtime/time.ts';
import {
  dueEntries,
  type Entry,
  entryById,
  isErased,
  MAIL_LANE,
  newestOutboxId,
  pauseLane,
  type Sending,
} from '../outbox.ts';
import { Backoff } from './backoff.ts';
import { senderOf, senderOfEntry } from './letters.ts';

/** Stands in the place of a sender. */
export const ALL_SENDERS = '';
export const IS_OF_MAIL: string = `lane GLOB '${MAIL_LANE}*'`;

/** By the verdict that causes it. What ends by itself is asked about often. A sign-in is not: that can lock the account. */
const LONGEST_PAUSES = { unclear: MINUTE, unavailable: 5 * MINUTE, sender: HOUR, account: HOUR, 'sign-in': HOUR };
const RIGHT_AFTER = 10 * SECOND;
/** The refusals may be about the messages that wait. So one that comes later probes this soon after the last try. */
const NEWCOMERS_WAIT = 10 * SECOND;

/** The sender may be a user, whose address must not outlive them. */
const rowOf = (sender: string): string => (sender ? `${MAIL_LANE} ${hash('sha256', sender).slice(0, 16)}` : MAIL_LANE);

export type PauseCause = keyof typeof LONGEST_PAUSES;

interface Pause {
  sender: string;
  backoff: Backoff;
  until: number;
  /** From this time on, messages after this id may probe. */
  newcomers: { from: number; afterId: number };
}

export class Pauses {
  readonly #sending: Sending;
  readonly #bySender = new Map<string, Pause>();
  #config: Config;
  #lastDelivery = { at: 0, sender: '' };
  #lastEnded: Pause | undefined;

  constructor(sending: Sending) {
    this.#sending = sending;
    this.#config = sending.config;
  }

  /** The message whose turn it is. */
  next(at: number): Entry | undefined {
    const { db, config } = this.#sending;
    this.#followChanges(at);
    const pauses = [...this.#bySender.values()];
    const inForce = pauses.filter(({ until }) => until > at);
    const closed = inForce.filter(({ newcomers }) => newcomers.from > at);
    if (closed.some(({ sender }) => sender === ALL_SENDERS)) return undefined;
    const newestId = Math.max(0, ...inForce.map(({ newcomers }) => newcomers.afterId));
    const [notPaused, ...parameters] = freeOf(config, inForce);
    const allowed: Condition[] = [freeOf(config, closed), [`+id > ? OR ${notPaused}`, newestId, ...parameters]];
    const probing = pauses.filter(({ until }) => until <= at).map(({ backoff }) => backoff);
    const newestFirst = probing.some(({ probesNewest }) => probesNewest);
    const firstBut = (ids: number[]): Entry | undefined =>
      dueEntries(db, MAIL_LANE, at, 1, {
        only: [...allowed, ['+id NOT IN (SELECT value FROM json_each(?))', JSON.stringify(ids)]],
        newestFirst: newestFirst && ids.length > 0,
      })[0];
    const refused = probing.flatMap((backoff) => backoff.refused);
    return firstBut(refused) ?? (refused.length > 0 ? firstBut([]) : undefined);
  }

  /** Returns how long the pause is, whether it looks like a limit, and what records it in a transaction. */
  noteRefusal(entry: Entry, cause: PauseCause): { time: number; isLimit: boolean; record(): void } {
    const { db, config, now } = this.#sending;
    const [at, last] = [now(), this.#lastDelivery];
    const sender = cause === 'sender' ? senderOfEntry(config, entry) : ALL_SENDERS;
    const isRightAfter = at - last.at < RIGHT_AFTER && [ALL_SENDERS, last.sender].includes(sender);
    const before = this.#lastEnded?.sender === sender ? this.#lastEnded.backoff : undefined;
    const backoff =
      this.#bySender.get(sender)?.backoff ?? new Backoff(at, entry, isRightAfter && cause !== 'sign-in', before);
    const time = Math.min(backoff.noteRefusal(entry, at), LONGEST_PAUSES[cause]);
    const newcomers = { from: cause === 'sign-in' ? Infinity : at + NEWCOMERS_WAIT, afterId: newestOutboxId(db) };
    const record = (): void => {
      pauseLane(db, rowOf(sender), entry, time, at);
      this.#bySender.set(sender, { sender, backoff, until: at + time, newcomers });
    };
    return { time, isLimit: backoff.isLimit, record };
  }

  /** Call in the transaction that records it. `triedAt` is when the try began. */
  noteDelivery(from: string, triedAt: number): void {
    const { db, now } = this.#sending;
    this.#lastDelivery = { at: now(), sender: from };
    for (const sender of [from, ALL_SENDERS]) {
      const pause = this.#bySender.get(sender);
      pause?.backoff.end(triedAt);
      this.#lastEnded = pause ?? this.#lastEnded;
      this.#bySender.delete(sender);
    }
    const rows = JSON.stringify([...this.#bySender.keys()].map(rowOf));
    db.run(`DELETE FROM lane_pauses WHERE ${IS_OF_MAIL} AND lane NOT IN (SELECT value FROM json_each(?))`, rows);
  }

  /** A reload and a retry start afresh. So does the removal of the last probe, since only that can tell the cause. */
  #followChanges(at: number): void {
    const { db, config } = this.#sending;
    if (config !== this.#config) this.#bySender.clear();
    this.#config = config;
    const sql = 'SELECT until FROM lane_pauses JOIN outbox ON id = entry_id WHERE lane_pauses.lane = ?';
    for (const [sender, pause] of this.#bySender) {
      // The row is also corrected when the clock goes back.
      const until = db.value<number>(sql, rowOf(sender));
      if (until === undefined || until < at - HOUR) this.#bySender.delete(sender);
      else pause.until = until;
    }
  }
}

/** Mail that none of these pauses is about. That of a code without a table waits for its rename, or it would get another name. */
function freeOf(config: Config, pauses: Pause[]): Condition {
  const senders = pauses.map(({ sender }) => sender);
  const all = senders.includes(ALL_SENDERS) ? [] : [...config.providers.values()];
  const free = all.filter((provider) => !senders.includes(senderOf(config, provider)));
  const IN_LIST = 'IN (SELECT value FROM json_each(?))';
  return [
    `iif(sender = '', provider ${IN_LIST}, provider ${IN_LIST} AND sender NOT ${IN_LIST})`,
    ...[free, all].map((providers) => JSON.stringify(providers.map(({ code }) => code))),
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
      return probe && !isErased(probe) && sender !== undefined ? { sender, until, probe } : [];
    },
  );
}

/** It ends with a colon, for the cause. */
export function describePause({ sender, until }: MailPause): string {
  return `${sender ? `Mail from ${sender}` : 'All mail'} is paused until ${isoTime(until)} UTC, when one message is tried. The last try:`;
}
