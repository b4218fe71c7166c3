// SQLite's native library. It cannot be loaded from inside the executable, so it is unpacked into a folder first.
import { createHash, randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { assetPath } from '../runtime/assets.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';

/** Threads inherit this, and must load the very file that the main thread did. */
const PATH_KEY = 'tdrs: the path of SQLite';

let loaded: object | undefined;

/** What connections use. Undefined leaves the choice to better-sqlite3. */
export function addon(): object | undefined {
  const path = getEnvironmentData(PATH_KEY);
  if (!loaded && typeof path === 'string') adoptAddon(path);
  return loaded;
}

function adoptAddon(path: string): void {
  const library = { exports: {} };
  process.dlopen(library, path);
  loaded = library.exports;
  setEnvironmentData(PATH_KEY, path);
}

export function loadAddon(folder: string): void {
  if (addon() || !('pkg' in process)) return;
  const bytes = fs.readFileSync(assetPath('sqlite.node'));
  try {
    if (isRootInForeignFolder(folder)) loadNameless(bytes, [folder, dirname(folder), tmpdir()]);
    else adoptAddon(unpack(bytes, folder));
  } catch (error) {
    throw new OperatorError(
      `SQLite's library cannot be loaded from ${folder}: ${causeOf(error)}. If that folder is mounted noexec or is not writable, set native_dir in [server] to one that allows both.`,
    );
  }
}

function unpack(bytes: Buffer, folder: string): string {
  const path = join(folder, `sqlite-${createHash('sha256').update(bytes).digest('hex').slice(0, 16)}.node`);
  if (fs.existsSync(path) && fs.readFileSync(path).equals(bytes)) return path;
  const temporary = `${path}.${process.pid}.tmp`;
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  try {
    fs.writeFileSync(temporary, bytes, { mode: 0o700, flush: true });
    fs.renameSync(temporary, path);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
  return path;
}

function isRootInForeignFolder(folder: string): boolean {
  const stat = (path: string): fs.Stats | undefined => fs.statSync(path, { throwIfNoEntry: false });
  return process.getuid?.() === 0 && Boolean((stat(folder) ?? stat(dirname(folder)))?.uid);
}

/**
 * Root must not run a file that the service user can swap, nor leave one that this user cannot read. So the file is
 * deleted at once, and loaded through its descriptor, in the first folder where that works.
 */
function loadNameless(bytes: Buffer, folders: string[]): void {
  const errors: unknown[] = [];
  for (const folder of folders) {
    try {
      const path = join(folder, `.sqlite-${randomUUID()}`);
      const descriptor = fs.openSync(path, 'wx', 0o700);
      fs.rmSync(path);
      fs.writeFileSync(descriptor, bytes);
      adoptAddon(`/proc/self/fd/${descriptor}`);
      return;
    } catch (error) {
      errors.push(error);
    }
  }
  throw errors[0];
}
