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

/** Without their provider's table, or while the mail server has yet to take their mail, they cannot activate. */
const DUE = `users WHERE unactivated_since < ? AND NOT activated AND +provider IN (SELECT value FROM json_each(?))
  AND NOT EXISTS (SELECT 1 FROM depots WHERE user_id = users.id)
  AND NOT EXISTS (SELECT 1 FROM licenses WHERE owner_id = users.id AND is_paid)
  AND NOT EXISTS (SELECT 1 FROM seats JOIN licenses ON licenses.id = license_id WHERE user_id = users.id AND is_paid)
  AND NOT (? AND EXISTS (SELECT 1 FROM outbox
    WHERE user_id = users.id AND +status = 'queued' AND topic IN (${ACTIVATION_MAILS.map((name) => `'${name}'`)})))`;

/** The table and its WHERE clause. After a restore, those who had activated since the backup get their time again. */
export function unactivatedUsers({ db, config }: Registry, before: number): Condition {
  const isRestoreRecent = Number(readNote(db, 'restored_at') ?? -Infinity) >= before;
  const codes = JSON.stringify([...config.providers.keys()]);
  return [DUE, isRestoreRecent ? -Infinity : before, codes, Number(unstaged(config).smtp !== undefined)];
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
