// The main thread's only way to the backup folder, which may be a share that hangs.
import { createReadStream, type ReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type InputOf, type OutputOf, type Task, Thread } from '../db/thread.ts';
import { OperatorError } from '../runtime/errors.ts';
import { type Progress, SILENT } from '../runtime/progress.ts';
import { abandon } from '../runtime/stuck.ts';
import { SECOND } from '../runtime/time.ts';
import { timeInName } from './names.ts';

/** How long the folder may take over one step. */
const TIMEOUT = 20 * SECOND;

/** The folders for which a thread is still waiting. No second thread is started for them. */
const hung = new Set<string>();
let isReading = false;

export class FolderTimeout extends OperatorError {
  constructor(folder: string) {
    super(`The backup folder ${folder} does not answer. Check its disk or share.`);
  }
}

export async function inFolder<T extends Task>(
  folder: string,
  task: T,
  input: InputOf<T>,
  progress: Progress = SILENT,
): Promise<OutputOf<T>> {
  if (hung.has(folder)) throw new FolderTimeout(folder);
  const { promise: timedOut, reject } = Promise.withResolvers<never>();
  const timer = setTimeout(() => reject(new FolderTimeout(folder)), TIMEOUT);
  const thread = new Thread('worker', (...step) => {
    timer.refresh();
    progress(...step);
  });
  try {
    return await Promise.race([thread.run(task, input), timedOut]);
  } catch (error) {
    if (error instanceof FolderTimeout) hung.add(folder);
    throw error;
  } finally {
    clearTimeout(timer);
    abandon(thread.end().then(() => hung.delete(folder)));
  }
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

export async function newestBackupOfAnyServer(folder: string): Promise<string | undefined> {
  const listing = readdir(folder).catch(() => []);
  const names = await withinTimeout(folder, listing);
  const [newest] = names.filter(timeInName).sort((a, b) => (timeInName(b) ?? 0) - (timeInName(a) ?? 0));
  return newest && join(folder, newest);
}
