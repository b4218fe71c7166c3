// Removes users who never activated their account, and have nothing to lose.

import { setImmediate as yieldToCalls } from 'node:timers/promises';
import { providerOf } from '../../config/config.ts';
import { unstaged } from '../../config/staging.ts';
import { readNote } from '../../db/notes.ts';
import type { Condition } from '../../db/sql.ts';
import { type Registry, scopeOf } from '../scope.ts';
import { ACTIVATION_MAILS } from './activation.ts';
import { removeUser } from './removal.ts';
import { type User, userById } from './user.ts';

/** Small, so that no call waits long behind one. */
const BATCH_SIZE = 20;

/**
 * A free default with more seats, a contract or a last day has been sold too. And they cannot activate without their
 * provider's table, or while the mail server has not taken their mail.
 */
const DUE = `users WHERE unactivated_since < ? AND NOT activated AND +provider IN (SELECT value FROM json_each(?))
  AND NOT EXISTS (SELECT 1 FROM depots WHERE user_id = users.id)
  AND NOT EXISTS (SELECT 1 FROM licenses WHERE owner_id = users.id
    AND (is_paid OR seat_limit <> 1 OR contract <> '' OR valid_until IS NOT NULL))
  AND NOT EXISTS (SELECT 1 FROM seats JOIN licenses ON licenses.id = license_id WHERE user_id = users.id AND is_paid)
  AND NOT (? AND NOT mailbounced AND EXISTS (SELECT 1 FROM outbox
    WHERE user_id = users.id AND +status IN ('queued', 'failed') AND topic IN (${ACTIVATION_MAILS.map((name) => `'${name}'`)})))`;

/**
 * The table and its WHERE clause. All get their time again after a restore, since they may have activated meanwhile, and
 * after a jump of the clock, since they may be younger than they look.
 */
export function unactivatedUsers({ db, config, now }: Registry, before: number): Condition {
  const jumpedAt = Number(readNote(db, 'clock_jumped')?.split(' ')[1] ?? 0);
  const isRecent = Math.max(Number(readNote(db, 'restored_at') ?? 0), jumpedAt <= now() ? jumpedAt : 0) >= before;
  const codes = JSON.stringify([...config.providers.keys()]);
  return [DUE, isRecent ? -Infinity : before, codes, Number(unstaged(config).smtp !== undefined)];
}

export async function removeUnactivatedUsers(registry: Registry, before: number, signal?: AbortSignal): Promise<void> {
  const { db, config } = registry;
  const [rows, ...parameters] = unactivatedUsers(registry, before);
  const isDue = ({ id }: { id: number }): unknown => db.get(`SELECT 1 FROM ${rows} AND id = ?`, ...parameters, id);
  const candidates = db.all<{ id: number }>('SELECT id FROM users WHERE unactivated_since < +?', before);
  for (let start = 0; start < candidates.length && !signal?.aborted; start += BATCH_SIZE) {
    const due = candidates.slice(start, start + BATCH_SIZE).filter(isDue);
    if (due.length === 0) await yieldToCalls();
    else {
      await db.write(() => {
        // Asked again, since an activation or a purchase may have come between.
        for (const user of due.filter(isDue).map(({ id }) => userById(db, id) as User))
          removeUser(scopeOf(registry, providerOf(config, user.provider), 'retention'), user, {});
      });
    }
  }
}
