// Password hashes that other systems made. They are stored behind "imported:" until the user's first login.
import { createHmac, hash, pbkdf2, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import type { Connection } from '../../db/connection.ts';
import { counted } from '../../text/words.ts';
import type { TaskRunner } from '../../threads/threads.ts';
import { Refusal } from '../refusal.ts';
import { readHash, readSlowHash } from './hash-forms.ts';
import { hashingQueue, hashPassword, matchesArgon2, matchesHash, readArgon2 } from './hashing.ts';
import { cryptTask } from './tasks.ts';

const PREFIX = 'imported:';
/** As in the index users_with_foreign_hash. */
export const HAS_FOREIGN_HASH = `password_hash GLOB '${PREFIX}*'`;

/** The algorithm and salt of a fast hash, and our own hash of its digest. */
const WRAPPED = /^(md5|sha(?:1|256|384|512)):([\da-f]*):(.+)$/;

export const isForeignHash = (stored: string | null): boolean => stored?.startsWith(PREFIX) ?? false;

export interface ForeignHash {
  /** Resolves with what is stored. A fast hash would be easy to crack, so it is hashed again. */
  toStored(): Promise<string>;
  equals(stored: string): Promise<boolean>;
}

/** Undefined for a form that we do not know. */
export function readForeignHash(written: string): ForeignHash | undefined {
  const found = readHash(written);
  if (!found) return undefined;
  if (found.form === 'fast') {
    const start = `${PREFIX}${found.algorithm}:${found.salt}:`;
    return {
      toStored: async () => start + (await hashPassword(found.digest)),
      equals: async (stored) => stored.startsWith(start) && matchesHash(found.digest, stored.slice(start.length)),
    };
  }
  if (found.isTooCostly)
    throw new Refusal('passwordInvalid', 'the hash has a cost so high that one login would stall the server');
  return { toStored: async () => PREFIX + found.text, equals: async (stored) => stored === PREFIX + found.text };
}

/** The password is not normalised, because its source did not do that either. */
export async function matchesForeignHash(threads: TaskRunner, password: string, stored: string): Promise<boolean> {
  const text = stored.slice(PREFIX.length);
  const [, algorithm, salt = '', wrapped = ''] = WRAPPED.exec(text) ?? [];
  if (algorithm)
    return matchesHash(hash(algorithm, Buffer.concat([Buffer.from(password), Buffer.from(salt, 'hex')])), wrapped);
  const slow = readSlowHash(text);
  if (!slow || slow.isTooCostly) return matchesHash(password, null);
  const matches = (password: string, hash = text): Promise<boolean> =>
    hashingQueue.run(() => threads.run(cryptTask, { password, hash }));
  if (slow.form === 'argon2') return matchesArgon2(password, text);
  if (slow.form === 'bcrypt') return matches(password);
  if (slow.form === 'pbkdf2') {
    const derived = await hashingQueue.run(() => promisify(pbkdf2)(password, slow.salt, slow.iterations, 32, 'sha256'));
    return timingSafeEqual(derived, slow.digest);
  }
  for (const form of wordPressFormsOf(password)) {
    const isRight =
      slow.form === 'phpass'
        ? matches(form)
        : matches(createHmac('sha384', 'wp-sha384').update(form).digest('base64'), text.slice('$wp'.length));
    if (await isRight) return true;
  }
  return false;
}

/** WordPress trims a password. If it came from a form, it also has a backslash before each quote and backslash. */
function wordPressFormsOf(password: string): Set<string> {
  const trimmed = password.replace(/^[ \t\n\r\v]+|[ \t\n\r\v]+$/g, '');
  return new Set([trimmed.replace(/['"\\]/g, '\\$&'), trimmed]);
}

/** About hashes that reached the database in another way than through the rules above. */
export function hashWarning(connection: Connection): string | undefined {
  const isUsable = (stored: string): boolean => {
    const text = stored.slice(isForeignHash(stored) ? PREFIX.length : 0);
    return isForeignHash(stored)
      ? WRAPPED.test(text) || readSlowHash(text)?.isTooCostly === false
      : typeof readArgon2(text) === 'object';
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
