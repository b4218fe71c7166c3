import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { apiOf } from './api.ts';
import { ROOT } from './folder.ts';

/** Built before any test file that imports this one; see vitest.config.ts. */
export const EXECUTABLE = join(ROOT, 'dist/tdrs');

export function launch(folder, args, { executable = EXECUTABLE, env, through = [], ...options } = {}) {
  const [program, ...rest] = [...through, executable, ...args];
  const child = spawn(program, rest, { cwd: folder, env: { PATH: '', HOME: folder, ...env }, ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name]?.setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  return { child, output, ended };
}

/** Runs one verb of the real executable, with an empty PATH. */
export function tdrs(folder, args, { input = '', ...options } = {}) {
  const { child, ended } = launch(folder, args, options);
  child.stdin.on('error', () => {}).end(input);
  return ended;
}

/** Starts the real executable as a server, and waits until it says where it is. */
export async function serve(folder, { args = ['serve'], ...options } = {}) {
  const { child, output, ended } = launch(folder, args, options);
  const url = await new Promise((resolve, reject) => {
    child.stdout.on('data', () => {
      const found = /API +(https?:\/\/[^/]+)/.exec(output.stdout);
      if (found) resolve(found[1]);
    });
    ended.then(({ stderr }) => reject(new Error(`The server ended: ${stderr}`)));
  });
  return {
    ...apiOf(() => url),
    url,
    child,
    output,
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}
