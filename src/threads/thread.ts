import { Worker } from 'node:worker_threads';
import { assetPath, isBundled } from '../runtime/assets.ts';
import { causeOf } from '../runtime/errors.ts';
import { type Progress, SILENT } from '../runtime/progress.ts';
import { CELLS, type TaskEnvelope, type TaskRequest, unpackError } from './envelope.ts';

/** The file that a thread runs, which lists its tasks. */
export type EntryPoint = 'worker' | 'sql-worker';

/** The thread itself failed, as when it runs out of memory. Nobody knows how far its task had come. */
export class ThreadLost extends Error {}

/** One thread, which does one task at a time. Only `Threads` makes them. */
export class Thread {
  readonly #worker: Worker;
  readonly #cells = new Int32Array(new SharedArrayBuffer(4 * Object.keys(CELLS).length));
  #pending: PromiseWithResolvers<unknown> | undefined;
  #progress = SILENT;
  hasEnded = false;

  constructor(entryPoint: EntryPoint) {
    this.#worker = new Worker(assetPath(isBundled ? `${entryPoint}.cjs` : `src/${entryPoint}.ts`), {
      workerData: { cells: this.#cells },
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
    this.#worker.on('message', (envelope: TaskEnvelope) => {
      if ('progress' in envelope) return this.#progress(...envelope.progress);
      // An idle thread must not keep the process from ending.
      this.#worker.unref();
      if ('value' in envelope) this.#pending?.resolve(envelope.value);
      else this.#pending?.reject(unpackError(envelope.error));
    });
    this.#worker.on('error', (error) => this.#lose(`a background thread failed (${causeOf(error)})`));
    this.#worker.on('exit', () => this.#lose('a background thread ended in the middle of its work'));
  }

  run(request: TaskRequest, progress: Progress = SILENT): Promise<unknown> {
    this.#worker.postMessage(request);
    this.#worker.ref();
    this.#progress = progress;
    this.#pending = Promise.withResolvers();
    return this.#pending.promise;
  }

  /** The task fails when it next reports progress, and so undoes its work as after any error. */
  interrupt(): void {
    Atomics.store(this.#cells, CELLS.mustStop, 1);
  }

  /** The number of the file system call that the thread is waiting for, if it is. */
  get fileCall(): number | undefined {
    const begun = Atomics.load(this.#cells, CELLS.fileCallsBegun);
    return begun === Atomics.load(this.#cells, CELLS.fileCallsEnded) ? undefined : begun;
  }

  async end(): Promise<void> {
    await this.#worker.terminate();
  }

  #lose(message: string): void {
    this.hasEnded = true;
    this.#pending?.reject(new ThreadLost(message));
  }
}
