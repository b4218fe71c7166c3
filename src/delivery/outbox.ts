import type { Database } from '../db/database.ts';
import { columns } from '../db/sql.ts';
import { HOUR, SECOND } from '../runtime/time.ts';
import { emailKey } from '../text/email.ts';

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
  status: 'queued' | 'delivered' | 'failed';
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

export function dueEntries(db: Database, lane: string, now: number, limit: number): Entry[] {
  if (pauseOf(db, lane, now)) return [];
  const sql = `SELECT ${ENTRY_COLUMNS} FROM outbox WHERE status = 'queued' AND lane = +? AND next_attempt_at <= +?
    ORDER BY next_attempt_at, id LIMIT ?`;
  return db.all<Entry>(sql, lane, now, limit);
}

export function markDelivered(db: Database, entry: Entry, now: number): void {
  db.update('outbox', entry, {
    status: 'delivered',
    body: '',
    attempts: entry.attempts + 1,
    lastError: '',
    finishedAt: now,
  });
}

/** Refused for good. The body stays, so that the operator can fix the cause and retry. */
export function markFailed(db: Database, entry: Entry, lastError: string, now: number): void {
  db.update('outbox', entry, { status: 'failed', attempts: entry.attempts + 1, lastError, finishedAt: now });
}

/** For how long the entry has been refused, if it is refused again now. The time of an outage does not count. */
export function timeRefused({ refusedAt, refusedFor }: Entry, now: number): number {
  return refusedFor + Math.max(now - (refusedAt ?? now), 0);
}

/** Each pause is twice as long as the last. */
export function postpone(db: Database, entry: Entry, lastError: string, now: number, isRefusal: boolean): void {
  db.update('outbox', entry, {
    attempts: entry.attempts + 1,
    lastError,
    nextAttemptAt: now + Math.min(FIRST_PAUSE * 2 ** entry.attempts, LONGEST_PAUSE),
    refusedAt: isRefusal ? now : null,
    refusedFor: isRefusal ? timeRefused(entry, now) : entry.refusedFor,
  });
}

export interface LanePause {
  since: number;
  /** Null lasts until the operator retries. */
  until: number | null;
}

export function pauseOf(db: Database, lane: string, now: number): LanePause | undefined {
  return db.get('SELECT since, until FROM lane_pauses WHERE lane = +? AND (until IS NULL OR until > ?)', lane, now);
}

/** The entries keep their order, and all wait. */
export function pauseLane(db: Database, entry: Entry, lastError: string, time: number | undefined, now: number): void {
  db.update('outbox', entry, { attempts: entry.attempts + 1, lastError });
  db.run('REPLACE INTO lane_pauses VALUES (?, ?, ?)', entry.lane, now, time === undefined ? null : now + time);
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

/** Makes undelivered entries due at once, also failed ones and those of a paused lane. Returns how many. */
export function retry(db: Database, { kind, id, provider }: RetrySelection, now: number): number {
  const chosen =
    "kind = ? AND status IN ('queued', 'failed') AND id = coalesce(?, id) AND provider = coalesce(?, provider)";
  const choice = [kind, id ?? null, provider ?? null];
  db.run(`DELETE FROM lane_pauses WHERE lane IN (SELECT lane FROM outbox WHERE ${chosen})`, ...choice);
  const sql = `UPDATE outbox SET status = 'queued', next_attempt_at = ?, finished_at = NULL, refused_at = NULL,
    refused_for = 0 WHERE ${chosen}`;
  const count = db.run(sql, now, ...choice);
  db.events.emit('queued');
  return count;
}
