import { hash } from 'node:crypto';
import { type Database, flag } from '../../db/database.ts';
import { HOUR, MINUTE } from '../../runtime/time.ts';
import { Refusal } from '../refusal.ts';
import type { Registry } from '../scope.ts';
import { randomToken } from '../secrets/random.ts';
import { type Admin, actorOf, adminById, noteAdmin, SELECT_ADMIN } from './accounts.ts';

export const SESSION_LIFETIME: number = 12 * HOUR;
/** Between the password and the code. */
const CODE_TIME = 10 * MINUTE;

export interface Session {
  /** The hash of its token. Only this is stored, so that a backup signs nobody in. */
  id: string;
  expiresAt: number;
  address: string;
  browser: string;
}

export const sessionIdOf = (token: string): string => hash('sha256', token);

/** Returns its token. With `awaitsCode`, that opens only the page for the second factor. */
export function openSession(
  registry: Registry,
  admin: Admin,
  from: Pick<Session, 'address' | 'browser'>,
  awaitsCode = false,
): string {
  const { db, now } = registry;
  const current = adminById(db, admin.id);
  if (current?.passwordHash !== admin.passwordHash || current.totpSecret !== admin.totpSecret)
    throw new Refusal('wrongPassword', 'the account has just been changed');
  const token = randomToken();
  const expiresAt = now() + (awaitsCode ? CODE_TIME : SESSION_LIFETIME);
  db.insert('admin_sessions', {
    tokenHash: sessionIdOf(token),
    adminId: admin.id,
    expiresAt,
    awaitsCode: flag(awaitsCode),
    ...from,
  });
  if (!awaitsCode) noteAdmin(registry, actorOf(admin), 'admin.signed_in', admin, { address: from.address });
  return token;
}

export function adminOfSession({ db, now }: Registry, token: string, awaitsCode = false): Admin | undefined {
  const sql = `${SELECT_ADMIN} JOIN admin_sessions ON admin_id = id WHERE token_hash = ? AND expires_at > ? AND awaits_code = ?`;
  return db.get<Admin>(sql, sessionIdOf(token), now(), flag(awaitsCode));
}

/** Newest first. */
export function sessionsOf({ db, now }: Registry, admin: Admin): Session[] {
  const sql = `SELECT token_hash AS id, expires_at AS expiresAt, address, browser FROM admin_sessions
    WHERE admin_id = ? AND expires_at > ? AND NOT awaits_code ORDER BY expires_at DESC`;
  return db.all<Session>(sql, admin.id, now());
}

export function closeSession(registry: Registry, admin: Admin, id: string): void {
  const session = sessionsOf(registry, admin).find((open) => open.id === id);
  registry.db.run('DELETE FROM admin_sessions WHERE token_hash = ? AND admin_id = ?', id, admin.id);
  if (session) noteAdmin(registry, actorOf(admin), 'admin.signed_out', admin, { address: session.address });
}

/** After the clock has been set back. */
export function shortenSessions(db: Database, now: number): void {
  const latest = `? + iif(awaits_code, ${CODE_TIME}, ${SESSION_LIFETIME})`;
  db.run(`UPDATE admin_sessions SET expires_at = ${latest} WHERE expires_at > ${latest}`, now, now);
}
