// Password hashes that other systems made. They are stored behind "imported:" until the user's first login.
import { hash, pbkdf2, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import type { Connection } from '../../db/connection.ts';
import { counted } from '../../text/words.ts';
import type { TaskRunner } from '../../threads/threads.ts';
import { Refusal } from '../refusal.ts';
import { hashingQueue, hashPassword, matchesArgon2, matchesHash, readArgon2 } from './hashing.ts';
import { bcryptTask } from './tasks.ts';

const PREFIX = 'imported:';
/** As in the index users_with_foreign_hash. */
export const HAS_FOREIGN_HASH = `password_hash GLOB '${PREFIX}*'`;

/** What Django and LDAP servers put in front of a hash that has its own mark. */
const WRAPPER = /^(argon2|bcrypt|\{argon2\}|\{crypt\}|\{bcrypt\}|\{blf-crypt\})\$?(?=\$)/i;
const BCRYPT = /^\$2[aby]\$(0[4-9]|[1-3]\d)\$[./A-Za-z\d]{53}$/;
const PBKDF2 = /^pbkdf2_sha256\$([1-9]\d*)\$([^$\s]{1,128})\$([A-Za-z\d+/]{43}=)$/;
const LDAP = /^\{(S?)(SHA|MD5)\}([A-Za-z\d+/]{22,128}={0,2})$/i;
/** The algorithm and salt of a fast hash, and our own hash of its digest. */
const WRAPPED = /^(sha1|md5):([\da-f]*):(.+)$/;
const MOST_BCRYPT_ROUNDS = 15;
const MOST_PBKDF2_ITERATIONS = 10_000_000;

export const isForeignHash = (stored: string | null): boolean => stored?.startsWith(PREFIX) ?? false;

export interface ForeignHash {
  /** Resolves with what is stored. A fast hash would be easy to crack, so it is hashed again. */
  toStored(): Promise<string>;
  equals(stored: string): Promise<boolean>;
}

export function readForeignHash(written: string): ForeignHash {
  const text = written.replace(WRAPPER, '');
  const fast = readFastHash(text);
  if (fast) {
    const start = `${PREFIX}${fast.algorithm}:${fast.salt}:`;
    return {
      toStored: async () => start + (await hashPassword(fast.digest)),
      equals: async (stored) => stored.startsWith(start) && matchesHash(fast.digest, stored.slice(start.length)),
    };
  }
  const problem = problemWith(text);
  if (problem) throw new Refusal('passwordInvalid', problem);
  return { toStored: async () => PREFIX + text, equals: async (stored) => stored === PREFIX + text };
}

function readFastHash(text: string): { algorithm: string; digest: string; salt: string } | undefined {
  const [, salted, name = '', encoded = ''] = LDAP.exec(text) ?? [];
  const [algorithm, length] = name.toUpperCase() === 'SHA' ? ['sha1', 20] : ['md5', 16];
  const bytes = Buffer.from(encoded, 'base64');
  if (salted ? bytes.length <= length : bytes.length !== length) return undefined;
  return { algorithm, digest: bytes.toString('hex', 0, length), salt: bytes.toString('hex', length) };
}

/** Why a slow hash cannot be used. */
function problemWith(text: string): string | undefined {
  const [argon2, rounds, iterations] = [readArgon2(text), BCRYPT.exec(text)?.[1], PBKDF2.exec(text)?.[1]];
  if (argon2 === 'too costly' || Number(rounds) > MOST_BCRYPT_ROUNDS || Number(iterations) > MOST_PBKDF2_ITERATIONS)
    return 'the hash has a cost so high that one login would stall the server';
  if (argon2 || rounds || iterations) return undefined;
  return 'the hash is cut short, or has an unknown form; known are argon2 (version 19), bcrypt, pbkdf2_sha256, and {SSHA} or {MD5} with Base64 (not hex) after it';
}

/** The password is not normalised, because its source did not do that either. */
export async function matchesForeignHash(threads: TaskRunner, password: string, stored: string): Promise<boolean> {
  const text = stored.slice(PREFIX.length);
  const [, algorithm, salt = '', wrapped = ''] = WRAPPED.exec(text) ?? [];
  if (algorithm)
    return matchesHash(hash(algorithm, Buffer.concat([Buffer.from(password), Buffer.from(salt, 'hex')])), wrapped);
  if (problemWith(text)) return matchesHash(password, null);
  if (BCRYPT.test(text)) return hashingQueue.run(() => threads.run(bcryptTask, { password, hash: text }));
  const [, iterations, pepper = '', digest = ''] = PBKDF2.exec(text) ?? [];
  if (!iterations) return matchesArgon2(password, text);
  const derived = await hashingQueue.run(() => promisify(pbkdf2)(password, pepper, Number(iterations), 32, 'sha256'));
  return timingSafeEqual(derived, Buffer.from(digest, 'base64'));
}

/** Whether a cell that should hold a password plainly holds a hash, or a mark that stands for one. */
export function standsForPassword(text: string): boolean {
  const hashes =
    /^(\$(2[abxy]?|argon2(id|i|d)|[1567]|y|gy|apr1|[PHS]|scrypt|pbkdf2[\w-]*)\$\S{16,}|\{(s?sha|s?md5|b?crypt|scrypt|pbkdf2|argon2)[\w-]*\}\S{12,}|(pbkdf2\w*|argon2|bcrypt\w*|scrypt|sha\d+|md5)[$:]\S{16,}|\*?([\da-f]{8}){4,16})$/i;
  const marks =
    /^([*•●#._?-]+|x{4,}|[<[(](hidden|redacted|unchanged|encrypted|not set|none)[>\])]|redacted|unchanged|System\.Security\.SecureString|#(NAME\?|VALUE!|REF!)|\d[.,]\d+E\+\d+)$/i;
  return hashes.test(text) || marks.test(text);
}

/** About hashes that reached the database in another way than through the rules above. */
export function hashWarning(connection: Connection): string | undefined {
  const isUsable = (stored: string): boolean => {
    const text = stored.slice(isForeignHash(stored) ? PREFIX.length : 0);
    return isForeignHash(stored) ? WRAPPED.test(text) || !problemWith(text) : typeof readArgon2(text) === 'object';
  };
  const sql = [
    'username, password_hash FROM users',
    'key, password_hash FROM licenses',
    'name, password_hash FROM admins',
  ]
    .map((rows) => `SELECT ${rows} WHERE password_hash IS NOT NULL`)
    .join(' UNION ALL ');
  const names: string[] = [];
  for (const [name, stored] of connection.prepare<[], [string, string]>(sql).raw().iterate())
    if (!isUsable(stored)) names.push(name);
  if (names.length === 0) return undefined;
  return `tdrs cannot verify the password hash of ${counted(names.length, 'account')}, such as ${names.slice(0, 3).join(', ')}. They cannot log in until they get a new password. To bring hashes from another system, use the column PasswordHash of a CSV file.`;
}
