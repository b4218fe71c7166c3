import { hash, randomBytes, randomInt, timingSafeEqual } from 'node:crypto';

/** Without 0, O, 1, l and I, since people type this one. */
const PASSWORD_CHARACTERS = 'ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz23456789';

export function randomCode(): string {
  return randomBytes(16).toString('hex');
}

export function randomTemporaryPassword(): string {
  return Array.from({ length: 12 }, () => PASSWORD_CHARACTERS[randomInt(PASSWORD_CHARACTERS.length)]).join('');
}

/** Takes the same time wherever the two differ. */
export function isSameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', expected, 'buffer'));
}

/** For a cookie or a link. */
export function randomToken(): string {
  return randomBytes(32).toString('base64url');
}
