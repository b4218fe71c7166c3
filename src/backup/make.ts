import { rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Config } from '../config/config.ts';
import { runInThread } from '../db/thread.ts';
import { OperatorError } from '../runtime/errors.ts';
import type { Progress } from '../runtime/progress.ts';
import type { Clock } from '../runtime/time.ts';
import { runCommand } from './command.ts';
import { inFolder } from './reach.ts';
import { type BackupRecord, writeRecord } from './records.ts';
import type { BackupOrder, StoredBackup } from './write.ts';

export async function makeBackup(
  config: Config,
  order: BackupOrder & { isNewFolder?: boolean },
  progress?: Progress,
): Promise<StoredBackup> {
  const folder = order.target ? dirname(order.target) : config.backup.dir;
  if (!order.target) await inFolder(folder, 'prepareBackupFolder', { config, isNew: order.isNewFolder });
  const staged = await runInThread('stageBackup', { ...order, config }, progress);
  try {
    return await inFolder(folder, 'storeBackup', { ...order, config, staged }, progress);
  } finally {
    await rm(staged, { force: true });
  }
}

/** Runs the command, if there is one. Older backups go only after that, so that no failure costs a good one. */
export async function copyAndPrune(
  config: Config,
  record: BackupRecord,
  now: Clock,
  signal?: AbortSignal,
): Promise<void> {
  if (config.backup.command) {
    const error = signal?.aborted ? undefined : await runCommand(config, config.backup.command, record, signal);
    if (signal?.aborted) return;
    writeRecord(config, { ...record, copy: { at: now(), error } });
    if (error) throw new OperatorError(error);
  }
  await inFolder(record.folder, 'pruneBackups', { config, newest: record });
}
