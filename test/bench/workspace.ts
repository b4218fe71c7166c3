import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** Keeps the generated databases and PocketBase between runs. It should be on a real disk. */
export const CACHE = process.env.TDRS_BENCH_DIR ?? join(tmpdir(), 'tdrs-bench');
mkdirSync(CACHE, { recursive: true });
export const WORK = mkdtempSync(join(CACHE, 'run-'));

const children = new Set();
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(WORK, { recursive: true, force: true });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export function killAtExit(child) {
  children.add(child.once('exit', () => children.delete(child)));
}

export function start(program, args, options) {
  const child = spawn(program, args, { stdio: ['pipe', 'ignore', 'ignore'], ...options });
  killAtExit(child);
  const ended = once(child, 'exit').then(([status]) => status);
  return { child, ended, [Symbol.asyncDispose]: () => child.kill() && ended };
}

/** Measures with all other programs paused, so that what they do after their replies cannot slow these. */
export const alone = (programs, measure) => async () => {
  const others = children.difference(new Set([programs].flat().map(({ child }) => child)));
  for (const child of others) child.kill('SIGSTOP');
  try {
    return await measure();
  } finally {
    for (const child of others) child.kill('SIGCONT');
  }
};

export async function untilItWorks(attempt) {
  for (let tries = 0; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (tries > 5000) throw error;
      await sleep(2);
    }
  }
}

/** Anonymous resident memory in MiB: what the process itself holds, without files that the kernel caches for it. */
export function memoryOf({ child }) {
  try {
    return Number(/RssAnon:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

export async function peakMemoryDuring(running, work) {
  let peak = memoryOf(running);
  const timer = setInterval(() => (peak = Math.max(peak, memoryOf(running))), 20);
  await work.finally(() => clearInterval(timer));
  return peak;
}
