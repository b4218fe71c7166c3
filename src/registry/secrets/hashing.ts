import { type Argon2Algorithm, argon2, randomBytes, timingSafeEqual } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { promisify } from 'node:util';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { Semaphore } from '../../runtime/semaphore.ts';

interface Cost {
  memory: number;
  passes: number;
  parallelism: number;
}

/** OWASP's recommendation for argon2id. */
const FULL_COST: Cost = { memory: 19_456, passes: 2, parallelism: 1 };
const LEAST_COST: Cost = { memory: 8, passes: 1, parallelism: 1 };
const PHC_FORM =
  /^\$(argon2(?:id|i|d))\$v=19\$m=(\d+),t=(\d+),p=(\d+)\$([A-Za-z\d+/]{11,172})=*\$([A-Za-z\d+/]{11,172})=*$/;
/** Above the default of every common library. More would let one login take seconds, or all the memory. */
const GREATEST_COST = { memory: 256 * 1024, work: 2 * 1024 * 1024, parallelism: 16 };

interface Argon2Hash extends Cost {
  algorithm: Argon2Algorithm;
  nonce: Buffer;
  digest: Buffer;
}

/** Node's pool has four threads, and files and name look-ups need one. */
export const HASHING_THREADS: number = Math.min(availableParallelism(), 3);

export const hashingQueue: Semaphore = new Semaphore(HASHING_THREADS, 256, 'password checks');

const unpadded = (bytes: Buffer): string => bytes.toString('base64').replace(/=+$/, '');

/** Threads inherit this. */
const CHEAP_KEY = 'tdrs: hash cheaply';

/** For a process whose data is thrown away. No setting reaches this. */
export function hashCheaply(): void {
  setEnvironmentData(CHEAP_KEY, true);
}

export async function hashPassword(password: string): Promise<string> {
  const cost = getEnvironmentData(CHEAP_KEY) ? LEAST_COST : FULL_COST;
  const salt = randomBytes(16);
  const digest = await derive(password.normalize('NFC'), { ...cost, algorithm: 'argon2id', nonce: salt }, 32);
  return `$argon2id$v=19$m=${cost.memory},t=${cost.passes},p=${cost.parallelism}$${unpadded(salt)}$${unpadded(digest)}`;
}

export function readArgon2(text: string): Argon2Hash | 'too costly' | undefined {
  const [, algorithm, m, t, p, salt = '', digest = ''] = PHC_FORM.exec(text) ?? [];
  const [memory, passes, parallelism] = [Number(m), Number(t), Number(p)];
  if (!(passes >= 1 && parallelism >= 1 && memory >= 8 * parallelism)) return undefined;
  if (memory > GREATEST_COST.memory || memory * passes > GREATEST_COST.work || parallelism > GREATEST_COST.parallelism)
    return 'too costly';
  const bytes = { nonce: Buffer.from(salt, 'base64'), digest: Buffer.from(digest, 'base64') };
  return { algorithm: algorithm as Argon2Algorithm, memory, passes, parallelism, ...bytes };
}

/** For a hash that `hashPassword` made. It takes as long when there is none. */
export function matchesHash(password: string, hash: string | null): Promise<boolean> {
  return matchesArgon2(password.normalize('NFC'), hash ?? '');
}

/** Takes the password exactly as it is. */
export async function matchesArgon2(password: string, text: string): Promise<boolean> {
  const hash = readArgon2(text);
  if (typeof hash !== 'object') return hashPassword(password).then(() => false);
  return timingSafeEqual(await derive(password, hash, hash.digest.length), hash.digest);
}

function derive(message: string, how: Omit<Argon2Hash, 'digest'>, tagLength: number): Promise<Buffer> {
  const { algorithm, nonce, memory, passes, parallelism } = how;
  return hashingQueue.run(() =>
    promisify(argon2)(algorithm, { message, nonce, tagLength, memory, passes, parallelism }),
  );
}
