// The entry point of every background thread. `Thread` is the other end.

import { parentPort, workerData } from 'node:worker_threads';
import { adoptAddon } from './db/addon.ts';
import type { Query } from './db/conditions.ts';
import { type Connection, connect } from './db/connection.ts';
import { Database } from './db/database.ts';
import type { Job, JobResult } from './db/thread.ts';
import { codeOf, Failure } from './runtime/failure.ts';
import { lowerThreadPriority } from './runtime/priority.ts';
import { throttled } from './runtime/progress.ts';

const progress = throttled((...progress) => parentPort?.postMessage({ progress } satisfies JobResult));
let checkpointing: Connection | undefined;
let reader: Database | undefined;

const TASKS: Record<string, (input: never) => unknown> = {
  // Loaded on demand, so that a reader thread stays small.
  backup: async (job) => (await import('./db/backup.ts')).writeBackup(job, progress),
  restore: async (job) => (await import('./db/restore.ts')).restoreBackup(job, progress),
  export: async (job) => (await import('./transfer/write-out.ts')).exportToFile(job, progress),
  import: async (job) => (await import('./transfer/import.ts')).importExport(job, progress),
  importCsv: async (job) => (await import('./transfer/csv-import.ts')).importCsv(job, progress),
  checkpoint: (file: string) => {
    checkpointing ??= connect(file, { fileMustExist: true }).exec('PRAGMA synchronous = FULL');
    checkpointing.pragma('wal_checkpoint(PASSIVE)');
  },
  query: ({ file, queries }: { file: string; queries: Query[] }) => {
    reader ??= new Database(connect(file, { readonly: true }).exec('PRAGMA temp_store = MEMORY'));
    return reader.snapshot(queries, { isLong: false });
  },
};

adoptAddon(workerData.addon);
lowerThreadPriority();

parentPort?.on('message', async ({ task, input }: Job) => {
  let result: JobResult;
  try {
    result = { value: await TASKS[task]?.(input as never) };
  } catch (error) {
    result = { error: { message: (error as Error).message, code: codeOf(error), isFailure: error instanceof Failure } };
  }
  parentPort?.postMessage(result);
});
