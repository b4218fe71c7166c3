// Whether a logged call mentions a removed user, of whom only digests are left.
import { hash } from 'node:crypto';
import type { Database } from '../../db/database.ts';
import { NAMING_FIELDS, type ProfileField } from '../../db/profile.ts';
import { emailKey, looseEmailKey } from '../../text/email.ts';
import { fold } from '../../text/fold.ts';
import { splitList } from '../../text/words.ts';

export interface LoggedText {
  id: number;
  provider: string;
  userId: number | null;
  text: string;
}

/** The tags that can name a person, and any value that may be an address. */
const NAMES = new RegExp(
  `<(?:user(?:name|oremail|list)|inviteduser|sender|(?:new)?(${NAMING_FIELDS.map(({ tag }) => tag).join('|')}))>([^<]+)</|>([^<>@]*@[^<>]*)</`,
  'gi',
);

/** These are stored, so how they are made must not change. */
export const nameDigest = (name: string): string => hash('sha256', looseEmailKey(name), 'base64url').slice(0, 16);

/** It differs from `nameDigest`, since a reference or another field may hold the same text and mean somebody else. */
export const usernameDigest = (username: string): string => nameDigest(`username ${username}`);

/** A reference, for one, means a user only within their provider. */
export const idDigest = (provider: string, { tag }: ProfileField, id: string): string =>
  nameDigest(`${provider} ${tag} ${id}`);

export function mentionsAny(db: Database, call: LoggedText, digests: Set<string>): boolean {
  return [...call.text.matchAll(NAMES)].some(([, tag, named, address]) => {
    const field = NAMING_FIELDS.find((it) => it.tag === tag?.toLowerCase());
    const text = (named ?? address ?? '')
      .replaceAll('&lt;', '<')
      .replaceAll('&gt;', '>')
      .replaceAll('&amp;', '&')
      .trim();
    const isNoted = (value: string): boolean =>
      digests.has(nameDigest(value)) ||
      digests.has(field ? idDigest(call.provider, field, value) : usernameDigest(value));
    const values = /[,;]/.test(text) ? [text, ...splitList(text)] : [text];
    return values.some((value) => isNoted(value) && !meansLivingUser(db, call, field, value));
  });
}

/** Somebody else may have the same reference or address, or have taken the name since. */
function meansLivingUser(db: Database, call: LoggedText, field: ProfileField | undefined, value: string): boolean {
  const exists = (condition: string, key: string, owner: string | number | null): boolean =>
    db.get(`SELECT 1 FROM users WHERE ${condition}`, key, owner) !== undefined;
  if (field) return exists(`${field.column} = ? AND ${field.column} <> '' AND provider = ?`, value, call.provider);
  return value.includes('@')
    ? exists('email_key = ? AND +provider = ?', emailKey(value), call.provider)
    : exists('username_key = ? AND id = ?', fold(value), call.userId);
}
