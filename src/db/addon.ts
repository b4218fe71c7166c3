import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { assetPath } from '../runtime/assets.ts';
import { causeOf, Failure } from '../runtime/failure.ts';

let addon: string | undefined;

/** The native library that connections load. Undefined leaves the choice to better-sqlite3. */
export function addonPath(): string | undefined {
  return addon;
}

/** Worker threads must load the very file that the main thread did. */
export function adoptAddon(path: string | undefined): void {
  addon = path;
}

/** A library cannot be loaded from inside the executable, so it is unpacked into a folder first. */
export function loadAddon(wanted: string): void {
  if (addon || !('pkg' in process)) return;
  const bytes = readFileSync(assetPath('sqlite.node'));
  const folder = isRootInForeignFolder(wanted) ? folderForThisRun() : wanted;
  const path = join(folder, `sqlite-${createHash('sha256').update(bytes).digest('hex').slice(0, 16)}.node`);
  try {
    if (!existsSync(path) || !readFileSync(path).equals(bytes)) unpack(bytes, path);
    createRequire(path)(path);
  } catch (error) {
    throw new Failure(
      `SQLite's library cannot be loaded from ${folder}: ${causeOf(error)}. If that folder is mounted noexec or is not writable, set native_dir in [server] to one that allows both.`,
    );
  }
  addon = path;
}

function unpack(bytes: Buffer, path: string): void {
  const temporary = `${path}.${process.pid}.tmp`;
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  try {
    writeFileSync(temporary, bytes, { mode: 0o700, flush: true });
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** Root must not run code from where the service user can write, nor leave there what that user cannot read. */
function isRootInForeignFolder(folder: string): boolean {
  const owner = (statSync(folder, { throwIfNoEntry: false }) ?? statSync(dirname(folder), { throwIfNoEntry: false }))
    ?.uid;
  return process.getuid?.() === 0 && owner !== undefined && owner !== 0;
}

function folderForThisRun(): string {
  const folder = mkdtempSync(join(tmpdir(), 'tdrs-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
