import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { runOperatorCommand } from '../config/command.ts';
import { OperatorError } from '../runtime/errors.ts';
import type { Progress } from '../runtime/progress.ts';
import type { Host } from '../threads/threads.ts';
import { checksumFileOf } from './names.ts';
import { inFolder } from './reach.ts';
import { type BackupRecord, writeRecord } from './records.ts';
import { prepareFolderTask, pruneFolderTask, stageBackupTask, storeBackupTask } from './tasks.ts';
import type { BackupOrder, StoredBackup } from './write.ts';

export async function makeBackup(
  { config, threads }: Host,
  order: BackupOrder & { isNewFolder?: boolean },
  progress?: Progress,
): Promise<StoredBackup> {
  const folder = order.target ? dirname(order.target) : config.backup.dir;
  if (!order.target) await inFolder(threads, folder, prepareFolderTask, { config, isNew: order.isNewFolder });
  const staged = await threads.run(stageBackupTask, { ...order, config }, { progress });
  try {
    return await inFolder(threads, folder, storeBackupTask, { ...order, config, staged }, progress);
  } finally {
    await rm(staged, { force: true });
  }
}

/** Runs the command, if there is one. Older backups go only after that, so that no failure costs a good one. */
export async function copyAndPrune(
  { config, now, threads }: Host,
  record: BackupRecord,
  signal?: AbortSignal,
): Promise<void> {
  if (config.backup.command) {
    const file = join(record.folder, record.name);
    const markers = { '{file}': file, '{checksum}': checksumFileOf(file) };
    const error = signal?.aborted ? undefined : await runOperatorCommand(config, 'backup', { markers, signal });
    if (signal?.aborted) return;
    writeRecord(config, { ...record, copy: { at: now(), error } });
    if (error) throw new OperatorError(error);
  }
  await inFolder(threads, record.folder, pruneFolderTask, { config, newest: record });
}
