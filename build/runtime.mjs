// Finds a Node that can run tdrs. This file itself runs on much older ones.
import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The first release with crypto.argon2. On Node 20, SQLite's library would crash the process without a word. */
const OLDEST_NODE = '24.7';

/** The pinned Node that came inside the package, else this one if it will do. */
function findRuntime() {
  const [system, binary] = process.platform === 'win32' ? ['win', 'node.exe'] : [process.platform, 'node'];
  try {
    return join(
      dirname(createRequire(import.meta.url).resolve(`node-${system}-${process.arch}/package.json`)),
      'bin',
      binary,
    );
  } catch {
    if (process.versions.node.localeCompare(OLDEST_NODE, 'en', { numeric: true }) >= 0) return process.execPath;
  }
  console.error(
    `tdrs needs Node ${OLDEST_NODE} or later, and this is ${process.version}. Upgrade Node, or (on Linux and Windows) install tdrs from a package that was made on this kind of machine, which brings one.`,
  );
  process.exit(1);
}

/** Runs that Node in this terminal, passes signals on, and resolves with its exit status. */
export function runNode(args, options) {
  const child = spawn(findRuntime(), args, { stdio: 'inherit', ...options });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal));
  return new Promise((resolve) => {
    child.on('exit', (status) => resolve(status === null ? 1 : status));
    child.on('error', (error) => {
      console.error(`The Node that comes with tdrs cannot be started: ${error.message}. It needs glibc on Linux.`);
      resolve(1);
    });
  });
}
