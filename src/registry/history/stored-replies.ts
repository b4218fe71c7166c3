import { DAY } from '../../runtime/time.ts';
import { successorOf } from '../providers/former-codes.ts';
import type { Scope } from '../scope.ts';

export const REPLY_LIFETIME: number = 7 * DAY;

export interface StoredReply {
  fingerprint: string;
  reply: string;
}

interface FoundReply extends StoredReply {
  userId: number | null;
  createdAt: number;
}

/** One of the acting provider's. `code` is the one in the hash, which it has now or once had. */
export function storedReply({ db, now, provider }: Scope, code: string, keyHash: string): FoundReply | undefined {
  const sql = `SELECT fingerprint, reply, user_id AS userId, created_at AS createdAt FROM stored_replies
    WHERE key_hash = ? AND created_at > ?`;
  const found = db.get<FoundReply>(sql, keyHash, now() - REPLY_LIFETIME);
  return found && successorOf(db, code, found.createdAt) === provider.code ? found : undefined;
}

/** It is erased with the call's user. The reply to their removal itself belongs to nobody, and names nobody. */
export function storeReply({ db, now, about }: Scope, keyHash: string, stored: StoredReply): void {
  const sql = `REPLACE INTO stored_replies (key_hash, fingerprint, reply, user_id, created_at)
    VALUES (?, ?, ?, (SELECT id FROM users WHERE id = ?), ?)`;
  db.run(sql, keyHash, stored.fingerprint, stored.reply, about?.userId ?? null, now());
}
