import type { Registry } from '../scope.ts';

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

const MAX_KEPT = 10_000;

const ERASED = { userId: undefined, request: '(erased, because the user is removed)', reply: '' };

/** It is erased with the user whom it is about. Of the call that removes them, only the outcome is kept. */
export function addRequest({ db, now }: Registry, request: Omit<LoggedRequest, 'id' | 'at'>, userId?: number): void {
  const isGone = userId !== undefined && !db.get('SELECT 1 FROM users WHERE id = ?', userId);
  const id = db.insert('request_log', { ...request, userId, at: now(), ...(isGone && ERASED) });
  db.run('DELETE FROM request_log WHERE id <= ?', id - MAX_KEPT);
}
