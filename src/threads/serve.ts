// The thread's end of `Thread`.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { parentPort, workerData } from 'node:worker_threads';
import { lowerThreadPriority } from '../runtime/priority.ts';
import { type Progress, throttled } from '../runtime/progress.ts';
import { CELLS, packError, type TaskEnvelope, type TaskRequest } from './envelope.ts';
import { stopping, type Task, type TaskContext } from './threads.ts';

export function serveTasks(tasks: Task<never, unknown>[]): void {
  const cells: Int32Array = workerData.cells;
  const send = (envelope: TaskEnvelope): void => parentPort?.postMessage(envelope);
  const report = throttled((...progress) => send({ progress }));
  const progress: Progress = (doing, count) => {
    if (Atomics.load(cells, CELLS.mustStop)) throw stopping();
    report(doing, count);
  };

  async function perform({ name, input, clockOffset, timesFileCalls }: TaskRequest): Promise<unknown> {
    const task = tasks.find((task) => task.name === name);
    if (!task) throw new Error(`This thread has no task ${name}`);
    const run = await task.load();
    if (task.isLowPriority) lowerThreadPriority();
    if (timesFileCalls) countFileCalls(cells);
    const context: TaskContext = {
      now: () => Date.now() + clockOffset,
      progress,
      // A thread starts no others, so that each has the one owner. It holds up no call by doing their work itself.
      threads: { run: async (inner, input) => (await inner.load())(input, context), drain: async () => {} },
    };
    return run(input as never, context);
  }

  parentPort?.on('message', (request: TaskRequest) =>
    perform(request)
      .then((value) => send({ value }))
      .catch((error) => send({ error: packError(error) })),
  );
}

/** Wraps this thread's own `fs`, so that no call can be forgotten. */
function countFileCalls(cells: Int32Array): void {
  for (const name of Object.keys(fs).filter((name) => name.endsWith('Sync'))) {
    const call = Reflect.get(fs, name);
    if (typeof call !== 'function') continue;
    const apply = (...parameters: Parameters<typeof Reflect.apply>): unknown => {
      Atomics.add(cells, CELLS.fileCallsBegun, 1);
      try {
        return Reflect.apply(...parameters);
      } finally {
        Atomics.add(cells, CELLS.fileCallsEnded, 1);
      }
    };
    Reflect.set(fs, name, new Proxy(call, { apply }));
  }
  syncBuiltinESMExports();
}
