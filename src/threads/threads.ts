import type { Config } from '../config/config.ts';
import { syncGradually } from '../runtime/files.ts';
import type { Progress } from '../runtime/progress.ts';
import { Overload, Semaphore } from '../runtime/semaphore.ts';
import { abandon } from '../runtime/stuck.ts';
import { type Clock, SECOND } from '../runtime/time.ts';
import { type EntryPoint, Thread } from './thread.ts';

/** What is made at the start, and handed down. */
export interface Host {
  config: Config;
  now: Clock;
  threads: TaskRunner;
}

/** What a task gets besides its input. The clock is its caller's, and `progress` throws once the task must stop. */
export interface TaskContext extends Omit<Host, 'config'> {
  progress: Progress;
}

/** Work that runs on a thread. Its entry point must list it. */
export interface Task<Input, Output> {
  name: string;
  /** Called on the thread, so that each loads only what it needs. */
  load(): Promise<(input: Input, context: TaskContext) => Output | Promise<Output>>;
  entryPoint?: EntryPoint;
  /** For short work that comes often: how many threads it keeps, and what to call it when too much of it waits. */
  pool?: { size: number; what: string };
  /** It leaves the processor to calls whenever they want it. */
  isLowPriority?: boolean;
  /** The folder in which SQLite writes a large file for it, which is synced as it grows. */
  fills?(input: Input): string;
}

export const task = <Input, Output>(declared: Task<Input, Output>): Task<Input, Output> => declared;

/** How a caller follows a task, and gives it up. */
export interface Watch {
  progress?: Progress;
  signal?: AbortSignal;
}

interface RunOptions extends Watch {
  /** A folder that may hang, such as a share. The task must not use the database. */
  mayHang?: string;
}

/** `Threads`, or on a thread something that runs the task in place. */
export interface TaskRunner {
  run<Input, Output>(task: Task<Input, Output>, input: NoInfer<Input>, options?: RunOptions): Promise<Output>;
  /** Resolves when no task runs, and no thread is left that could hold a file open. */
  drain(): Promise<void>;
}

/** A file system call has not returned. Its thread cannot be stopped before it does. */
export class FileSystemTimeout extends Error {}

export const stopping = (): Overload => new Overload('tdrs is stopping');

const MAX_WAITING = 256;
const IDLE_LIFETIME = 20 * SECOND;
const SECONDS_PER_FILE_CALL = 20;

interface Pool {
  semaphore: Semaphore;
  idle: Thread[];
  sweep: NodeJS.Timeout;
}

/** The owner of all threads. They start on demand; a task without a pool gets one of its own. */
export class Threads implements TaskRunner, AsyncDisposable {
  readonly #now: Clock;
  readonly #pools = new Map<string, Pool>();
  readonly #running = new Set<Promise<unknown>>();
  readonly #stopping = new AbortController();
  /** The folders for which a thread is still waiting. No second thread is started for them. */
  readonly #hung = new Set<string>();

  constructor(now: Clock) {
    this.#now = now;
  }

  run<Input, Output>(task: Task<Input, Output>, input: NoInfer<Input>, options: RunOptions = {}): Promise<Output> {
    if (this.#stopping.signal.aborted) return Promise.reject(stopping());
    const start = (thread: Thread): Promise<unknown> => {
      const request = { name: task.name, input, clockOffset: this.#now() - Date.now() };
      return thread.run({ ...request, timesFileCalls: options.mayHang !== undefined }, options.progress);
    };
    const work = task.pool ? this.#inPool(task, task.pool, start) : this.#alone(task, input, options, start);
    return this.#track(work) as Promise<Output>;
  }

  async drain(): Promise<void> {
    do {
      await Promise.allSettled(this.#running);
      for (const pool of this.#pools.values()) this.#endIdle(pool);
    } while (this.#running.size > 0);
  }

  /** Refuses new tasks, interrupts those that report progress, and waits for all. */
  [Symbol.asyncDispose](): Promise<void> {
    this.#stopping.abort();
    return this.drain();
  }

  #track<T>(work: Promise<T>): Promise<T> {
    this.#running.add(work);
    return work.finally(() => this.#running.delete(work));
  }

  #inPool(
    { name, entryPoint = 'worker' }: Task<never, unknown>,
    { size, what }: { size: number; what: string },
    start: (thread: Thread) => Promise<unknown>,
  ): Promise<unknown> {
    const pool: Pool = this.#pools.get(name) ?? {
      semaphore: new Semaphore(size, MAX_WAITING, what),
      idle: [],
      sweep: setTimeout(() => this.#endIdle(pool), IDLE_LIFETIME).unref(),
    };
    this.#pools.set(name, pool);
    return pool.semaphore.run(async () => {
      const idle = pool.idle.pop();
      const thread = idle && !idle.hasEnded ? idle : new Thread(entryPoint);
      try {
        return await start(thread);
      } finally {
        pool.idle.push(thread);
        pool.sweep.refresh();
      }
    });
  }

  #endIdle({ idle }: Pool): void {
    for (const thread of idle.splice(0)) void this.#track(thread.end());
  }

  async #alone<Input>(
    { entryPoint = 'worker', fills }: Task<Input, unknown>,
    input: Input,
    { signal, mayHang }: RunOptions,
    start: (thread: Thread) => Promise<unknown>,
  ): Promise<unknown> {
    if (signal?.aborted) throw stopping();
    if (mayHang !== undefined && this.#hung.has(mayHang)) throw new FileSystemTimeout();
    const thread = new Thread(entryPoint);
    const stop = AbortSignal.any([this.#stopping.signal, ...(signal ? [signal] : [])]);
    stop.onabort = () => thread.interrupt();
    using _syncing = fills && syncGradually(fills(input));
    try {
      return await (mayHang === undefined ? start(thread) : unlessHung(thread, start(thread), stop));
    } catch (error) {
      if (error instanceof FileSystemTimeout && mayHang !== undefined) this.#hung.add(mayHang);
      throw error;
    } finally {
      stop.onabort = null;
      if (mayHang === undefined) await thread.end();
      else abandon(thread.end().then(() => this.#hung.delete(mayHang)));
    }
  }
}

/** Times the file system's calls, and nothing else: on a busy machine, the work between them can take any time. */
function unlessHung(thread: Thread, work: Promise<unknown>, stop: AbortSignal): Promise<unknown> {
  const { promise: hung, reject } = Promise.withResolvers<never>();
  let [call, seconds] = [thread.fileCall, 0];
  const timer = setInterval(() => {
    const current = thread.fileCall;
    [call, seconds] = [current, current !== undefined && current === call ? seconds + 1 : 0];
    // A stop does not wait that long.
    if (seconds >= (stop.aborted ? 1 : SECONDS_PER_FILE_CALL)) reject(new FileSystemTimeout());
  }, SECOND);
  return Promise.race([work, hung]).finally(() => clearInterval(timer));
}
