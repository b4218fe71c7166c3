// Removes users who never activated their account, and have nothing to lose.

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
  const ids = db.all<{ id: number }>(`SELECT id FROM ${rows}`, ...parameters).map(({ id }) => id);
  while (ids.length > 0 && !signal?.aborted) {
    await db.write(() => {
      // Asked again in the transaction, since an activation or a purchase may come between.
      for (const id of ids
        .splice(0, BATCH_SIZE)
        .filter((id) => db.get(`SELECT 1 FROM ${rows} AND id = ?`, ...parameters, id))) {
        const user = userById(db, id) as User;
        removeUser(scopeOf(registry, providerOf(config, user.provider), 'retention'), user, {});
      }
    });
  }
}
