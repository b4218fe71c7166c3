// Users and licences both have passwords, under the same rules.
import type { Provider } from '../../config/config.ts';
import { Refusal } from '../refusal.ts';
import type { Scope } from '../scope.ts';
import { checkLength, LIMITS, lengthOf } from '../values.ts';
import { isForeignHash, matchesForeignHash } from './foreign-hashes.ts';
import { hashPassword, matchesHash } from './hashing.ts';
import { attempt, type Lock, temporaryLock } from './lockout.ts';
import { isSameSecret } from './random.ts';

export interface Credentials {
  passwordHash: string | null;
  temporaryPassword: string | null;
}

/** A check made before the transaction. Call it inside, with the row as it is then, in case the secret has changed. */
export type Proof = (current: Credentials) => void;

type Policy = Pick<Provider, 'ClientPasswordLength'>;

export function checkNewPassword(provider: Policy, password: string): string {
  if (lengthOf(withinLimit(password)) < provider.ClientPasswordLength) {
    throw new Refusal('passwordInvalid', `the password needs at least ${provider.ClientPasswordLength} characters`);
  }
  return password;
}

export function hashNewPassword(provider: Policy, password: string): Promise<string> {
  return hashPassword(checkNewPassword(provider, password));
}

/** Ours or another system's. This counts no attempt, and the password must be within the limit. */
export function matchesStoredHash({ threads }: Scope, password: string, stored: string | null): Promise<boolean> {
  return stored && isForeignHash(stored)
    ? matchesForeignHash(threads, password, stored)
    : matchesHash(password, stored);
}

export async function provePassword(scope: Scope, lock: Lock, holder: Credentials, password: string): Promise<Proof> {
  const { passwordHash } = holder;
  const isRight = (): Promise<boolean> => {
    withinLimit(password);
    return matchesStoredHash(scope, password, passwordHash);
  };
  if (!(await attempt(scope, lock, 'passwordLocked', isRight))) throw wrongPassword();
  return proofOf(passwordHash);
}

export function proofOf(passwordHash: string | null): Proof {
  return (current) => {
    if (current.passwordHash !== passwordHash) throw wrongPassword();
  };
}

const wrongPassword = (): Refusal => new Refusal('wrongPassword', 'the password is wrong');

export async function proveTemporaryPassword(
  scope: Scope,
  lock: Lock,
  holder: Credentials,
  given: string,
): Promise<Proof> {
  const { temporaryPassword } = holder;
  const isRight = (): boolean =>
    isSameSecret(withinLimit(given), temporaryPassword ?? '') && temporaryPassword !== null;
  const right = await attempt(scope, temporaryLock(lock), 'temporaryPasswordLocked', isRight);
  const proof: Proof = (current) => {
    if (!right || current.temporaryPassword !== temporaryPassword) {
      throw new Refusal('wrongTemporaryPassword', 'the temporary password is wrong');
    }
  };
  proof(holder);
  return proof;
}

export function withinLimit(password: string): string {
  // Normalising is slow on long text, and joins at most four characters into one.
  const text = password.length > 4 * LIMITS.password ? password : password.normalize('NFC');
  return checkLength('the password', text, LIMITS.password);
}
