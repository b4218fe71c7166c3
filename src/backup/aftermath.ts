// What a restore changes in the backup's copy. That keeps its format, so this uses only what the first one had.

import type { Config } from '../config/config.ts';
import type { Connection } from '../db/connection.ts';
import type { NoteName } from '../db/notes.ts';
import { HOLD_MAIL } from '../delivery/mail/failures.ts';
import { webhooksFor } from '../delivery/webhooks/queue.ts';
import type { EventType } from '../registry/history/record.ts';
import { isFromFuture, isoDay } from '../runtime/time.ts';
import { advanceCounters, readCounters } from './counters.ts';
import type { Losses } from './losses.ts';

interface Circumstances {
  config: Config;
  actor: string;
  holdMail?: boolean;
  losses: Losses;
  backupAt: number;
  lastChangeAt: number;
  now: number;
}

const EVENT: EventType = 'data.restored';

const ENTER = 'INSERT INTO history (id, at, provider, type, actor, details) VALUES (?, ?, ?, ?, ?, ?)';
const QUEUE = `INSERT INTO outbox (kind, lane, provider, message_id, topic, subject, body, created_at, next_attempt_at)
  VALUES (:kind, :lane, :provider, :messageId, :topic, :subject, :body, :at, :at)`;

/** Returns how many messages it has held back. */
export function prepareForRestart(copy: Connection, circumstances: Circumstances): number {
  const { holdMail, losses, backupAt, lastChangeAt, now } = circumstances;
  const note = (name: NoteName, value: unknown): unknown =>
    copy.prepare('REPLACE INTO notes VALUES (?, ?)').run(name, String(value));
  const sequence = advanceCounters(copy, losses.counters, lastChangeAt, now);
  announce(copy, sequence, circumstances);
  copy.exec('DELETE FROM admin_sessions');
  note('restored_at', now);
  note(`changes_lost ${backupAt}`, now);
  // The new entries hide the time of the last change, by which that is noticed otherwise.
  if (isFromFuture(lastChangeAt, now)) note('clock_went_back', `${lastChangeAt} ${now}`);
  if (!holdMail) return 0;
  note('reminders_held', `${isoDay(now)} ${sequence}`);
  for (const id of losses.licenses) note(`reminders_held ${id}`, sequence);
  return copy.prepare(HOLD_MAIL).run(now, 0).changes;
}

function announce(copy: Connection, firstSequence: number, { config, actor, backupAt, now: at }: Circumstances): void {
  const details = { backuptime: new Date(backupAt).toISOString(), lastsequence: readCounters(copy).sequence };
  for (const [index, provider] of [...config.providers.keys()].entries()) {
    const sequence = firstSequence + index;
    copy.prepare(ENTER).run(sequence, at, provider, EVENT, actor, JSON.stringify(details));
    for (const entry of webhooksFor(config.webhooks, { type: EVENT, at, provider, data: { sequence, actor, details } }))
      copy.prepare(QUEUE).run({ ...entry, at });
  }
}
