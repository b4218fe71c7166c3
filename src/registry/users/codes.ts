import { publicUrl } from '../../config/config.ts';
import { unstaged } from '../../config/staging.ts';
import type { Database } from '../../db/database.ts';
import { type Condition, columns } from '../../db/sql.ts';
import type { MailFields } from '../../delivery/mail/render.ts';
import { Refusal } from '../refusal.ts';
import type { Registry, Scope } from '../scope.ts';
import { randomCode } from '../secrets/random.ts';
import type { User } from './user.ts';

/** Named after the command that takes the code. */
export type Purpose = 'activateuser' | 'confirmnewemail' | 'confirmuserdelete' | 'activateclient';

export interface Code {
  code: string;
  purpose: Purpose;
  userId: number | null;
  deviceId: number | null;
  newEmail: string | null;
  usedAt: number | null;
}

const SELECT_CODE = `SELECT ${columns<Code>('codes', ['code', 'purpose', 'userId', 'deviceId', 'newEmail', 'usedAt'])} FROM codes`;

export function issueCode({ db, now }: Scope, user: User, purpose: Purpose, extra?: Partial<Code>): string {
  const code = randomCode();
  db.insert('codes', { code, purpose, userId: user.id, createdAt: now(), ...extra });
  return code;
}

/** Unused codes that were mailed before this time have stopped working. */
function codesExpireBefore({ config, now }: Registry): number {
  return config.retention.codes ? now() - config.retention.codes : -Infinity;
}

/** The table and its WHERE clause. A code whose mail waits for the mail server starts again on delivery. */
export function expiredCodes(registry: Registry): Condition {
  const rows = `codes WHERE used_at IS NULL AND created_at < ? AND NOT (? AND EXISTS (
    SELECT 1 FROM outbox WHERE user_id = codes.user_id AND +status = 'queued' AND instr(subject || body, code)))`;
  return [rows, codesExpireBefore(registry), Number(unstaged(registry.config).smtp !== undefined)];
}

export function renewCodesIn({ db, now }: Registry, user: User, deliveredText: string): void {
  const sql = 'UPDATE codes SET created_at = ? WHERE user_id = +? AND +used_at IS NULL AND instr(?, code)';
  db.run(sql, now(), user.id, deliveredText);
}

export function findCode(registry: Registry, purpose: string, code: string): Code | undefined {
  const sql = `${SELECT_CODE} WHERE code = ? AND purpose = ? AND (used_at IS NOT NULL OR +created_at >= ?)`;
  return registry.db.get<Code>(sql, code.toLowerCase(), purpose, codesExpireBefore(registry));
}

export function pendingCode(registry: Registry, user: User, purpose: Purpose): Code | undefined {
  const sql = `${SELECT_CODE} WHERE user_id = +? AND purpose = ? AND used_at IS NULL AND +created_at >= ?`;
  return registry.db.get<Code>(sql, user.id, purpose, codesExpireBefore(registry));
}

/** The code that they have, with a new lifetime, or else a new one. */
export function renewCode(scope: Scope, user: User, purpose: Purpose): string {
  const { code } = pendingCode(scope, user, purpose) ?? {};
  if (code) scope.db.run('UPDATE codes SET created_at = ? WHERE code = ?', scope.now(), code);
  else voidCodes(scope.db, user, purpose);
  return code ?? issueCode(scope, user, purpose);
}

/** The user's own code for this purpose, not yet used. */
export function requirePendingCode(registry: Registry, user: User, purpose: Purpose, given: string): Code {
  const code = findCode(registry, purpose, given);
  if (code?.userId === user.id && code.usedAt === null) return code;
  throw new Refusal('wrongCode', 'the code is wrong, used or no longer valid');
}

export function markUsed({ db, now }: Scope, { code }: Code): void {
  db.run('UPDATE codes SET used_at = ?, new_email = NULL WHERE code = ?', now(), code);
}

/** Voids the user's unused codes: those of one purpose, or all. */
export function voidCodes(db: Database, user: User, purpose?: Purpose): void {
  const sql = 'DELETE FROM codes WHERE user_id = +? AND used_at IS NULL AND purpose = coalesce(?, purpose)';
  db.run(sql, user.id, purpose ?? null);
}

/** The code and its link, for a template. */
export function codeFields({ config, provider }: Scope, user: User, purpose: Purpose, code: string): MailFields {
  const link = new URL(provider.MAIL_LINK_URL ?? `${publicUrl(config)}/account/${purpose}`);
  if (provider.MAIL_LINK_URL) {
    link.searchParams.set('action', purpose);
    link.searchParams.set('username', user.username);
  }
  link.searchParams.set('code', code);
  return { CODE: code, LINK: link.href };
}
