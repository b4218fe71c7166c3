// A restore may have undone a renewal. With --hold-mail, it notes which reminders to doubt.

import type { Database } from '../../db/database.ts';
import { readNote } from '../../db/notes.ts';
import type { License } from './license.ts';

/**
 * A reminder is held if it was due at the restore, or if its licence is known to have lost a change. A change since
 * then shows that the shop has caught up. `dueOn` is a day.
 */
export function isHeldByRestore(db: Database, { id }: License, dueOn: string): boolean {
  const [day = '', sequence] = readNote(db, 'reminders_held')?.split(' ') ?? [];
  const since = dueOn <= day ? sequence : readNote(db, `reminders_held ${id}`);
  const changed = "SELECT 1 FROM history WHERE license_id = ? AND id > ? AND type = 'license.changed'";
  return since !== undefined && !db.get(changed, id, Number(since));
}
