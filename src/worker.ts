// The entry point of every background thread. `Thread` is the other end.

import { parentPort, workerData } from 'node:worker_threads';
import { adoptAddon } from './db/addon.ts';
import { type Connection, connect } from './db/connection.ts';
import { Database } from './db/database.ts';
import type { Query } from './db/sql.ts';
import type { Job, JobResult } from './db/thread.ts';
import { codeOf, OperatorError } from './runtime/errors.ts';
import { lowerThreadPriority } from './runtime/priority.ts';
import { type Progress, throttled } from './runtime/progress.ts';

const progress = throttled((...progress) => parentPort?.postMessage({ progress } satisfies JobResult));
let checkpointing: Connection | undefined;
let reader: Database | undefined;

/** Loaded on demand, so that a reader thread stays small. */
function lazy<Input, Output>(load: () => Promise<(input: Input, progress: Progress) => Output>) {
  return async (input: Input): Promise<Awaited<Output>> => await (await load())(input, progress);
}

const TASKS = {
  stageBackup: lazy(async () => (await import('./backup/write.ts')).stageBackup),
  storeBackup: lazy(async () => (await import('./backup/write.ts')).storeBackup),
  prepareBackupFolder: lazy(async () => (await import('./backup/folder.ts')).prepareFolder),
  inspectBackups: lazy(async () => (await import('./backup/folder.ts')).inspectFolder),
  pruneBackups: lazy(async () => (await import('./backup/folder.ts')).pruneFolder),
  restore: lazy(async () => (await import('./backup/restore.ts')).restoreBackup),
  export: lazy(async () => (await import('./transfer/write-out.ts')).exportToFile),
  import: lazy(async () => (await import('./transfer/import.ts')).importExport),
  importCsv: lazy(async () => (await import('./transfer/csv/import.ts')).importCsv),
  longCall: lazy(async () => (await import('./api/long-call.ts')).executeLongCall),
  csvHeadings: lazy(async () => (await import('./transfer/csv/read.ts')).firstHeadings),
  bcrypt: async ({ password, hash }: { password: string; hash: string }): Promise<boolean> =>
    (await import('bcryptjs')).compareSync(password, hash),
  findLeftovers: lazy(async () => (await import('./db/leftovers.ts')).findLeftovers),
  checkpoint: (file: string): void => {
    checkpointing ??= connect(file, { fileMustExist: true }).exec('PRAGMA synchronous = FULL');
    checkpointing.pragma('wal_checkpoint(PASSIVE)');
  },
  query: ({ file, queries }: { file: string; queries: Query[] }): Promise<unknown[][]> => {
    reader ??= new Database(connect(file, { readonly: true }).exec('PRAGMA temp_store = MEMORY'));
    return reader.snapshot(queries, { isLong: false });
  },
};

export type Tasks = typeof TASKS;

/** A caller waits for bcrypt and longCall. The other two lower their own priority after their snapshot is taken. */
const STARTS_URGENT: (keyof Tasks)[] = ['bcrypt', 'longCall', 'stageBackup', 'export'];

adoptAddon(workerData.addon);

parentPort?.on('message', async ({ task, input }: Job) => {
  if (!STARTS_URGENT.includes(task)) lowerThreadPriority();
  let result: JobResult;
  try {
    result = { value: await TASKS[task](input as never) };
  } catch (error) {
    result = {
      error: {
        message: (error as Error).message,
        code: codeOf(error),
        isOperatorError: error instanceof OperatorError,
      },
    };
  }
  parentPort?.postMessage(result);
});
