import { isStorageError } from '../../db/connection.ts';
import type { Database } from '../../db/database.ts';
import { SECOND } from '../../runtime/time.ts';
import { counted } from '../../text/words.ts';
import { type Reason, Refusal } from '../refusal.ts';
import type { Registry, Scope } from '../scope.ts';

/** Whose wrong tries are counted, and how many are allowed within how many seconds. */
export interface Lock {
  subject: string;
  attempts: number;
  seconds: number;
}

/** Subjects with a wrong try that a full disk kept from being counted. */
const uncounted = new WeakMap<Database, Set<string>>();

export function lockOf({ provider }: Scope, kind: 'user' | 'license', id: number): Lock {
  return { subject: `${kind}:${id}`, attempts: provider.ALLOWED_LOGIN_ATTEMPTS, seconds: provider.FAILED_LOGIN_TIMER };
}

/** When the lock ends, if it holds now. */
export function lockedUntil({ db, now }: Registry, { subject, attempts, seconds }: Lock): number | undefined {
  const last = db.value<number>('SELECT max(at) FROM failed_attempts WHERE subject = ?', subject);
  if (!last || last + seconds * SECOND <= now()) return undefined;
  const sql = 'SELECT count(*) FROM failed_attempts WHERE subject = ? AND at > ?';
  return (db.value<number>(sql, subject, last - seconds * SECOND) ?? 0) >= attempts
    ? last + seconds * SECOND
    : undefined;
}

export function unlock({ db }: Registry, { subject }: Lock): void {
  db.run('DELETE FROM failed_attempts WHERE subject = ?', subject);
}

/**
 * Tries a secret and returns whether it is right; a wrong one is counted in a commit of its own.
 * Verdicts are given one at a time, each after a second look at the lock, so parallel tries gain nothing.
 */
export async function attempt(
  registry: Registry,
  lock: Lock,
  reasonWhenLocked: Reason,
  isRight: () => boolean | Promise<boolean>,
): Promise<boolean> {
  const { db, now } = registry;
  const refuseWhileLocked = (): void => {
    const until = lockedUntil(registry, lock);
    if (until === undefined) return;
    const wait = counted(Math.ceil((until - now()) / SECOND), 'second');
    throw new Refusal(reasonWhenLocked, `locked after too many wrong tries; try again in ${wait}`);
  };
  refuseWhileLocked();
  const right = await isRight();
  const owing = uncounted.get(db) ?? new Set<string>();
  uncounted.set(db, owing);
  try {
    await db.write(() => {
      refuseWhileLocked();
      // Until an owed count is stored, the right password fails like a wrong one; else a full disk would lift the limit.
      if (!right || owing.has(lock.subject)) db.insert('failed_attempts', { subject: lock.subject, at: now() });
    });
  } catch (error) {
    if (!right && isStorageError(error)) owing.add(lock.subject);
    throw error;
  }
  owing.delete(lock.subject);
  return right;
}
