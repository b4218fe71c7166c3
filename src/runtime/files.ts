import { randomBytes } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fsyncSync,
  lchownSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOUR } from './time.ts';

const PARTIAL = /\.(\d+)-[0-9a-f]{8}\.partial(-journal|-wal|-shm)?$/;

/** An empty private file beside `file`, removed again with whatever SQLite put next to it unless it was renamed. */
export function partialFile(file: string): { path: string } & Disposable {
  const path = join(dirname(file), `.${basename(file)}.${process.pid}-${randomBytes(4).toString('hex')}.partial`);
  closeSync(openSync(path, 'wx', 0o600));
  return {
    path,
    [Symbol.dispose]: () => {
      for (const suffix of ['', '-journal', '-wal', '-shm']) rmSync(path + suffix, { force: true });
    },
  };
}

/** Gives a finished file its name, so that after a power cut it is there whole or not at all. */
export function putInPlace(partial: string, file: string): void {
  sync(partial, 'r+');
  renameSync(partial, file);
  // Windows cannot open a folder, and needs no such step.
  if (process.platform !== 'win32') sync(dirname(file), 'r');
}

function sync(path: string, mode: string): void {
  const descriptor = openSync(path, mode);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Removes what killed processes left half-written. */
export function removeAbandonedFiles(folder: string): void {
  for (const name of readdirSync(folder).filter((entry) => PARTIAL.test(entry))) {
    const path = join(folder, name);
    const changed = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (Date.now() - changed > 6 * HOUR) rmSync(path, { force: true });
  }
}

function ownPartialFiles(folder: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => PARTIAL.exec(name)?.[1] === String(process.pid)).map((name) => join(folder, name));
}

export function removeOwnPartialFiles(folder: string): void {
  for (const path of ownPartialFiles(folder)) rmSync(path, { force: true });
}

/** Syncs what another thread is writing there bit by bit. A gigabyte at once stalls the whole machine. */
export function syncGradually(folder: string): Disposable {
  let isRunning = true;
  const syncOnce = async (): Promise<void> => {
    for (const path of ownPartialFiles(folder)) {
      await using file = await open(path, 'r');
      await file.datasync();
    }
  };
  void (async () => {
    // A failure is the writer's to report: its own sync, on a file that it opened earlier, hears of it too.
    while (await sleep(50, isRunning, { ref: false })) await syncOnce().catch(() => {});
  })();
  return {
    [Symbol.dispose]: () => {
      isRunning = false;
    },
  };
}

/** What root makes in a service user's folder must stay that user's, or the server could not open it. */
export function giveToFolderOwner(path: string): void {
  if (process.getuid?.() !== 0) return;
  const { uid, gid } = statSync(dirname(path));
  if (uid !== 0) lchownSync(path, uid, gid);
}

/** A file's bytes, piece by piece. Each piece is overwritten by the next. */
export function* readPieces(file: string, size: number = 64 * 1024): Generator<Buffer> {
  const descriptor = openSync(file, 'r');
  try {
    const buffer = Buffer.alloc(size);
    for (let length = readSync(descriptor, buffer); length > 0; length = readSync(descriptor, buffer)) {
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

export function readStart(file: string, size: number): Buffer {
  for (const piece of readPieces(file, size)) return piece;
  return Buffer.alloc(0);
}
