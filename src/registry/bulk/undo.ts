// For a short time, an admin may take their own change back. That is a bulk job too, also for one user.

import { readNote } from '../../db/notes.ts';
import { type Condition, where } from '../../db/sql.ts';
import { MINUTE } from '../../runtime/time.ts';
import { Refusal } from '../refusal.ts';
import type { Registry } from '../scope.ts';
import type { User } from '../users/user.ts';
import type { BulkOptions } from './actions.ts';
import { addBulkJob, type BulkJob, type BulkOrder, SELECT_JOB, targetsOf, UNDO_TIME } from './jobs.ts';
import { type Former, saveStep } from './steps.ts';

/** For the change of one user, in its transaction. */
export function offerUndo(
  registry: Registry,
  order: BulkOrder,
  options: BulkOptions,
  user: User,
  former: Former,
): void {
  const { db, now } = registry;
  const id = addBulkJob(registry, order, options, [user.id]);
  db.run('UPDATE bulk_jobs SET done = 1, undo_until = ? WHERE id = ?', now() + UNDO_TIME, id);
  saveStep(db, id, user, former);
}

/** Newest first. */
export function undoableJobs({ db, now }: Registry, { actor, provider }: Omit<BulkOrder, 'action'>): BulkJob[] {
  // After a restore, nobody knows what the shop has said since. The second limit is for a clock that went back.
  const after = Math.max(now(), Number(readNote(db, 'restored_at') ?? 0) + UNDO_TIME);
  const { sql, parameters } = where(SELECT_JOB, [
    ['undo_until > ? AND undo_until <= ?', after, now() + UNDO_TIME + MINUTE],
    ['actor = ?', actor],
    provider !== null && ['provider = ?', provider],
  ]);
  return db.all<BulkJob>(sql, ...parameters).sort((a, b) => b.id - a.id);
}

/** Returns the id of the job that undoes it. What the first has not done yet, it never will. */
export function beginUndo(registry: Registry, admin: Omit<BulkOrder, 'action'>, jobId: number): number {
  const { db } = registry;
  const job = undoableJobs(registry, admin).find(({ id }) => id === jobId);
  if (!job) {
    const limit = `only its own admin can undo a change, once, and for ${UNDO_TIME / MINUTE} minutes`;
    throw new Refusal('invalidRequest', `nothing was undone: ${limit}`);
  }
  const sql = 'SELECT json_group_array(user_id) FROM bulk_skips WHERE job_id = ?';
  const skipped = new Set<number>(JSON.parse(db.value(sql, job.id) as string));
  const total = job.done + job.skipped;
  const changed = targetsOf(db, job.id)
    .slice(0, total)
    .filter((id) => !skipped.has(id));
  db.update('bulk_jobs', job, { total, undoUntil: null });
  return addBulkJob(registry, { ...admin, action: 'undo' }, { jobId }, changed);
}

/** The table and its WHERE clause. Those of an Undo that was cut short stay until it ends. */
export function endedSteps(now: number): Condition {
  const undone = "SELECT options ->> 'jobId' FROM bulk_jobs WHERE action = 'undo' AND done + skipped < total";
  return [
    `undo_steps WHERE job_id IN (SELECT id FROM bulk_jobs WHERE coalesce(undo_until, 0) < ? EXCEPT ${undone})`,
    now,
  ];
}
