// A link that sets a password is tied to the temporary password. So whatever voids that, such as a new address or
// another owner, ends the link too.
import { hash } from 'node:crypto';
import type { Database } from '../../db/database.ts';
import type { Condition } from '../../db/sql.ts';
import { PASSWORD_PAGE } from '../../delivery/mail/drafts.ts';
import { PASSWORD_LINK_LIFETIMES } from '../../delivery/mail/lifetimes.ts';
import { isWaitingUnseen, type Mail } from '../../delivery/mail/queue.ts';
import type { Registry } from '../scope.ts';
import { randomCode } from './random.ts';

export interface PasswordLink {
  userId: number | null;
  licenseId: number | null;
  /** Null once it is used. */
  proof: string | null;
  createdAt: number;
  lifetime: number;
}

const hashOf = (text: string): string => hash('sha256', text.toLowerCase(), 'base64url');

/** Returns what its mail needs. */
export function issuePasswordLink(
  { db, now }: Registry,
  holder: { userId: number } | { licenseId: number },
  temporaryPassword: string,
  template: keyof typeof PASSWORD_LINK_LIFETIMES,
): Pick<Mail, 'page' | 'code'> {
  const [code, lifetime] = [randomCode(), PASSWORD_LINK_LIFETIMES[template]];
  const hashes = { codeHash: hashOf(code), proof: hashOf(code + temporaryPassword) };
  db.insert('password_links', { ...hashes, ...holder, createdAt: now(), lifetime });
  return { page: PASSWORD_PAGE, code };
}

export function restartPasswordLink({ db, now }: Registry, code: string): void {
  db.run('UPDATE password_links SET created_at = ? WHERE code_hash = ?', now(), hashOf(code));
}

export function hasExpired({ db, now }: Registry, link: PasswordLink, code: string): boolean {
  // In both directions, so that a clock that is set back does not keep it open.
  return Math.abs(now() - link.createdAt) >= link.lifetime && !isWaitingUnseen(db, code.toLowerCase(), link.userId);
}

/** The table and its WHERE clause. While its holder has mail with a link that may still be sent, a link may start again. */
export function passwordLinksEndedBefore(time: number): Condition {
  const rows = `password_links WHERE created_at + lifetime < ? AND NOT iif(user_id IS NULL,
    license_id IN (SELECT draft ->> 'licenseId' FROM outbox
      WHERE kind = 'mail' AND status IN ('queued', 'failed') AND code IS NOT NULL AND topic = 'web-newlicensepassword'),
    EXISTS (SELECT 1 FROM outbox WHERE outbox.user_id = password_links.user_id AND +code IS NOT NULL))`;
  return [rows, time];
}

export function passwordLinkBy(db: Database, code: string): PasswordLink | undefined {
  const sql = `SELECT user_id AS userId, license_id AS licenseId, proof, created_at AS createdAt, lifetime
    FROM password_links WHERE code_hash = ?`;
  return db.get<PasswordLink>(sql, hashOf(code));
}

export function isTiedTo(link: PasswordLink, code: string, temporaryPassword: string | null): boolean {
  return temporaryPassword !== null && link.proof === hashOf(code + temporaryPassword);
}

export function markPasswordLinkUsed(db: Database, code: string): void {
  db.run('UPDATE password_links SET proof = NULL WHERE code_hash = ?', hashOf(code));
}
