// The main thread's only way to the backup folder, which may be a share that hangs.
import { createReadStream, type ReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { OperatorError } from '../runtime/errors.ts';
import type { Progress } from '../runtime/progress.ts';
import { abandon } from '../runtime/stuck.ts';
import { isFromFuture, SECOND } from '../runtime/time.ts';
import { FileSystemTimeout, type Task, type TaskRunner } from '../threads/threads.ts';
import { timeInName } from './names.ts';

const TIMEOUT = 20 * SECOND;

let isReading = false;

export class FolderTimeout extends OperatorError {
  constructor(folder: string) {
    super(`The backup folder ${folder} does not answer. Check its disk or share.`);
  }
}

export function inFolder<Input, Output>(
  threads: TaskRunner,
  folder: string,
  task: Task<Input, Output>,
  input: NoInfer<Input>,
  progress?: Progress,
): Promise<Output> {
  return threads.run(task, input, { progress, mayHang: folder }).catch((error) => {
    throw error instanceof FileSystemTimeout ? new FolderTimeout(folder) : error;
  });
}

/** For one short request that is not worth a thread. */
function withinTimeout<T>(folder: string, request: Promise<T>): Promise<T> {
  const { promise: timedOut, reject } = Promise.withResolvers<never>();
  const timer = setTimeout(() => reject(new FolderTimeout(folder)), TIMEOUT);
  abandon(request.catch(() => {}));
  return Promise.race([request, timedOut]).finally(() => clearTimeout(timer));
}

/** One at a time: a read that hangs blocks one of the few threads that also hash passwords. */
export async function readBackup(folder: string, name: string): Promise<{ stream: ReadStream; size: number }> {
  if (isReading) throw new OperatorError('Another backup is being downloaded, or the backup folder does not answer.');
  isReading = true;
  const done = (): void => {
    isReading = false;
  };
  const opening = stat(join(folder, name)).then(({ size }) => ({
    size,
    stream: createReadStream(join(folder, name)).on('close', done).on('error', done),
  }));
  return withinTimeout(folder, opening).catch((error) => {
    opening.then(({ stream }) => stream.destroy(), done);
    throw error;
  });
}

/** One from the future only if there is no other. */
export async function newestBackupOfAnyServer(folder: string, now: number): Promise<string | undefined> {
  const listing = readdir(folder).catch(() => []);
  const names = await withinTimeout(folder, listing);
  const sorted = names.filter(timeInName).sort((a, b) => (timeInName(b) ?? 0) - (timeInName(a) ?? 0));
  const newest = sorted.find((name) => !isFromFuture(timeInName(name) ?? 0, now)) ?? sorted[0];
  return newest && join(folder, newest);
}
