import { removeOwnPartialFiles } from '../runtime/files.ts';
import type { Host, Task } from '../threads/threads.ts';
import { withProgress } from './terminal.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Until it is disposed, an interruption first removes what this process has half-written in these folders. */
export function cleanUpIfInterrupted(...folders: string[]): Disposable {
  const stopListening = (): void => {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  };
  function interrupt(signal: NodeJS.Signals): void {
    for (const folder of folders) removeOwnPartialFiles(folder);
    // A thread that was just opening a file may have made it again, or its journal.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    for (const folder of folders) removeOwnPartialFiles(folder);
    stopListening();
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  }
  for (const signal of SIGNALS) process.on(signal, interrupt);
  return { [Symbol.dispose]: stopListening };
}

/** On a thread, because SQLite would keep this one from hearing Ctrl-C, and so that a running server comes first. */
export function runLong<Input, Output>(
  { threads }: Host,
  task: Task<Input, Output>,
  input: NoInfer<Input>,
): Promise<Output> {
  return withProgress((progress) => threads.run(task, input, { progress }));
}
