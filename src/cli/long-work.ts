import { runInThread } from '../db/thread.ts';
import { removeOwnPartialFiles } from '../runtime/files.ts';
import { withProgress } from './terminal.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Until it is disposed, an interruption first removes what this process has half-written in these folders. */
export function cleanUpIfInterrupted(...folders: string[]): Disposable {
  const stopListening = (): void => {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  };
  function interrupt(signal: NodeJS.Signals): void {
    for (const folder of folders) removeOwnPartialFiles(folder);
    stopListening();
    process.kill(process.pid, signal);
  }
  for (const signal of SIGNALS) process.on(signal, interrupt);
  return { [Symbol.dispose]: stopListening };
}

/** On a thread, because SQLite would keep this one from hearing Ctrl-C, and so that a running server comes first. */
export function runLong<T = void>(task: string, input: unknown): Promise<T> {
  return withProgress((progress) => runInThread<T>(task, input, progress));
}
