import { randomBytes } from 'node:crypto';
import {
  closeSync,
  fdatasyncSync,
  fsyncSync,
  lchownSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  statfsSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from './errors.ts';
import { HOUR } from './time.ts';

/** A file's path, or its bytes if they must not touch a disk. */
export type Source = string | Uint8Array;

const PARTIAL = /\.(\d+)-[0-9a-f]{8}\.partial(-journal|-wal|-shm)?$/;

/** A gigabyte that is synced at once stalls the whole machine. */
const BYTES_BETWEEN_SYNCS = 4 * 1024 * 1024;

export type TemporaryFile = { path: string } & Disposable;

/** Disposing of it removes the file, with whatever SQLite put next to it. */
export function temporaryFile(path: string): TemporaryFile {
  return {
    path,
    [Symbol.dispose]: () => {
      for (const suffix of ['', '-journal', '-wal', '-shm']) rmSync(path + suffix, { force: true });
    },
  };
}

/** It stays readable for whoever has it open. So neither a slow reader nor a kill leaves it in its folder. */
export function hideWhileOpen(file: TemporaryFile): void {
  if (process.platform !== 'win32') file[Symbol.dispose]();
}

/** An empty private file beside `file`, which is removed again unless it was renamed. */
export function partialFile(file: string): TemporaryFile {
  const path = join(dirname(file), `.${basename(file)}.${process.pid}-${randomBytes(4).toString('hex')}.partial`);
  closeSync(openSync(path, 'wx', 0o600));
  return temporaryFile(path);
}

/** Gives a finished file its name, so that after a power cut it is there whole or not at all. */
export function putInPlace(partial: string, file: string): void {
  sync(partial, 'r+');
  renameSync(partial, file);
  syncFolder(dirname(file));
}

export function syncFolder(folder: string): void {
  // Windows cannot open a folder, and needs no such step.
  if (process.platform !== 'win32') sync(folder, 'r');
}

function sync(path: string, mode: string): void {
  const descriptor = openSync(path, mode);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Writes a small file whole or not at all, for the owner of `ownerFolder`. */
export function writeAtomically(file: string, text: string, ownerFolder?: string): void {
  using partial = partialFile(file);
  writeFileSync(partial.path, text);
  giveToFolderOwner(partial.path, ownerFolder);
  putInPlace(partial.path, file);
}

/** Writes a large file, and syncs it as it grows. */
export async function writePieces(
  file: string,
  pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): Promise<void> {
  const descriptor = openSync(file, 'w', 0o600);
  try {
    let unsynced = 0;
    for await (const piece of pieces) {
      writeFileSync(descriptor, piece);
      unsynced += piece.length;
      if (unsynced < BYTES_BETWEEN_SYNCS) continue;
      fdatasyncSync(descriptor);
      unsynced = 0;
    }
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Keeps syncing our partial files in this folder, which SQLite writes on another thread. */
export function syncGradually(folder: string): Disposable {
  let isRunning = true;
  const syncOnce = async (): Promise<void> => {
    for (const { path } of partialFilesIn(folder).filter(({ pid }) => pid === process.pid)) {
      await using file = await open(path, 'r');
      await file.datasync();
    }
  };
  void (async () => {
    // Errors are ignored here, because the writer's own sync reports them.
    while (await sleep(50, isRunning, { ref: false })) await syncOnce().catch(() => {});
  })();
  return {
    [Symbol.dispose]: () => {
      isRunning = false;
    },
  };
}

function partialFilesIn(folder: string): { path: string; pid: number }[] {
  const names = statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(folder) : [];
  return names.flatMap((name) =>
    PARTIAL.test(name) ? { path: join(folder, name), pid: Number(PARTIAL.exec(name)?.[1]) } : [],
  );
}

/** Removes what killed processes left half-written. Where other machines write too, only its age can tell. */
export function removeAbandonedFiles(folder: string, { isShared }: { isShared: boolean }): void {
  for (const { path, pid } of partialFilesIn(folder)) {
    const changed = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (Date.now() - changed > 6 * HOUR || !(isShared || isRunning(pid))) rmSync(path, { force: true });
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

export function removeOwnPartialFiles(folder: string): void {
  for (const { path, pid } of partialFilesIn(folder)) if (pid === process.pid) rmSync(path, { force: true });
}

/** The owner of a folder, if we are root and they are not. */
export function foreignOwnerOf(folder: string): { uid: number; gid: number } | undefined {
  const { uid = 0, gid = 0 } = (process.getuid?.() === 0 && statSync(folder, { throwIfNoEntry: false })) || {};
  return uid === 0 ? undefined : { uid, gid };
}

/** If root creates a file in the service user's folder, it must belong to that user, or the server could not open it. */
export function giveToFolderOwner(path: string, folder: string = dirname(path)): void {
  const owner = foreignOwnerOf(folder);
  try {
    if (owner) lchownSync(path, owner.uid, owner.gid);
  } catch (error) {
    // Some shares and USB disks have no owners.
    if (codeOf(error) !== 'EPERM' && codeOf(error) !== 'ENOTSUP') throw error;
  }
}

/** Makes a private folder and those above it, for the owner of `ownerFolder`. */
export function makeFolder(folder: string, ownerFolder: string): void {
  const first = mkdirSync(folder, { recursive: true, mode: 0o700 });
  for (let made = folder; first && made.length >= first.length; made = dirname(made)) {
    giveToFolderOwner(made, ownerFolder);
    syncFolder(dirname(made));
  }
}

/** By their names alone, which must be absolute. A folder is inside itself. */
export function isInside(folder: string, path: string): boolean {
  return `${path}${sep}`.startsWith(join(folder, sep));
}

export function freeBytesIn(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize;
}

/** The bytes, piece by piece. Each piece may be overwritten by the next. */
export function* readPieces(source: Source, size: number = 64 * 1024): Generator<Buffer> {
  if (typeof source !== 'string') {
    const bytes = Buffer.from(source.buffer, source.byteOffset, source.length);
    for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
    return;
  }
  const descriptor = openSync(source, 'r');
  try {
    const buffer = Buffer.alloc(size);
    for (let length = readSync(descriptor, buffer); length > 0; length = readSync(descriptor, buffer)) {
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

export function readStart(source: Source, size: number): Buffer {
  for (const piece of readPieces(source, size)) return piece;
  return Buffer.alloc(0);
}
