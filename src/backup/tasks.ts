import { dataFolderOf } from '../db/data-folder.ts';
import { task } from '../threads/threads.ts';

export const stageBackupTask = task({
  name: 'stageBackup',
  load: async () => (await import('./write.ts')).stageBackup,
  fills: dataFolderOf,
});

export const storeBackupTask = task({
  name: 'storeBackup',
  load: async () => (await import('./write.ts')).storeBackup,
});

export const prepareFolderTask = task({
  name: 'prepareFolder',
  load: async () => (await import('./folder.ts')).prepareFolder,
});

export const inspectFolderTask = task({
  name: 'inspectFolder',
  load: async () => (await import('./folder.ts')).inspectFolder,
  isLowPriority: true,
});

export const pruneFolderTask = task({
  name: 'pruneFolder',
  load: async () => (await import('./folder.ts')).pruneFolder,
  isLowPriority: true,
});

export const latestRecordsTask = task({
  name: 'latestRecords',
  load: async () => (await import('./records.ts')).readLatestRecords,
});

export const restoreTask = task({
  name: 'restore',
  load: async () => (await import('./restore.ts')).restoreBackup,
  isLowPriority: true,
  fills: dataFolderOf,
});
