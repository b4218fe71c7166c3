import { unstaged } from '../../config/staging.ts';
import type { Database } from '../../db/database.ts';
import { type Condition, columns } from '../../db/sql.ts';
import { isWaitingUnseen } from '../../delivery/mail/queue.ts';
import { Refusal } from '../refusal.ts';
import type { Registry, Scope } from '../scope.ts';
import { randomCode } from '../secrets/random.ts';
import type { User } from './user.ts';

/** Named after the command that takes the code. */
export type Purpose = 'activateuser' | 'confirmnewemail' | 'confirmuserdelete' | 'activateclient';

/** Why a code stopped working unused. */
export type Ending = 'replaced' | 'expired' | 'password' | 'address' | 'cancelled' | 'deactivated' | 'device';

export interface Code {
  code: string;
  purpose: Purpose;
  userId: number | null;
  deviceId: number | null;
  newEmail: string | null;
  usedAt: number | null;
  createdAt: number;
}

const SELECT_CODE = `SELECT ${columns<Code>('codes', ['code', 'purpose', 'userId', 'deviceId', 'newEmail', 'usedAt', 'createdAt'])} FROM codes`;

export function issueCode({ db, now }: Scope, user: User, purpose: Purpose, extra?: Partial<Code>): string {
  const code = randomCode();
  db.insert('codes', { code, purpose, userId: user.id, createdAt: now(), ...extra });
  return code;
}

/** Unused codes that were mailed before this time have stopped working. */
function codesExpireBefore({ config, now }: Registry): number {
  return config.retention.codes ? now() - config.retention.codes : -Infinity;
}

function worksStill(registry: Registry, { code, createdAt, userId }: Code): boolean {
  return createdAt >= codesExpireBefore(registry) || isWaitingUnseen(registry.db, code, userId);
}

/** The table and its WHERE clause. A code whose mail waits starts again when that is delivered, or first shown. */
export function expiredCodes(registry: Registry): Condition {
  const rows = `codes WHERE used_at IS NULL AND created_at < ? AND NOT EXISTS (
    SELECT 1 FROM outbox WHERE user_id = codes.user_id AND outbox.code = codes.code AND +status = 'queued' AND (? OR NOT is_shown))`;
  return [rows, codesExpireBefore(registry), Number(unstaged(registry.config).smtp !== undefined)];
}

export function restartCode({ db, now }: Registry, code: string): void {
  db.run('UPDATE codes SET created_at = ? WHERE code = ? AND used_at IS NULL', now(), code);
}

/** Also one that has expired. */
export function storedCode(db: Database, purpose: string, code: string): Code | undefined {
  return db.get<Code>(`${SELECT_CODE} WHERE code = ? AND purpose = ?`, code.toLowerCase(), purpose);
}

export function findCode(registry: Registry, purpose: string, code: string): Code | undefined {
  const found = storedCode(registry.db, purpose, code);
  return found && (found.usedAt !== null || worksStill(registry, found)) ? found : undefined;
}

/** For a code that `findCode` does not find. */
export function endingOf(
  db: Database,
  purpose: string,
  code: string,
): { reason: Ending; userId: number | null } | undefined {
  const sql = 'SELECT reason, user_id AS userId FROM ended_codes WHERE code = ? AND purpose = ?';
  const stored = storedCode(db, purpose, code);
  return stored ? { reason: 'expired', userId: stored.userId } : db.get(sql, code.toLowerCase(), purpose);
}

export function pendingCode(registry: Registry, user: User, purpose: Purpose): Code | undefined {
  const sql = `${SELECT_CODE} WHERE user_id = +? AND purpose = ? AND used_at IS NULL`;
  return registry.db.all<Code>(sql, user.id, purpose).find((code) => worksStill(registry, code));
}

/** The code that they have, with a new lifetime, or else a new one. */
export function renewCode(scope: Scope, user: User, purpose: Purpose): string {
  const { code } = pendingCode(scope, user, purpose) ?? {};
  if (code) restartCode(scope, code);
  else voidCodes(scope, user, 'replaced', purpose);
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
export function voidCodes(registry: Registry, user: User, reason: Ending, purpose?: Purpose): void {
  endCodes(registry, reason, [
    'user_id = +? AND used_at IS NULL AND purpose = coalesce(?, purpose)',
    user.id,
    purpose ?? null,
  ]);
}

export function endCodes({ db, now }: Registry, reason: Ending, [condition, ...parameters]: Condition): void {
  const note = `REPLACE INTO ended_codes SELECT code, purpose, user_id, ?, ? FROM codes WHERE ${condition}`;
  if (db.run(note, reason, now(), ...parameters) > 0) db.run(`DELETE FROM codes WHERE ${condition}`, ...parameters);
}

export async function endExpiredCodes(registry: Registry, signal?: AbortSignal): Promise<void> {
  const [rows, ...parameters] = expiredCodes(registry);
  // Few at a time, so that no call waits long behind them.
  const some = `SELECT code FROM ${rows} ORDER BY created_at LIMIT 200`;
  while (!signal?.aborted && registry.db.get(some, ...parameters))
    await registry.db.write(() => endCodes(registry, 'expired', [`code IN (${some})`, ...parameters]));
}
