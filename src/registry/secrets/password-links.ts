// A link that sets a password is tied to the temporary password. So whatever voids that, such as a new address or
// another owner, ends the link too.
import { hash } from 'node:crypto';
import { publicUrl } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import type { MailFields } from '../../delivery/mail/render.ts';
import { DAY } from '../../runtime/time.ts';
import type { Scope } from '../scope.ts';
import { randomCode } from './random.ts';

export const PASSWORD_PAGE = '/account/setpassword';

export interface PasswordLink {
  userId: number | null;
  licenseId: number | null;
  /** Null once it is used. */
  proof: string | null;
  createdAt: number;
  lifetime: number;
}

const hashOf = (text: string): string => hash('sha256', text.toLowerCase(), 'base64url');

/** The fields of a mail that offers both ways. A provider with its own portal gets no link to our page. */
export function passwordFields(
  { db, config, provider, now }: Scope,
  holder: { userId: number } | { licenseId: number },
  temporaryPassword: string,
  days = 1,
): MailFields {
  if (provider.MAIL_LINK_URL) return { PASSWORD: temporaryPassword };
  const code = randomCode();
  const hashes = { codeHash: hashOf(code), proof: hashOf(code + temporaryPassword) };
  db.insert('password_links', { ...hashes, ...holder, createdAt: now(), lifetime: days * DAY });
  return { PASSWORD: temporaryPassword, LINK: `${publicUrl(config)}${PASSWORD_PAGE}?code=${code}` };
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
