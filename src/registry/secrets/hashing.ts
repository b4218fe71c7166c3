import { argon2, randomBytes, timingSafeEqual } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { promisify } from 'node:util';
import { Turnstile } from '../../runtime/turnstile.ts';

interface Cost {
  memory: number;
  passes: number;
  parallelism: number;
}

/** OWASP's recommendation for argon2id. */
const FULL_COST: Cost = { memory: 19_456, passes: 2, parallelism: 1 };
const LEAST_COST: Cost = { memory: 8, passes: 1, parallelism: 1 };
const PHC_FORM = /^\$argon2id\$v=19\$m=(\d+),t=(\d+),p=(\d+)\$([^$]+)\$([^$]+)$/;

/** Node's pool has four threads, and files and name look-ups need one. */
export const HASHING_THREADS: number = Math.min(availableParallelism(), 3);

export const hashingQueue: Turnstile = new Turnstile(HASHING_THREADS, 256, 'password checks');

const unpadded = (bytes: Buffer): string => bytes.toString('base64').replace(/=+$/, '');

let currentCost = FULL_COST;

/** For a process whose data is thrown away. No setting reaches this. */
export function hashCheaply(): void {
  currentCost = LEAST_COST;
}

export async function hashPassword(password: string): Promise<string> {
  const cost = currentCost;
  const salt = randomBytes(16);
  const digest = await derive(password, salt, cost, 32);
  return `$argon2id$v=19$m=${cost.memory},t=${cost.passes},p=${cost.parallelism}$${unpadded(salt)}$${unpadded(digest)}`;
}

/** Takes as long when there is no hash to match. */
export async function matchesHash(password: string, hash: string | null): Promise<boolean> {
  const [, memory, passes, parallelism, salt, digest] = PHC_FORM.exec(hash ?? '') ?? [];
  if (!salt || !digest) return hashPassword(password).then(() => false);
  const expected = Buffer.from(digest, 'base64');
  const cost = { memory: Number(memory), passes: Number(passes), parallelism: Number(parallelism) };
  return timingSafeEqual(await derive(password, Buffer.from(salt, 'base64'), cost, expected.length), expected);
}

function derive(password: string, nonce: Buffer, cost: Cost, tagLength: number): Promise<Buffer> {
  return hashingQueue.pass(() =>
    promisify(argon2)('argon2id', { message: password.normalize('NFC'), nonce, tagLength, ...cost }),
  );
}
