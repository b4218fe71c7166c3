import { DAY } from '../../runtime/time.ts';
import type { Registry, Scope } from '../scope.ts';

export const REPLY_LIFETIME: number = 7 * DAY;

export interface StoredReply {
  fingerprint: string;
  reply: string;
}

export function storedReply(
  { db, now }: Registry,
  keyHash: string,
): (StoredReply & { userId: number | null }) | undefined {
  const sql = 'SELECT fingerprint, reply, user_id AS userId FROM stored_replies WHERE key_hash = ? AND created_at > ?';
  return db.get(sql, keyHash, now() - REPLY_LIFETIME);
}

/** It is erased with the call's user. The reply to their removal itself belongs to nobody, and names nobody. */
export function storeReply({ db, now, about }: Scope, keyHash: string, stored: StoredReply): void {
  const sql = `REPLACE INTO stored_replies (key_hash, fingerprint, reply, user_id, created_at)
    VALUES (?, ?, ?, (SELECT id FROM users WHERE id = ?), ?)`;
  db.run(sql, keyHash, stored.fingerprint, stored.reply, about?.userId ?? null, now());
}
