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
  /** Whose it is today. */
  provider: string;
}

/** `code` is the one that went into the hash. */
export function storedReply({ db, now }: Scope, code: string, keyHash: string): FoundReply | undefined {
  const sql = `SELECT fingerprint, reply, user_id AS userId, created_at AS createdAt FROM stored_replies
    WHERE key_hash = ? AND created_at > ?`;
  const found = db.get<FoundReply>(sql, keyHash, now() - REPLY_LIFETIME);
  return found && { ...found, provider: successorOf(db, code, found.createdAt) };
}

/** It is erased with the call's user. The reply to their removal itself belongs to nobody, and names nobody. */
export function storeReply({ db, now, about }: Scope, keyHash: string, stored: StoredReply): void {
  const sql = `REPLACE INTO stored_replies (key_hash, fingerprint, reply, user_id, created_at)
    VALUES (?, ?, ?, (SELECT id FROM users WHERE id = ?), ?)`;
  db.run(sql, keyHash, stored.fingerprint, stored.reply, about?.userId ?? null, now());
}
