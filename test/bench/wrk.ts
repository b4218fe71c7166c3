import { execFile } from 'node:child_process';
import { closeSync, fsyncSync, openSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { killAtExit, WORK } from './workspace.ts';

export const SECONDS = Number(process.env.TDRS_BENCH_SECONDS ?? 3);

let files = 0;

export function httpRequest(method, path, headers = '', body = '') {
  return `${method} ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\n${headers}Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;
}

/** Writes requests to a file beforehand, so that making and signing them costs nothing while the clock runs. */
export function requestFile(count, make) {
  const path = join(WORK, `requests-${files++}`);
  const descriptor = openSync(path, 'w');
  for (let start = 0; start < count; start += 1000) {
    writeSync(
      descriptor,
      Array.from({ length: Math.min(1000, count - start) }, (_, index) => `${make(start + index)}\0`).join(''),
    );
  }
  // Or the server's first sync would have to wait for this file.
  fsyncSync(descriptor);
  closeSync(descriptor);
  return { path, count, [Symbol.dispose]: () => rmSync(path) };
}

/** Resolves with replies a second, and the 99th percentile and the longest wait in milliseconds. Aborting `signal` ends the run early. */
export async function wrk(
  url,
  requests,
  { seconds = SECONDS, connections = 32, mayFail = false, mayRepeat = true, signal } = {},
) {
  const script = join(import.meta.dirname, 'requests.lua');
  const options = [
    '-t1',
    `-c${connections}`,
    `-d${seconds}s`,
    '--timeout',
    '60s',
    '-s',
    script,
    url,
    '--',
    requests.path,
  ];
  const run = promisify(execFile)('wrk', options);
  killAtExit(run.child);
  signal?.addEventListener('abort', () => run.child.kill('SIGINT'));
  const result = JSON.parse((await run).stdout.trim().split('\n').at(-1));
  if (result.failures > 0 && !mayFail)
    throw new Error(`${result.failures} of ${result.count} requests to ${url} failed`);
  // A repeated write would change nothing, and so cost nothing.
  if (result.count > requests.count && !mayRepeat)
    throw new Error('The server outran the file of requests; make it longer');
  return { ...result, rate: result.count / result.seconds };
}

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/**
 * Takes each measurement three times and gives the medians. They take turns, so that a noisy moment hits them alike;
 * with `turns`, each of the three is the mean of that many. `warmUp` adds a turn at the start that does not count.
 */
export async function mediansOf(measurements, { turns = 1, warmUp = false } = {}) {
  const taken = Object.fromEntries(Object.keys(measurements).map((name) => [name, [0, 0, 0]]));
  for (let turn = warmUp ? -1 : 0; turn < 3 * turns; turn++) {
    for (const [name, measure] of Object.entries(measurements)) {
      const value = await measure();
      if (turn >= 0) taken[name][Math.floor(turn / turns)] += value / turns;
    }
  }
  console.error(
    `  ${JSON.stringify(taken, (_, value) => (typeof value === 'number' ? Number(value.toPrecision(4)) : value))}`,
  );
  return Object.fromEntries(Object.entries(taken).map(([name, values]) => [name, median(values)]));
}
