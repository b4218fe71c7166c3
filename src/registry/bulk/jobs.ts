// A bulk action runs in the background, a few users at a time. How far it is, is saved with each of them.

import { providerOf } from '../../config/config.ts';
import { atomically } from '../../db/connection.ts';
import type { Database } from '../../db/database.ts';
import { columns } from '../../db/sql.ts';
import { causeOf } from '../../runtime/errors.ts';
import type { Log } from '../../runtime/log.ts';
import { MINUTE } from '../../runtime/time.ts';
import { Refusal } from '../refusal.ts';
import type { Listing } from '../reports/listing.ts';
import { type Registry, scopeOf } from '../scope.ts';
import { userById } from '../users/user.ts';
import { BULK_ACTIONS, type BulkAction, type BulkOptions } from './actions.ts';
import { noteAddressed, saveStep } from './steps.ts';

export interface BulkJob {
  id: number;
  /** To which its admin was confined. */
  provider: string | null;
  actor: string;
  /** `edit` is the form for one user's profile, and is never run as a job. */
  action: BulkAction | 'edit';
  options: string;
  total: number;
  done: number;
  skipped: number;
  createdAt: number;
  /** Null if it cannot be undone, or has been. */
  undoUntil: number | null;
}

export type BulkOrder = Pick<BulkJob, 'provider' | 'actor' | 'action'>;

export interface Skip {
  id: number;
  reason: string;
  /** Null once the user is removed. */
  username: string | null;
  provider: string | null;
}

export const UNDO_TIME: number = 15 * MINUTE;

/** In milliseconds: for how long one transaction may hold up the calls. */
const SLICE = 5;
export const SELECT_JOB = `SELECT ${columns<BulkJob>('bulk_jobs', ['id', 'provider', 'actor', 'action', 'options', 'total', 'done', 'skipped', 'createdAt', 'undoUntil'])} FROM bulk_jobs`;

export const isFinished = ({ total, done, skipped }: BulkJob): boolean => done + skipped >= total;

export function bulkJobById(db: Database, id: number): BulkJob | undefined {
  return db.get<BulkJob>(`${SELECT_JOB} WHERE id = ?`, id);
}

export function unfinishedBulkJobs(db: Database): BulkJob[] {
  return db.all<BulkJob>(`${SELECT_JOB} WHERE done + skipped < total ORDER BY id`);
}

/** For each reason, how many were skipped, and the first few of them. */
export function skipsOf(db: Database, job: BulkJob): { reason: string; count: number; userIds: number[] }[] {
  const reasons = 'SELECT reason, count(*) AS count FROM bulk_skips WHERE job_id = ? GROUP BY reason ORDER BY 2 DESC';
  const first = 'SELECT user_id AS id FROM bulk_skips WHERE job_id = ? AND reason = ? LIMIT 50';
  return db.all<{ reason: string; count: number }>(reasons, job.id).map((row) => ({
    ...row,
    userIds: db.all<{ id: number }>(first, job.id, row.reason).map(({ id }) => id),
  }));
}

export function skipListing(job: BulkJob): Listing<Skip> {
  return {
    from: 'bulk_skips',
    joins: 'LEFT JOIN users ON users.id = user_id',
    id: 'user_id',
    columns: 'user_id AS id, reason, username, provider',
    conditions: [['job_id = ?', job.id]],
    count: job.skipped,
    sorts: {},
    csv: { UserID: 'user_id', UserName: 'username', Reason: 'reason' },
  };
}

export function targetsOf(db: Database, jobId: number): number[] {
  return JSON.parse(db.value<string>('SELECT user_ids FROM bulk_targets WHERE job_id = ?', jobId) ?? '[]');
}

/** Returns its id. `BulkRunner.resume` starts it. */
export function addBulkJob({ db, now }: Registry, order: BulkOrder, options: BulkOptions, userIds: number[]): number {
  const id = db.insert('bulk_jobs', {
    ...order,
    options: JSON.stringify(options),
    total: userIds.length,
    createdAt: now(),
  });
  db.insert('bulk_targets', { jobId: id, userIds: JSON.stringify(userIds) });
  return id;
}

/** The users whom it has not reached stay as they are. What it has done can still be undone. */
export function abandonBulkJob({ db }: Registry, job: BulkJob): void {
  if (job.undoUntil) db.update('bulk_jobs', job, { total: job.done + job.skipped });
  else db.run('DELETE FROM bulk_jobs WHERE id = ?', job.id);
}

export class BulkRunner implements AsyncDisposable {
  readonly #registry: Registry;
  readonly #log: Log;
  readonly #running = new Map<number, Promise<void>>();
  readonly #stopped = new Set<number>();

  constructor(registry: Registry, log: Log) {
    this.#registry = registry;
    this.#log = log;
  }

  resume(id: number, actor: string): void {
    if (this.#running.has(id)) return;
    this.#stopped.delete(id);
    const work = this.#run(id, actor)
      .catch((error) => this.#log.error({ cause: causeOf(error), id }, 'A bulk action stopped'))
      .finally(() => this.#running.delete(id));
    this.#running.set(id, work);
  }

  /** Undefined if it is not running. */
  ending(id: number): Promise<void> | undefined {
    return this.#running.get(id);
  }

  async stop(id: number): Promise<void> {
    this.#stopped.add(id);
    await this.#running.get(id);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([...this.#running.keys()].map((id) => this.stop(id)));
  }

  async #run(id: number, actor: string): Promise<void> {
    const { db } = this.#registry;
    const userIds = targetsOf(db, id);
    let isDone = false;
    while (!isDone && !this.#stopped.has(id)) isDone = await db.write(() => this.#runSlice(id, actor, userIds));
  }

  /** Returns whether the job is finished. */
  #runSlice(id: number, actor: string, userIds: number[]): boolean {
    const { db, config, now } = this.#registry;
    const job = bulkJobById(db, id);
    if (!job) return true;
    const options: BulkOptions = JSON.parse(job.options);
    const act = (userId: number): void => {
      const user = userById(db, userId);
      if (!user || user.provider !== (job.provider ?? user.provider))
        throw new Refusal('userUnknown', 'they have been removed or moved meanwhile');
      const scope = scopeOf(this.#registry, providerOf(config, user.provider), actor);
      const former = BULK_ACTIONS[job.action as BulkAction](scope, user, options);
      if (!former) return;
      saveStep(db, id, user, former);
      job.undoUntil = now() + UNDO_TIME;
    };
    for (const end = performance.now() + SLICE; !isFinished(job) && performance.now() < end; ) {
      const userId = userIds[job.done + job.skipped] ?? 0;
      // Also if it then skips them.
      if (job.action !== 'undo') noteAddressed(db, userId);
      try {
        // So that a refusal leaves nobody half changed.
        atomically(db.connection, () => act(userId));
        job.done++;
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        db.insert('bulk_skips', { jobId: id, userId, reason: error.message });
        job.skipped++;
      }
    }
    db.update('bulk_jobs', job, { done: job.done, skipped: job.skipped, undoUntil: job.undoUntil });
    return isFinished(job);
  }
}
