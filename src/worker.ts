// The entry point of the threads that do long work. `Thread` starts them.

import { serveTasks } from './db/task-server.ts';
import type { Progress } from './runtime/progress.ts';

/** Loaded on demand, so that a thread starts quickly. */
function lazy<Input, Output>(load: () => Promise<(input: Input, progress: Progress) => Output>) {
  return async (input: Input, progress: Progress): Promise<Awaited<Output>> => await (await load())(input, progress);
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
  parseRequest: lazy(async () => (await import('./api/large-request.ts')).parseRequest),
  csvHeadings: lazy(async () => (await import('./transfer/csv/read.ts')).firstHeadings),
  bcrypt: async ({ password, hash }: { password: string; hash: string }): Promise<boolean> =>
    (await import('bcryptjs')).compareSync(password, hash),
  findLeftovers: lazy(async () => (await import('./db/leftovers.ts')).findLeftovers),
};

export type LongTasks = typeof TASKS;

// A caller waits for the first three. The other two lower their own priority after their snapshot is taken.
serveTasks(TASKS, ['bcrypt', 'longCall', 'parseRequest', 'stageBackup', 'export']);
