import { causeOf, codeOf, UnknownOutcome } from '../runtime/errors.ts';
import { SECOND } from '../runtime/time.ts';
import { type Connection, isBusy, isStorageError } from './connection.ts';

interface Write {
  work: () => unknown;
  resolve: (result: unknown) => void;
  reject: (error: unknown) => void;
  queuedAt: number;
}

/** Short, because Litestream can hold the lock for seconds with only moments in between. */
const LOCK_RETRY_PAUSE = 1;
const LOCK_TIMEOUT = 10 * SECOND;

const isNothingWritten = (error: unknown): boolean => /^SQLITE_(FULL|IOERR_WRITE)$/.test(codeOf(error));

/**
 * Commits all the writes that arrive together with one sync to disk. Each runs in its own savepoint, so one that throws
 * changes nothing and harms no other. None learns its outcome before the commit is on disk.
 */
export class WriteQueue {
  /** The error of the last write that the disk refused. The health check clears it when a write succeeds again. */
  storageError: unknown;
  #waiting: Write[] = [];
  readonly #connection: Connection;
  readonly #execute: (sql: string) => void;

  constructor(connection: Connection, execute: (sql: string) => void) {
    this.#connection = connection;
    this.#execute = execute;
  }

  add<T>(work: () => T): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.length === 0) setImmediate(() => this.#flush());
      this.#waiting.push({ work, resolve: resolve as Write['resolve'], reject, queuedAt: performance.now() });
    });
  }

  #flush(): void {
    const writes = this.#waiting;
    this.#waiting = [];
    this.#commit(writes);
  }

  #commit(writes: Write[]): void {
    let isCommitting = false;
    try {
      this.#execute('BEGIN IMMEDIATE');
      const outcomes = writes.map((write) => this.#attempt(write, writes.length === 1));
      isCommitting = true;
      this.#execute('COMMIT');
      for (const announce of outcomes) announce();
    } catch (error) {
      if (this.#connection.open && this.#connection.inTransaction) this.#execute('ROLLBACK');
      if (isStorageError(error)) this.storageError = error;
      const isUnknown = isCommitting && isStorageError(error) && !isNothingWritten(error);
      const message = `the disk failed while the change was being saved (${causeOf(error)}), so the outcome is unknown`;
      this.#recover(writes, isUnknown ? new UnknownOutcome(message) : error);
    }
  }

  /** A write that is alone gets no savepoint, because a savepoint makes a very large write slow. */
  #attempt({ work, resolve, reject }: Write, isAlone: boolean): () => void {
    if (!isAlone) this.#execute('SAVEPOINT write');
    try {
      const result = work();
      if (!isAlone) this.#execute('RELEASE write');
      return () => resolve(result);
    } catch (error) {
      if (isStorageError(error) || !this.#connection.inTransaction) throw error;
      for (const sql of isAlone ? ['ROLLBACK', 'BEGIN'] : ['ROLLBACK TO write', 'RELEASE write']) this.#execute(sql);
      return () => reject(error);
    }
  }

  #recover(writes: Write[], error: unknown): void {
    if (isBusy(error)) this.#waitForLock(writes, error);
    // The disk is full. Each is tried again alone, so that those that write nothing (a login, a refusal) get their answer.
    else if (writes.length > 1 && isNothingWritten(error)) {
      for (const write of writes) this.#commit([write]);
    } else for (const { reject } of writes) reject(error);
  }

  /** Waits on a timer, because SQLite's own waiting would stop the reads too. */
  #waitForLock(writes: Write[], error: unknown): void {
    const idle = this.#waiting.length === 0;
    for (const write of writes) {
      if (performance.now() - write.queuedAt < LOCK_TIMEOUT) this.#waiting.push(write);
      else write.reject(error);
    }
    if (idle && this.#waiting.length > 0) setTimeout(() => this.#flush(), LOCK_RETRY_PAUSE);
  }
}
