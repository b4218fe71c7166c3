import type { Registry } from '../scope.ts';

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

/** Drops the calls in which one of these was the whole value of a tag. */
export function forgetRequestsNaming({ db }: Registry, values: string[]): void {
  for (const value of values)
    db.run('DELETE FROM request_log WHERE instr(lower(request || reply), lower(?))', `>${value}</`);
}
