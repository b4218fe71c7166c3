import { hash } from 'node:crypto';
import { providerOf } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import { columns } from '../../db/names.ts';
import { fold } from '../../text/fold.ts';
import { type EventType, record } from '../history/record.ts';
import { providerByCode } from '../providers/acting.ts';
import { Refusal } from '../refusal.ts';
import { type Registry, scopeOf } from '../scope.ts';
import { matchesHash } from '../secrets/hashing.ts';
import { attempt } from '../secrets/lockout.ts';
import { hashNewPassword } from '../secrets/passwords.ts';
import { checkLength, checkLine, LIMITS } from '../values.ts';

export interface Admin {
  id: number;
  name: string;
  /** The only provider whose data they see; null for all. */
  provider: string | null;
  passwordHash: string;
  createdAt: number;
}

export const MIN_ADMIN_PASSWORD = 8;

export const SELECT_ADMIN = `SELECT ${columns<Admin>('admins', ['id', 'name', 'provider', 'passwordHash', 'createdAt'])} FROM admins`;

export function listAdmins(db: Database): Admin[] {
  return db.all<Admin>(`${SELECT_ADMIN} ORDER BY name_key`);
}

export function hasAdmins(db: Database): boolean {
  return db.get('SELECT 1 FROM admins') !== undefined;
}

export function adminByName(db: Database, name: string): Admin | undefined {
  return db.get<Admin>(`${SELECT_ADMIN} WHERE name_key = ?`, fold(name.trim()));
}

export function hashAdminPassword(password: string): Promise<string> {
  return hashNewPassword({ ClientPasswordLength: MIN_ADMIN_PASSWORD }, password);
}

export function checkNewAdmin(
  { db, config }: Registry,
  text: string,
  providerCode?: string,
): Pick<Admin, 'name' | 'provider'> {
  const name = checkLine('the name', text, LIMITS.name);
  if (name === '') throw new Refusal('invalidRequest', 'the name is missing');
  if (adminByName(db, name)) throw new Refusal('usernameTaken', 'a console account has that name already');
  return { name, provider: providerCode === undefined ? null : providerByCode(config, providerCode).code };
}

export function addAdmin(
  registry: Registry,
  actor: string,
  text: string,
  passwordHash: string,
  providerCode?: string,
): Admin {
  const values = { ...checkNewAdmin(registry, text, providerCode), passwordHash, createdAt: registry.now() };
  const admin = { ...values, id: registry.db.insert('admins', { ...values, nameKey: fold(values.name) }) };
  note(registry, actor, 'admin.added', admin);
  return admin;
}

/** Signs the account out everywhere, and lifts the console's locks, so that this is the way back in. */
export function setAdminPassword(registry: Registry, actor: string, admin: Admin, passwordHash: string): void {
  registry.db.update('admins', admin, { passwordHash });
  registry.db.run('DELETE FROM admin_sessions WHERE admin_id = ?', admin.id);
  registry.db.run("DELETE FROM failed_attempts WHERE subject GLOB 'console:*'");
  note(registry, actor, 'admin.password_changed', admin);
}

/** Its sessions go with it. */
export function removeAdmin(registry: Registry, actor: string, admin: Admin): void {
  registry.db.run('DELETE FROM admins WHERE id = ?', admin.id);
  note(registry, actor, 'admin.removed', admin);
}

/** Throttled by name and by address. An unknown name is treated exactly like a wrong password. */
export async function authenticate(
  registry: Registry,
  name: string,
  password: string,
  address: string,
): Promise<Admin> {
  const admin = adminByName(registry.db, name);
  // Hashed, because people type their password into the name field.
  const byName = { subject: `console:${hash('sha256', fold(name.trim()))}`, attempts: 10, seconds: 300 };
  const byAddress = { subject: `console:${address}`, attempts: 30, seconds: 300 };
  const isRight = (): Promise<boolean> =>
    matchesHash(checkLength('the password', password, LIMITS.password), admin?.passwordHash ?? null);
  const right = await attempt(registry, byAddress, 'passwordLocked', () =>
    attempt(registry, byName, 'passwordLocked', isRight),
  );
  if (!admin || !right) throw new Refusal('wrongPassword', 'the name or the password is wrong');
  return admin;
}

/** Under no provider, so that no confined admin sees it. */
function note(registry: Registry, actor: string, type: EventType, { name, provider }: Admin): void {
  record(scopeOf(registry, providerOf(registry.config, ''), actor), type, {
    details: { admin: name, provider: provider ?? 'all' },
  });
}
