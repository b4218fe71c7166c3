import type { Database } from '../db/database.ts';
import { columns } from '../db/names.ts';
import { HOUR, SECOND } from '../runtime/time.ts';
import { fold } from '../text/fold.ts';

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
]);

type NewEntry = Pick<Entry, 'kind' | 'lane' | 'provider' | 'messageId' | 'topic' | 'body'> & Partial<Entry>;

const FIRST_PAUSE = 2 * SECOND;
const LONGEST_PAUSE = HOUR;

/** Call inside the transaction of the change, so that neither exists without the other. */
export function enqueue(db: Database, entry: NewEntry, now: number): number {
  const recipientKey = fold(entry.recipient ?? '');
  const id = db.insert('outbox', { ...entry, recipientKey, createdAt: now, nextAttemptAt: now });
  db.events.emit('queued');
  return id;
}

export function entryById(db: Database, id: number): Entry | undefined {
  return db.get<Entry>(`SELECT ${ENTRY_COLUMNS} FROM outbox WHERE id = ?`, id);
}

export function dueEntries(db: Database, lane: string, now: number, limit: number): Entry[] {
  const sql = `SELECT ${ENTRY_COLUMNS} FROM outbox WHERE status = 'queued' AND lane = ? AND next_attempt_at <= ?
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

/** Refused for good. The body stays, so that the operator can mend the cause and retry. */
export function markFailed(db: Database, entry: Entry, lastError: string, now: number): void {
  db.update('outbox', entry, { status: 'failed', attempts: entry.attempts + 1, lastError, finishedAt: now });
}

/** Each pause doubles the last, and there is no last attempt. */
export function postpone(db: Database, entry: Entry, lastError: string, now: number): void {
  const pause = Math.min(FIRST_PAUSE * 2 ** entry.attempts, LONGEST_PAUSE);
  db.update('outbox', entry, { attempts: entry.attempts + 1, lastError, nextAttemptAt: now + pause });
}

export interface RetrySelection {
  kind: Entry['kind'];
  id?: number;
  provider?: string | null;
}

/** Makes undelivered entries due at once, failed ones too, and returns how many. */
export function retry(db: Database, { kind, id, provider }: RetrySelection, now: number): number {
  const sql = `UPDATE outbox SET status = 'queued', next_attempt_at = ?, finished_at = NULL
    WHERE kind = ? AND status IN ('queued', 'failed') AND id = coalesce(?, id) AND provider = coalesce(?, provider)`;
  const count = db.run(sql, now, kind, id ?? null, provider ?? null);
  db.events.emit('queued');
  return count;
}
