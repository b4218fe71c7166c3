import { hash } from 'node:crypto';
import type { Database } from '../../db/database.ts';
import { columns } from '../../db/sql.ts';
import { fold, tidy } from '../../text/fold.ts';
import { alternatives } from '../../text/words.ts';
import { type Details, type EventType, recordForServer } from '../history/record.ts';
import { providerByCode } from '../providers/acting.ts';
import { Refusal } from '../refusal.ts';
import type { Registry } from '../scope.ts';
import { matchesHash } from '../secrets/hashing.ts';
import { attempt } from '../secrets/lockout.ts';
import { hashNewPassword, withinLimit } from '../secrets/passwords.ts';
import { checkLine, LIMITS } from '../values.ts';

/** Each may do all that those before it may. */
export const ROLES = ['viewer', 'support', 'owner'] as const;
export type Role = (typeof ROLES)[number];

export interface Admin {
  id: number;
  name: string;
  role: Role;
  /** The only provider whose data they see; null for all. */
  provider: string | null;
  passwordHash: string;
  totpSecret: string | null;
  totpStep: number | null;
  createdAt: number;
}

/** As it was typed. Without a role it is an owner, and without a provider it sees all. */
export interface AdminForm {
  name: string;
  role?: string;
  provider?: string;
}

export const MIN_ADMIN_PASSWORD = 8;

export const SELECT_ADMIN = `SELECT ${columns<Admin>('admins', ['id', 'name', 'role', 'provider', 'passwordHash', 'totpSecret', 'totpStep', 'createdAt'])} FROM admins`;

export const actorOf = ({ name }: Admin): string => `console ${name}`;

export function listAdmins(db: Database): Admin[] {
  return db.all<Admin>(`${SELECT_ADMIN} ORDER BY name_key`);
}

export function hasAdmins(db: Database): boolean {
  return db.get('SELECT 1 FROM admins') !== undefined;
}

export function adminByName(db: Database, name: string): Admin | undefined {
  return db.get<Admin>(`${SELECT_ADMIN} WHERE name_key = ?`, fold(name.trim()));
}

export function adminById(db: Database, id: number): Admin | undefined {
  return db.get<Admin>(`${SELECT_ADMIN} WHERE id = ?`, id);
}

export function hashAdminPassword(password: string): Promise<string> {
  return hashNewPassword({ ClientPasswordLength: MIN_ADMIN_PASSWORD }, password);
}

function checkRights({ config }: Registry, form: Omit<AdminForm, 'name'>): Pick<Admin, 'role' | 'provider'> {
  const role = ROLES.find((known) => known === (form.role ?? 'owner').toLowerCase());
  if (!role) throw new Refusal('invalidRequest', `the role must be ${alternatives(ROLES)}`);
  return { role, provider: form.provider === undefined ? null : providerByCode(config, form.provider).code };
}

export function checkNewAdmin(registry: Registry, form: AdminForm): Pick<Admin, 'name' | 'role' | 'provider'> {
  const name = checkLine('the name', form.name, LIMITS.name);
  if (name === '') throw new Refusal('invalidRequest', 'the name is missing');
  if (adminByName(registry.db, name)) throw new Refusal('usernameTaken', 'a console account has that name already');
  return { name, ...checkRights(registry, form) };
}

export function addAdmin(registry: Registry, actor: string, form: AdminForm, passwordHash: string): Admin {
  const values = { ...checkNewAdmin(registry, form), passwordHash, createdAt: registry.now() };
  const admin = adminById(
    registry.db,
    registry.db.insert('admins', { ...values, nameKey: fold(values.name) }),
  ) as Admin;
  noteAdmin(registry, actor, 'admin.added', admin, { role: admin.role });
  return admin;
}

export function setRights(registry: Registry, actor: string, admin: Admin, form: Omit<AdminForm, 'name'>): void {
  const previous = { role: admin.role, provider: admin.provider ?? 'all' };
  registry.db.update('admins', admin, checkRights(registry, form));
  noteAdmin(registry, actor, 'admin.changed', admin, { role: admin.role }, previous);
}

/** Signs the account out everywhere. */
export function setAdminPassword(registry: Registry, actor: string, admin: Admin, passwordHash: string): void {
  registry.db.update('admins', admin, { passwordHash });
  registry.db.run('DELETE FROM admin_sessions WHERE admin_id = ?', admin.id);
  registry.db.run('DELETE FROM failed_attempts WHERE subject = ?', nameSubject(admin.name));
  noteAdmin(registry, actor, 'admin.password_changed', admin);
}

/** For an operator who is locked out of the console, and uses the command line. */
export function liftSignInLocks({ db }: Registry): void {
  db.run("DELETE FROM failed_attempts WHERE subject GLOB 'console:*'");
}

/** Its sessions go with it. */
export function removeAdmin(registry: Registry, actor: string, admin: Admin): void {
  registry.db.run('DELETE FROM admins WHERE id = ?', admin.id);
  noteAdmin(registry, actor, 'admin.removed', admin);
}

/** Makes a change, unless it would leave the console without an owner, or without one of the whole server. */
export function keepingAnOwner({ db }: Registry, change: () => void): void {
  const sql = "SELECT (count(*) > 0) + (count(*) > count(provider)) FROM admins WHERE role = 'owner'";
  const before = db.value<number>(sql) ?? 0;
  change();
  if ((db.value<number>(sql) ?? 0) < before)
    throw new Refusal('invalidRequest', 'this is the last owner; make another account an owner first');
}

/** Hashed, because people sometimes type their password into the name field. */
const nameSubject = (name: string): string => `console:${hash('sha256', fold(tidy(name)))}`;

/** Throttled by name and by address. An unknown name is treated exactly like a wrong password. */
export async function authenticate(
  registry: Registry,
  name: string,
  password: string,
  address: string,
): Promise<Admin> {
  const admin = adminByName(registry.db, name);
  const byName = { subject: nameSubject(name), attempts: 10, seconds: 300 };
  const byAddress = { subject: `console:${address}`, attempts: 30, seconds: 300 };
  const isRight = (): Promise<boolean> => matchesHash(withinLimit(password), admin?.passwordHash ?? null);
  const right = await attempt(registry, byAddress, 'passwordLocked', () =>
    attempt(registry, byName, 'passwordLocked', isRight),
  );
  if (!admin || !right) throw new Refusal('wrongPassword', 'the name or the password is wrong');
  return admin;
}

export function noteAdmin(
  registry: Registry,
  actor: string,
  type: EventType,
  admin: Admin,
  more?: Details,
  previous?: Details,
): void {
  const details = { admin: admin.name, provider: admin.provider ?? 'all', ...more };
  recordForServer(registry, actor, type, { details, previous });
}
