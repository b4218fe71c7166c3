// Time-based one-time codes (RFC 6238), and recovery codes for a lost phone.
import { hash, randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { HOTP, Secret, TOTP } from 'otpauth';
import { isLocal } from '../../config/addresses.ts';
import { isoTime, SECOND } from '../../runtime/time.ts';
import { present } from '../../text/words.ts';
import { Refusal } from '../refusal.ts';
import type { Registry } from '../scope.ts';
import { attempt, type Lock, unlock } from '../secrets/lockout.ts';
import { type Admin, adminById, noteAdmin } from './accounts.ts';

const STEP = 30 * SECOND;
const STEPS_PER_HOUR = 120;
const RECOVERY_CODES = 10;

const codeLock = ({ id }: Admin): Lock => ({ subject: `console:code:${id}`, attempts: 5, seconds: 300 });
const plain = (code: string): string => code.replace(/[\s-]/g, '').toLowerCase();

export function newTotpSecret(): string {
  return new Secret({ size: 20 }).base32;
}

export const isTotpSecret = (text: string): boolean => /^[A-Z2-7]{32}$/.test(text);

/**
 * What the QR code holds. An app replaces an entry of the same name, and a test server may have the live one's
 * settings. So the name says where the admin has `reached` the console.
 */
export function totpLink({ config }: Registry, admin: Admin, secret: string, reached: URL): string {
  const { public_url } = config.server;
  const names = present(public_url && new URL(public_url).hostname, !isLocal(reached.hostname) && reached.hostname);
  const host = [...new Set(names)].join(' via ') || hostname();
  const label = `${admin.name} at ${host}${reached.port && ` port ${reached.port}`}`;
  const issuer = `${config.settings.RegServerName}${config.isStaging ? ' (copy)' : ''}`;
  // To an app, a colon ends the issuer.
  const tidy = (text: string): string => text.replace(/[\s:]+/g, ' ');
  return new TOTP({ issuer: tidy(issuer), label: tidy(label), secret }).toString();
}

/** The time step that the code belongs to, if it is within `window` steps of `counter`. */
function stepOf(secret: string, code: string, counter: number, window: number): number | undefined {
  if (!/^\d{6}$/.test(code)) return undefined;
  const delta = HOTP.validate({ token: code, secret: Secret.fromBase32(secret), counter, window });
  return delta === null ? undefined : counter + delta;
}

/** A clock that drifts is off by minutes, and one in the wrong time zone by whole hours. */
function wrongCode(secret: string, code: string, now: number): Refusal {
  const step = Math.floor(now / STEP);
  const hours = Array.from({ length: 29 }, (_, index) => index - 14);
  const isOff = hours.some((hour) => stepOf(secret, code, step + hour * STEPS_PER_HOUR, hour === 0 ? 60 : 1));
  const problem = isOff
    ? `the code is for another time, so this server's clock or your phone's is wrong; the server's shows ${isoTime(now)} UTC`
    : 'the code is wrong';
  return new Refusal('wrongPassword', problem);
}

/** The code proves that the app has the secret. Returns the recovery codes, which are never shown again. */
export function addSecondFactor(
  registry: Registry,
  actor: string,
  admin: Admin,
  secret: string,
  typed: string,
): string[] {
  const { db, now } = registry;
  if (adminById(db, admin.id)?.totpSecret)
    throw new Refusal('invalidRequest', 'this account has a second factor already');
  if (!isTotpSecret(secret)) throw new Refusal('invalidRequest', 'the form is damaged; open it again');
  const totpStep = stepOf(secret, plain(typed), Math.floor(now() / STEP), 1);
  if (totpStep === undefined) throw wrongCode(secret, plain(typed), now());
  db.update('admins', admin, { totpSecret: secret, totpStep });
  const codes = Array.from({ length: RECOVERY_CODES }, () => randomBytes(10).toString('hex'));
  for (const code of codes) db.insert('recovery_codes', { adminId: admin.id, codeHash: hash('sha256', code) });
  noteAdmin(registry, actor, 'admin.second_factor_added', admin);
  return codes.map((code) => code.replace(/.{5}(?!$)/g, '$&-'));
}

export function removeSecondFactor(registry: Registry, actor: string, admin: Admin): void {
  registry.db.update('admins', admin, { totpSecret: null, totpStep: null });
  registry.db.run('DELETE FROM recovery_codes WHERE admin_id = ?', admin.id);
  unlock(registry, codeLock(admin));
  noteAdmin(registry, actor, 'admin.second_factor_removed', admin);
}

export function recoveryCodesLeft({ db }: Registry, admin: Admin): number {
  return db.value<number>('SELECT count(*) FROM recovery_codes WHERE admin_id = ?', admin.id) ?? 0;
}

/** Checks a code of either kind under its own lock-out. Returns what uses it up, to be called in the transaction. */
export async function proveCode(registry: Registry, admin: Admin, typed: string): Promise<() => void> {
  const { db, now } = registry;
  const [secret, code, current] = [admin.totpSecret ?? '', plain(typed), Math.floor(now() / STEP)];
  const step = stepOf(secret, code, current, 1);
  const recovery = [
    'FROM recovery_codes WHERE admin_id = ? AND code_hash = ?',
    admin.id,
    hash('sha256', code),
  ] as const;
  const isRight = (): boolean =>
    step !== undefined || db.get(`SELECT 1 ${recovery[0]}`, recovery[1], recovery[2]) !== undefined;
  if (!(await attempt(registry, codeLock(admin), 'passwordLocked', isRight))) throw wrongCode(secret, code, now());
  // A stored step in the future means that the clock was set back. That must not lock the account.
  const useStep = 'UPDATE admins SET totp_step = ? WHERE id = ? AND totp_step NOT BETWEEN ? AND ?';
  return () => {
    const used =
      step === undefined
        ? db.run(`DELETE ${recovery[0]}`, recovery[1], recovery[2])
        : db.run(useStep, step, admin.id, step, current + 2);
    if (!used) throw new Refusal('wrongPassword', 'that code has been used; wait for the next one');
  };
}
