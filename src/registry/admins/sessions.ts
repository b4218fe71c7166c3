import { hash } from 'node:crypto';
import type { Database } from '../../db/database.ts';
import { HOUR } from '../../runtime/time.ts';
import { Refusal } from '../refusal.ts';
import type { Registry } from '../scope.ts';
import { randomToken } from '../secrets/random.ts';
import { type Admin, adminByName, SELECT_ADMIN } from './accounts.ts';

export const SESSION_LIFETIME: number = 12 * HOUR;

/** Only this is stored, so that a backup signs nobody in. */
const hashOf = (token: string): string => hash('sha256', token);

export function openSession({ db, now }: Registry, admin: Admin): string {
  if (adminByName(db, admin.name)?.passwordHash !== admin.passwordHash) {
    throw new Refusal('wrongPassword', 'the account has just been changed');
  }
  const token = randomToken();
  db.insert('admin_sessions', { tokenHash: hashOf(token), adminId: admin.id, expiresAt: now() + SESSION_LIFETIME });
  return token;
}

export function adminOfSession({ db, now }: Registry, token: string): Admin | undefined {
  return db.get<Admin>(
    `${SELECT_ADMIN} JOIN admin_sessions ON admin_id = id WHERE token_hash = ? AND expires_at > ?`,
    hashOf(token),
    now(),
  );
}

export function closeSession({ db }: Registry, token: string): void {
  db.run('DELETE FROM admin_sessions WHERE token_hash = ?', hashOf(token));
}

/** After the clock has been set back. */
export function shortenSessions(db: Database, now: number): void {
  const latest = now + SESSION_LIFETIME;
  db.run('UPDATE admin_sessions SET expires_at = ? WHERE expires_at > ?', latest, latest);
}
