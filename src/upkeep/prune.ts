import type { Database } from '../db/database.ts';
import type { Condition } from '../db/sql.ts';
import { IS_OF_MAIL } from '../delivery/mail/pauses.ts';
import { endedSteps } from '../registry/bulk/undo.ts';
import { REPLY_LIFETIME } from '../registry/history/stored-replies.ts';
import { listedUrls } from '../registry/history/stranded-events.ts';
import type { Registry } from '../registry/scope.ts';
import { passwordLinksEndedBefore } from '../registry/secrets/password-links.ts';
import { DAY, HOUR, SECOND } from '../runtime/time.ts';

const KEEP_MAIL = 30 * DAY;
const KEEP_REQUESTS = 7 * DAY;
/** Small, so that no call waits long behind one. */
const BATCH_SIZE = 500;

/** Deletes rows that are too old to be needed. History, and mail and events that still wait, are kept. */
export async function prune(registry: Registry, signal?: AbortSignal): Promise<void> {
  const { db, config, now } = registry;
  const longestLock =
    Math.max(...[...config.providers.values()].map((provider) => provider.FAILED_LOGIN_TIMER)) * SECOND;
  const receivers = JSON.stringify(listedUrls(registry));
  const stale: Condition[] = [
    ["outbox WHERE finished_at < ? AND (+kind = 'mail' OR +status = 'delivered')", now() - KEEP_MAIL],
    [
      `lane_pauses WHERE until < ? OR NOT ${IS_OF_MAIL} AND lane NOT IN (SELECT value FROM json_each(?))`,
      now() - HOUR,
      receivers,
    ],
    ['request_log WHERE at < ?', now() - KEEP_REQUESTS],
    ['stored_replies WHERE created_at < ?', now() - REPLY_LIFETIME],
    ['failed_attempts WHERE at < ?', now() - 2 * longestLock - DAY],
    ['codes WHERE user_id IS NULL AND used_at < ?', now() - KEEP_MAIL],
    ['ended_codes WHERE ended_at < ?', now() - KEEP_MAIL],
    passwordLinksEndedBefore(now() - KEEP_MAIL),
    endedSteps(now()),
    ['bulk_jobs WHERE created_at < ?', now() - KEEP_MAIL],
    ['admin_sessions WHERE expires_at < ?', now()],
  ];
  for (const rows of stale) await deleteInBatches(db, rows, signal);
}

/** `rows` is a table and its WHERE clause. While there are none, it only reads. */
async function deleteInBatches(db: Database, [rows, ...parameters]: Condition, signal?: AbortSignal): Promise<void> {
  while (!signal?.aborted && db.get(`SELECT 1 FROM ${rows} LIMIT 1`, ...parameters))
    await db.write(() => db.run(`DELETE FROM ${rows} LIMIT ${BATCH_SIZE}`, ...parameters));
}
