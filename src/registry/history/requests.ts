import type { Registry, Scope } from '../scope.ts';
import type { User } from '../users/user.ts';

export interface LoggedRequest {
  id: number;
  at: number;
  provider: string;
  address: string;
  command: string;
  code: number;
  reason: string;
  request: string;
  reply: string;
}

const MAX_KEPT = 10_000;

export function addRequest({ db, now }: Registry, request: Omit<LoggedRequest, 'id' | 'at'>): void {
  const id = db.insert('request_log', { ...request, at: now() });
  db.run('DELETE FROM request_log WHERE id <= ?', id - MAX_KEPT);
}

/** Drops the provider's calls that hold the user's address, or name them. */
export function forgetRequestsAbout({ db, provider }: Scope, { username, email }: User): void {
  const sql = 'DELETE FROM request_log WHERE provider = ? AND instr(lower(request || reply), lower(?))';
  for (const trace of [`>${email}</`, `<username>${username}</`, `<useroremail>${username}</`])
    db.run(sql, provider.code, trace);
}
