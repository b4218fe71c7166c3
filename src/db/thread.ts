import { Worker } from 'node:worker_threads';
import type { Config } from '../config/config.ts';
import { assetPath, isBundled } from '../runtime/assets.ts';
import { OperatorError } from '../runtime/errors.ts';
import { syncGradually } from '../runtime/files.ts';
import { type Progress, SILENT } from '../runtime/progress.ts';
import type { SqlTasks } from '../sql-worker.ts';
import type { LongTasks } from '../worker.ts';
import { addonPath } from './addon.ts';

type Tasks = LongTasks & SqlTasks;

/** The file that a thread runs, which decides its tasks. */
export type Entry = 'worker' | 'sql-worker';
export type Task = keyof Tasks;
export type InputOf<T extends Task> = Parameters<Tasks[T]>[0];
export type OutputOf<T extends Task> = Awaited<ReturnType<Tasks[T]>>;

export interface Job {
  task: Task;
  input: unknown;
}

export type JobResult =
  | { progress: Parameters<Progress> }
  | { value: unknown }
  | { error: { message: string; code: string; isOperatorError: boolean } };

/** A thread that does tasks, one at a time, so that long work never holds up a call. */
export class Thread {
  readonly #worker: Worker;
  #pending: PromiseWithResolvers<unknown> | undefined;
  hasEnded = false;

  constructor(entry: Entry, progress: Progress = SILENT) {
    this.#worker = new Worker(assetPath(isBundled ? `${entry}.cjs` : `src/${entry}.ts`), {
      workerData: { addon: addonPath() },
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
    this.#worker.on('message', (result: JobResult) => {
      if ('progress' in result) return progress(...result.progress);
      // An idle thread must not keep the process from ending.
      this.#worker.unref();
      if ('value' in result) return this.#pending?.resolve(result.value);
      const { message, code, isOperatorError } = result.error;
      this.#pending?.reject(isOperatorError ? new OperatorError(message) : Object.assign(new Error(message), { code }));
    });
    this.#worker.on('error', (error) => {
      this.hasEnded = true;
      this.#pending?.reject(error);
    });
    this.#worker.on('exit', () => {
      this.hasEnded = true;
      this.#pending?.reject(new Error('a background thread ended in the middle of its work'));
    });
  }

  run<T extends Task>(task: T, input: InputOf<T>): Promise<OutputOf<T>> {
    this.#pending = Promise.withResolvers();
    this.#worker.ref();
    this.#worker.postMessage({ task, input } satisfies Job);
    return this.#pending.promise as Promise<OutputOf<T>>;
  }

  async end(): Promise<void> {
    await this.#worker.terminate();
  }
}

/** Does one long task on a thread of its own. What it writes in the data folder is synced as it grows. */
export async function runInThread<T extends Task>(
  task: T,
  input: InputOf<T> & { config: Config },
  progress?: Progress,
): Promise<OutputOf<T>> {
  using _syncing = syncGradually(input.config.server.data_dir);
  const thread = new Thread('worker', progress);
  try {
    return await thread.run(task, input);
  } finally {
    await thread.end();
  }
}
