import type { Database } from '../../db/database.ts';

export interface LoggedRequest {
  id: number;
  at: number;
  provider: string;
  address: string;
  keyName: string;
  command: string;
  code: number;
  reason: string;
  request: string;
  reply: string;
}

export interface NewRequest extends Omit<LoggedRequest, 'id'> {
  /** The entry is erased with this user. */
  userId?: number;
}

export const MAX_KEPT = 10_000;

const ERASED = { userId: undefined, request: '(erased, because the user is removed)', reply: '' };
const INSERT = `INSERT INTO request_log (at, provider, address, key_name, command, code, reason, request, reply, user_id)
  VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`;

/** Of a call about a user who has been removed since, only the outcome is kept. */
export function addRequests(db: Database, requests: NewRequest[]): void {
  const removed = new Set(
    db
      .all<{ id: number }>(
        'SELECT value AS id FROM json_each(?) WHERE NOT EXISTS (SELECT 1 FROM users WHERE users.id = value)',
        JSON.stringify(requests.flatMap(({ userId }) => userId ?? [])),
      )
      .map(({ id }) => id),
  );
  db.run('DELETE FROM request_log WHERE id <= (SELECT max(id) FROM request_log) - ?', MAX_KEPT - requests.length);
  for (const entry of requests) {
    const { at, provider, address, keyName, command, code, reason } = entry;
    const { request, reply, userId = null } = removed.has(entry.userId ?? 0) ? ERASED : entry;
    db.run(INSERT, at, provider, address, keyName, command, code, reason, request, reply, userId);
  }
}
