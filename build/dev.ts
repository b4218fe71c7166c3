// npm run dev [-- --port PORT]: runs `tdrs demo` from the source, and starts it again when the source changes.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { watch } from 'node:fs';
import { join } from 'node:path';
import { bundle, ROOT } from './bundle.ts';

/** Editors save a file in several steps. */
const DEBOUNCE = 100;

const folder = join(ROOT, 'dist/dev');
const args = ['--enable-source-maps', join(folder, 'main.cjs'), 'demo', '--port', '8080', ...process.argv.slice(2)];
let server: ChildProcess | undefined;
let restarting = restart();
let timer: NodeJS.Timeout | undefined;

async function stop(): Promise<void> {
  if (server?.kill()) await once(server, 'exit');
}

async function restart(): Promise<void> {
  await stop();
  try {
    await bundle(folder, { packages: 'external', sourcemap: true });
    server = spawn(process.execPath, args, { stdio: 'inherit' });
  } catch {
    console.error('The build failed. Waiting for the next change.');
  }
}

function onChange(): void {
  clearTimeout(timer);
  timer = setTimeout(() => {
    restarting = restarting.then(restart);
  }, DEBOUNCE);
}

// Folders are watched, not files, because many editors replace a file when they save it.
watch(join(ROOT, 'src'), { recursive: true }, onChange);
watch(ROOT, (_, name) => name === 'schema.sql' && onChange());
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => restarting.then(stop).then(() => process.exit()));
}
