// The thread's end of `Thread`.
import { parentPort, workerData } from 'node:worker_threads';
import { codeOf, OperatorError } from '../runtime/errors.ts';
import { lowerThreadPriority } from '../runtime/priority.ts';
import { type Progress, throttled } from '../runtime/progress.ts';
import { adoptAddon } from './addon.ts';
import type { Job, JobResult, Task } from './thread.ts';

/** Tasks run at low priority, except those in `urgent`. */
export function serveTasks(
  tasks: Partial<Record<Task, (input: never, progress: Progress) => unknown>>,
  urgent: Task[] = [],
): void {
  const send = (result: JobResult): void => parentPort?.postMessage(result);
  const progress = throttled((...progress) => send({ progress }));
  adoptAddon(workerData.addon);
  parentPort?.on('message', async ({ task, input }: Job) => {
    if (!urgent.includes(task)) lowerThreadPriority();
    try {
      const run = tasks[task];
      if (!run) throw new Error(`This thread has no task ${task}`);
      send({ value: await run(input as never, progress) });
    } catch (error) {
      const { message } = error as Error;
      send({ error: { message, code: codeOf(error), isOperatorError: error instanceof OperatorError } });
    }
  });
}
