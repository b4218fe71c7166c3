import type { Config } from '../config/config.ts';
import type { Database, Flag } from '../db/database.ts';
import { type Conditions, columns, where } from '../db/sql.ts';
import { type Clock, HOUR, SECOND } from '../runtime/time.ts';
import { emailKey } from '../text/email.ts';

/** What this folder needs of the registry. `config` is replaced on a reload. */
export interface Sending {
  db: Database;
  config: Config;
  now: Clock;
}

export const MAIL_LANE = 'mail';

/** The lowest number leaves first. All webhooks have 0. */
export const PRIORITIES = { operator: 0, awaited: 1, notice: 2, bulk: 3 } as const;

export interface Entry {
  id: number;
  kind: 'mail' | 'webhook';
  lane: string;
  provider: string;
  userId: number | null;
  mentionedId: number | null;
  messageId: string;
  topic: string;
  sender: string;
  recipient: string;
  subject: string;
  body: string;
  draft: string | null;
  code: string | null;
  isShown: Flag;
  priority: number;
  status: 'queued' | 'delivered' | 'failed' | 'skipped';
  attempts: number;
  lastError: string;
  createdAt: number;
  nextAttemptAt: number;
  finishedAt: number | null;
  refusedAt: number | null;
  refusedFor: number;
}

export const ENTRY_COLUMNS: string = columns<Entry>('outbox', [
  'id',
  'kind',
  'lane',
  'provider',
  'userId',
  'mentionedId',
  'messageId',
  'topic',
  'sender',
  'recipient',
  'subject',
  'body',
  'draft',
  'code',
  'isShown',
  'priority',
  'status',
  'attempts',
  'lastError',
  'createdAt',
  'nextAttemptAt',
  'finishedAt',
  'refusedAt',
  'refusedFor',
]);

export type NewEntry = Pick<Entry, 'kind' | 'lane' | 'provider' | 'messageId' | 'topic' | 'body'> & Partial<Entry>;

const FIRST_PAUSE = 2 * SECOND;
const LONGEST_PAUSE = HOUR;

/** Call inside the transaction of the change, so that neither exists without the other. */
export function enqueue(db: Database, entry: NewEntry, now: number): number {
  const recipientKey = emailKey(entry.recipient ?? '');
  const id = db.insert('outbox', { ...entry, recipientKey, createdAt: now, nextAttemptAt: now });
  db.events.emit('queued');
  return id;
}

export function entryById(db: Database, id: number): Entry | undefined {
  return db.get<Entry>(`SELECT ${ENTRY_COLUMNS} FROM outbox WHERE id = ?`, id);
}

export function newestOutboxId(db: Database): number {
  return db.value<number>('SELECT max(id) FROM outbox') ?? 0;
}

export function queuedIn(db: Database, lane: string): number {
  return db.value("SELECT count(*) FROM outbox WHERE status = 'queued' AND lane = +?", lane) as number;
}

export function dueEntries(
  db: Database,
  lane: string,
  now: number,
  limit: number,
  { only = [], newestFirst }: { only?: Conditions; newestFirst?: boolean } = {},
): Entry[] {
  const { sql, parameters } = where(
    `SELECT ${ENTRY_COLUMNS} FROM outbox INDEXED BY outbox_due`,
    // With the priorities named, SQLite finds what is due in each, and does not read what is not.
    [
      [
        `status = 'queued' AND lane = ? AND priority IN (${Object.values(PRIORITIES)}) AND next_attempt_at <= ?`,
        lane,
        now,
      ],
      ...only,
    ],
    `ORDER BY priority, ${newestFirst ? 'id DESC' : 'next_attempt_at, id'} LIMIT +?`,
  );
  return db.all<Entry>(sql, ...parameters, limit);
}

/** Whether the entry is done with, and has lost its text. */
export function isErased({ status }: Pick<Entry, 'status'>): boolean {
  return status === 'delivered' || status === 'skipped';
}

const ERASED = { body: '', draft: null, code: null };

/** `sent` is what mail had on the wire. */
export function markDelivered(
  db: Database,
  entry: Entry,
  now: number,
  sent?: Partial<Pick<Entry, 'subject' | 'messageId'>>,
): void {
  const attempts = entry.attempts + 1;
  db.update('outbox', entry, { ...sent, ...ERASED, status: 'delivered', attempts, lastError: '', finishedAt: now });
}

export function markSkipped(db: Database, entry: Entry, why: string, now: number): void {
  db.update('outbox', entry, { ...ERASED, status: 'skipped', lastError: why, finishedAt: now });
}

/** Refused for good. The body stays, so that the operator can fix the cause and retry. */
export function markFailed(db: Database, entry: Entry, lastError: string, now: number): void {
  db.update('outbox', entry, { status: 'failed', attempts: entry.attempts + 1, lastError, finishedAt: now });
}

/** For how long the entry has been refused, if it is refused again now. The time of an outage does not count. */
export function timeRefused({ refusedAt, refusedFor }: Entry, now: number): number {
  return refusedFor + Math.max(now - (refusedAt ?? now), 0);
}

/** Unless it is given, each pause is twice as long as the last. */
export function postpone(
  db: Database,
  entry: Entry,
  lastError: string,
  now: number,
  { isRefusal = false, pause = Math.min(FIRST_PAUSE * 2 ** entry.attempts, LONGEST_PAUSE) } = {},
): void {
  db.update('outbox', entry, { ...afterAttempt(entry, lastError, now, isRefusal), nextAttemptAt: now + pause });
}

/** The entry keeps its place. */
export function noteAttempt(db: Database, entry: Entry, lastError: string, now: number, isRefusal = false): void {
  db.update('outbox', entry, afterAttempt(entry, lastError, now, isRefusal));
}

function afterAttempt(entry: Entry, lastError: string, now: number, isRefusal: boolean): Partial<Entry> {
  return {
    attempts: entry.attempts + 1,
    lastError,
    refusedAt: isRefusal ? now : null,
    refusedFor: isRefusal ? timeRefused(entry, now) : entry.refusedFor,
  };
}

export interface LanePause {
  since: number;
  /** Null lasts until the operator retries. */
  until: number | null;
}

export function pauseOf(db: Database, lane: string, now: number): LanePause | undefined {
  return db.get('SELECT since, until FROM lane_pauses WHERE lane = +? AND (until IS NULL OR until > ?)', lane, now);
}

/** `cause` is the entry that was refused. All keep their order. */
export function pauseLane(db: Database, lane: string, cause: Entry, time: number | undefined, now: number): void {
  db.run('REPLACE INTO lane_pauses VALUES (?, ?, ?, ?)', lane, now, time === undefined ? null : now + time, cause.id);
}

/** After the clock has been set back, nothing may wait longer than it was meant to. */
export function shortenDeliveryWaits(db: Database, now: number): void {
  const pause = `min(${FIRST_PAUSE} << min(attempts, 20), ${LONGEST_PAUSE})`;
  const sql = `UPDATE outbox SET next_attempt_at = ?, created_at = min(created_at, ?)
    WHERE status = 'queued' AND next_attempt_at > ? + ${pause}`;
  db.run(sql, now, now, now);
  db.run('UPDATE lane_pauses SET until = until - since + ?, since = ? WHERE since > ?', now, now, now);
}

/** Removes an entry that has not been delivered, and returns whether there was one. */
export function discard(db: Database, id: number): boolean {
  return db.run("DELETE FROM outbox WHERE id = ? AND status <> 'delivered'", id) > 0;
}

export interface RetrySelection {
  kind: Entry['kind'];
  id?: number;
  provider?: string | null;
}

/** Makes waiting and failed entries due at once, and ends their pauses. One that is named goes first. Returns how many. */
export function retry(db: Database, { kind, id, provider }: RetrySelection, now: number): number {
  const chosen =
    "kind = ? AND status IN ('queued', 'failed') AND id = coalesce(?, id) AND provider = coalesce(?, provider)";
  const choice = [kind, id ?? null, provider ?? null];
  // The pause of one sender's mail has the lane's name, a space and more.
  const lanes = `SELECT lane FROM outbox WHERE ${chosen}`;
  db.run(`DELETE FROM lane_pauses WHERE substr(lane, 1, instr(lane || ' ', ' ') - 1) IN (${lanes})`, ...choice);
  const sql = `UPDATE outbox SET status = 'queued', next_attempt_at = ?, finished_at = NULL, refused_at = NULL,
    refused_for = 0, priority = coalesce(?, priority) WHERE ${chosen}`;
  const count = db.run(sql, now, id === undefined ? null : PRIORITIES.operator, ...choice);
  db.events.emit('queued');
  return count;
}
