// A thread that waits for a hung disk cannot be stopped, and Node does not exit before it returns.
import { existsSync } from 'node:fs';

const stuck = new Set<Promise<unknown>>();

/** Gives up waiting for work that may never end. */
export function abandon(work: Promise<unknown>): void {
  stuck.add(work);
  work.catch(() => {}).then(() => stuck.delete(work));
}

/** For the very end of the program. Replacing the process is the only way to drop the thread and keep the exit status. */
export function exitIfStuck(): void {
  if (stuck.size === 0) return;
  const program = process.exitCode ? '/bin/false' : '/bin/true';
  process.removeAllListeners('warning');
  if (existsSync(program)) process.execve?.(program, [program]);
  process.kill(process.pid, 'SIGKILL');
}
