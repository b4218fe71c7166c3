import type { Database, Flag } from '../../db/database.ts';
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

/** Wrong tries that are not in the database: on their way there, or lost to a full disk. */
interface Unstored {
  queued: number;
  lost: boolean;
}

const unstoredTries = new WeakMap<Database, Map<string, Unstored>>();

export function lockOf({ provider }: Scope, kind: 'user' | 'license' | 'key', id: number | string): Lock {
  return { subject: `${kind}:${id}`, attempts: provider.ALLOWED_LOGIN_ATTEMPTS, seconds: provider.FAILED_LOGIN_TIMER };
}

/** A temporary password has a count of its own, so that wrong logins do not close the way back in. */
export function temporaryLock(lock: Lock): Lock {
  return { ...lock, subject: `${lock.subject}:temporary` };
}

/** When the lock ends, if it holds now. */
export function lockedUntil({ db, now }: Registry, { subject, attempts, seconds }: Lock): number | undefined {
  const last = db.value<number>('SELECT max(at) FROM failed_attempts WHERE subject = +?', subject);
  if (!last || last + seconds * SECOND <= now()) return undefined;
  const sql = 'SELECT count(*) FROM failed_attempts WHERE subject = +? AND at > +?';
  return (db.value<number>(sql, subject, last - seconds * SECOND) ?? 0) >= attempts
    ? last + seconds * SECOND
    : undefined;
}

/** Newest first. They are kept for about a day. */
export function recentWrongTries({ db }: Registry, lock: Lock): { at: number; isTemporary: Flag }[] {
  const sql =
    'SELECT at, subject <> ? AS isTemporary FROM failed_attempts WHERE subject IN (?, ?) ORDER BY at DESC LIMIT 20';
  return db.all(sql, lock.subject, lock.subject, temporaryLock(lock).subject);
}

export function unlock({ db }: Registry, lock: Lock): void {
  db.run('DELETE FROM failed_attempts WHERE subject IN (?, ?)', lock.subject, temporaryLock(lock).subject);
}

/** After the clock has been set back: moves each subject's tries so that the last of them is now. */
export function shortenLocks(db: Database, now: number): void {
  const sql = `UPDATE failed_attempts SET at = at - lead FROM (
      SELECT subject AS ahead, max(at) - ? AS lead FROM failed_attempts GROUP BY subject
    ) WHERE subject = ahead AND lead > 0`;
  db.run(sql, now);
}

/**
 * Tries a secret and returns whether it is right; a wrong one is counted in a commit of its own.
 * The lock is checked again just before each answer, so parallel tries gain nothing.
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
  const unstored = unstoredTries.get(db) ?? new Map<string, Unstored>();
  unstoredTries.set(db, unstored);
  if (right && !unstored.has(lock.subject)) {
    refuseWhileLocked();
    return true;
  }
  const tries = unstored.get(lock.subject) ?? { queued: 0, lost: false };
  unstored.set(lock.subject, tries);
  tries.queued++;
  try {
    await db.write(() => {
      refuseWhileLocked();
      // If a wrong try could not be stored, the right password needs a write too. Otherwise a full disk would allow endless tries.
      if (!right || tries.lost) db.insert('failed_attempts', { subject: lock.subject, at: now() });
    });
    tries.lost = false;
    return right;
  } catch (error) {
    if (!right && !(error instanceof Refusal)) tries.lost = true;
    throw error;
  } finally {
    if (--tries.queued === 0 && !tries.lost) unstored.delete(lock.subject);
  }
}
