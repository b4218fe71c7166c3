// What a bulk action would meet, so that its confirmation can say so. The users may be many, so a thread looks.

import type { Database } from '../../db/database.ts';
import { type Conditions, where } from '../../db/sql.ts';
import type { License } from '../licenses/license.ts';
import { among } from '../reports/search.ts';

/** How many of these users could get a seat, and hold none yet. */
export async function countSeatSeekers(db: Database, userIds: number[], license: License): Promise<number> {
  const query = where('SELECT count(*) AS count FROM users', [
    among('id', userIds),
    ["+status = 'activated' AND (+provider = ? OR id IS ?)", license.provider, license.ownerId],
    ["NOT EXISTS (SELECT 1 FROM seats WHERE user_id = users.id AND +license_id = ? AND kind <> 'vacated')", license.id],
  ]);
  const [row] = await db.allOnThread<{ count: number }>(query);
  return row?.count ?? 0;
}

/** The devices of these users that are still to be wiped. */
export function pendingWipes(
  db: Database,
  userIds: number[],
): Promise<{ id: number; name: string; username: string }[]> {
  const select = 'SELECT devices.id, name, username FROM devices CROSS JOIN users ON users.id = user_id';
  const conditions: Conditions = [among('user_id', userIds), ["devices.status = 'towipe'"]];
  return db.allOnThread(where(select, conditions, 'ORDER BY devices.id'));
}
