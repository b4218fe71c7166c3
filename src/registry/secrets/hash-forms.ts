// How other systems write their password hashes, and the highest cost that we take for each.
import { readArgon2 } from './hashing.ts';

export const CRYPT_DIGITS = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

/** What Django, LDAP servers, Nextcloud and ownCloud put in front of a hash that has its own mark. */
const WRAPPER = /^(argon2|bcrypt|\{(argon2(id?)?|b?crypt|blf-crypt)\}|[123]\|)\$?(?=\$)/i;
/** WordPress puts $wp in front. */
const BCRYPT = /^(\$wp)?\$2[aby]\$(0[4-9]|[1-3]\d)\$[./A-Za-z\d]{53}$/;
/** $H$ is the same, as phpBB marks it. */
const PHPASS = /^\$[PH]\$([5-9A-S])[./A-Za-z\d]{30}$/;
const PBKDF2 = /^pbkdf2_sha256\$([1-9]\d*)\$([^$\s]{1,128})\$([A-Za-z\d+/]{43}=)$/;
const LDAP = /^\{(S?)(MD5|SHA|SHA256|SHA384|SHA512)\}([A-Za-z\d+/]{22,172}={0,2})$/i;
const DIGEST_LENGTHS: Record<string, number> = { md5: 16, sha1: 20, sha256: 32, sha384: 48, sha512: 64 };

/** How each of those begins, also if it is cut short or has something around it. */
const MARK =
  /\$2[aby]\$\d\d\$\S{16}|\$argon2(id?|d)\$\S{16}|\$[PH]\$[./A-Za-z\d]{20}|pbkdf2_sha256\$\d+\$|\{S?(MD5|SHA(256|384|512)?)\}\S{16}|^\s*\{(CRYPT|ARGON2|SASL)\}/i;

const MOST_BCRYPT_ROUNDS = 15;
/** WordPress has 13. */
const MOST_PHPASS_ROUNDS = 18;
const MOST_PBKDF2_ITERATIONS = 10_000_000;

export const KNOWN_FORMS =
  "argon2 (version 19), bcrypt, WordPress's $P$ and $wp$, pbkdf2_sha256, and {SSHA}, {SSHA256}, {SSHA512} or {MD5} with Base64 (not hex) after it";

/** `text` is without a wrapper. */
export type SlowHash = { text: string; isTooCostly: boolean } & (
  | { form: 'argon2' | 'bcrypt' | 'wordpress' | 'phpass' }
  | { form: 'pbkdf2'; iterations: number; salt: string; digest: Buffer }
);

/** One digest of the password and the salt. Both are in hex. */
export interface FastHash {
  form: 'fast';
  algorithm: string;
  digest: string;
  salt: string;
}

export const hasKnownMark = (text: string): boolean => MARK.test(text);

export function readHash(written: string): SlowHash | FastHash | undefined {
  const text = written.replace(WRAPPER, '');
  return readFastHash(text) ?? readSlowHash(text);
}

export function readSlowHash(text: string): SlowHash | undefined {
  const argon2 = readArgon2(text);
  if (argon2) return { form: 'argon2', text, isTooCostly: argon2 === 'too costly' };
  const [, mark, rounds] = BCRYPT.exec(text) ?? [];
  if (rounds) return { form: mark ? 'wordpress' : 'bcrypt', text, isTooCostly: Number(rounds) > MOST_BCRYPT_ROUNDS };
  const digit = PHPASS.exec(text)?.[1];
  if (digit) return { form: 'phpass', text, isTooCostly: CRYPT_DIGITS.indexOf(digit) > MOST_PHPASS_ROUNDS };
  const [, count, salt = '', encoded = ''] = PBKDF2.exec(text) ?? [];
  if (!count) return undefined;
  const [iterations, digest] = [Number(count), Buffer.from(encoded, 'base64')];
  return { form: 'pbkdf2', text, iterations, salt, digest, isTooCostly: iterations > MOST_PBKDF2_ITERATIONS };
}

function readFastHash(text: string): FastHash | undefined {
  const [, salted, name = '', encoded = ''] = LDAP.exec(text) ?? [];
  const algorithm = name.toLowerCase().replace(/^sha$/, 'sha1');
  const [bytes, length] = [Buffer.from(encoded, 'base64'), DIGEST_LENGTHS[algorithm]];
  if (!length || (salted ? bytes.length <= length : bytes.length !== length)) return undefined;
  return { form: 'fast', algorithm, digest: bytes.toString('hex', 0, length), salt: bytes.toString('hex', length) };
}
