// Behind the npm scripts. It runs on Node 20 with nothing installed, installs what is missing, and hands over to the
// pinned Node.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runNode } from './runtime.mjs';

const root = join(dirname(fileURLToPath(import.meta.url)), '..');
const [task, ...options] = process.argv.slice(2);

const VITEST = 'node_modules/vitest/vitest.mjs';

/** Each step is the arguments of one Node process. The command line's options go to the last. */
const TASKS = {
  prepare: [['build/npm-package.ts']],
  start: [['build/npm-package.ts'], ['dist/npm/main.cjs', 'serve']],
  package: [['build/executable.ts']],
  docs: [['build/docs.ts']],
  bench: [['build/executable.ts'], ['test/bench/run.ts']],
  mutate: [['test/mutants/run.ts']],
  dev: [['build/dev.ts']],
  test: [[VITEST, 'run']],
  'test:watch': [[VITEST, 'watch']],
  coverage: [[VITEST, 'run', '--coverage']],
};

function isInstalled() {
  const packagesIn = (file) =>
    existsSync(join(root, file)) ? JSON.parse(readFileSync(join(root, file), 'utf8')).packages : {};
  const installed = packagesIn('node_modules/.package-lock.json');
  const fitsHere = ({ os = process.platform, cpu = process.arch, libc }) =>
    !libc && `${os}` === process.platform && `${cpu}` === process.arch;
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, wanted]) =>
      path === '' ||
      installed[path]?.version === wanted.version ||
      (wanted.optional && !(wanted.os && fitsHere(wanted))),
  );
}

if (!isInstalled()) {
  console.error('Installing dependencies…');
  // The options undo whatever the npm that called us was asked to do.
  const command =
    'npm ci --ignore-scripts --include=dev --include=optional --no-global --no-dry-run --no-audit --no-fund --loglevel=error';
  const env = { ...process.env, npm_config_prefix: undefined };
  if (spawnSync(command, { cwd: root, env, shell: true, stdio: ['ignore', 2, 2] }).status !== 0) process.exit(1);
}
for (const step of TASKS[task]) {
  const status = await runNode(step === TASKS[task].at(-1) ? [...step, ...options] : step, { cwd: root });
  if (status !== 0) process.exit(status);
}
