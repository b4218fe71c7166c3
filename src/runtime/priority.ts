// On Linux each thread has its own priority, so background work can leave the processor to calls whenever they want it.

import { readdirSync, readFileSync } from 'node:fs';
import { access } from 'node:fs/promises';
import { getPriority, setPriority } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

const LOW = 15;

/** 0 is the calling thread. */
export function lowerThreadPriority(thread = 0): void {
  try {
    if (process.platform === 'linux' && getPriority(thread) < LOW) setPriority(thread, LOW);
  } catch {
    // A sandbox may forbid it, which costs only speed.
  }
}

/** For Node's own pool, on which passwords are hashed. */
export async function lowerPoolPriority(): Promise<void> {
  try {
    // The pool starts with its first request, and its threads name themselves as they come up.
    await access('/proc/self/task');
    await sleep(100);
    for (const thread of readdirSync('/proc/self/task')) {
      if (readFileSync(`/proc/self/task/${thread}/comm`, 'utf8').startsWith('libuv-worker'))
        lowerThreadPriority(Number(thread));
    }
  } catch {
    // There is no /proc.
  }
}
