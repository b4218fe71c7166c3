// Behind the npm scripts. It runs on Node 20 with nothing installed, installs what is missing, and hands over to the
// pinned Node.
import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = join(dirname(fileURLToPath(import.meta.url)), '..');
const [task, ...options] = process.argv.slice(2);

/** Each step is the arguments of one Node process. The command line's options go to the last. */
const TASKS = {
  start: [['build/bundle.ts'], ['dist/app/main.cjs', 'serve']],
  package: [['build/package.ts']],
  bench: [['build/package.ts'], ['test/bench/run.ts']],
  docs: [['build/docs.ts']],
  test: [['build/package.ts'], ['node_modules/vitest/vitest.mjs', 'run']],
};

function install() {
  const stamp = join(root, 'node_modules/.installed-from');
  const wanted = createHash('sha256')
    .update(readFileSync(join(root, 'package-lock.json')))
    .digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  console.error('Installing dependencies…');
  const command = 'npm ci --include=dev --include=optional --no-audit --no-fund --loglevel=error';
  if (spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] }).status !== 0) process.exit(1);
  writeFileSync(stamp, wanted);
}

function runtime() {
  const [system, binary] = process.platform === 'win32' ? ['win', 'node.exe'] : [process.platform, 'node'];
  const pinned = join(root, `node_modules/node-${system}-${process.arch}/bin`, binary);
  if (existsSync(pinned)) return pinned;
  if (Number.parseInt(process.versions.node, 10) >= 24) return process.execPath;
  console.error(`tdrs needs Node 24 or later on ${process.platform}-${process.arch}, and this is ${process.version}.`);
  process.exit(1);
}

function run(args) {
  const child = spawn(runtime(), args, { cwd: root, stdio: 'inherit' });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal));
  return new Promise((resolve) => child.on('exit', (status) => resolve(status ?? 1)));
}

install();
for (const step of TASKS[task]) {
  const status = await run(step === TASKS[task].at(-1) ? [...step, ...options] : step);
  if (status !== 0) process.exit(status);
}
