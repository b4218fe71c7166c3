// The slow hashes of PHP programs. This runs on a thread.
import { hash, timingSafeEqual } from 'node:crypto';
import { compareSync } from 'bcryptjs';
import { CRYPT_DIGITS } from './hash-forms.ts';

/** `hash` is bcrypt's or phpass's, and its cost has been checked. */
export function matchesCrypt({ password, hash }: { password: string; hash: string }): boolean {
  return hash.startsWith('$2') ? compareSync(password, hash) : matchesPhpass(Buffer.from(password), hash);
}

/** After its mark come one digit for the rounds, eight of salt, and the digest. */
function matchesPhpass(password: Buffer, text: string): boolean {
  const message = Buffer.concat([
    hash('md5', Buffer.concat([Buffer.from(text.slice(4, 12)), password]), 'buffer'),
    password,
  ]);
  for (let left = 2 ** CRYPT_DIGITS.indexOf(text.charAt(3)); left > 0; left--)
    hash('md5', message, 'buffer').copy(message);
  // It is written as one little-endian number, six bits to a digit.
  const digest = message.readBigUInt64LE(0) | (message.readBigUInt64LE(8) << 64n);
  const digits = Array.from({ length: 22 }, (_, place) => CRYPT_DIGITS[Number((digest >> BigInt(6 * place)) & 63n)]);
  return timingSafeEqual(Buffer.from(digits.join('')), Buffer.from(text.slice(12)));
}
