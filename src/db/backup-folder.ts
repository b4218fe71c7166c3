import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config.ts';
import { Failure } from '../runtime/failure.ts';
import { fileStamp } from '../runtime/time.ts';
import { databaseFile } from './data-folder.ts';

export interface BackupFile {
  name: string;
  path: string;
  at: number;
  size: number;
}

const NAME = /^tdrs-(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(\d\d)Z\.db$/;

export function backupName(time: number): string {
  return `tdrs-${fileStamp(time)}.db`;
}

/** Newest first, by the time in their names, which copying does not change. Other files there are not ours to count. */
export function listBackups(folder: string): BackupFile[] {
  const backups = namesIn(folder).flatMap((name) => {
    const path = join(folder, name);
    const stats = NAME.test(name) ? statSync(path, { throwIfNoEntry: false }) : undefined;
    return stats?.isFile() && stats.size > 0
      ? [{ name, path, at: Date.parse(name.replace(NAME, '$1:$2:$3Z')), size: stats.size }]
      : [];
  });
  return backups.sort((a, b) => b.at - a.at);
}

/** One from the future, left by a clock that was wrong, does not count. */
export function newestBackup(folder: string, now: number): BackupFile | undefined {
  return listBackups(folder).find(({ at }) => at <= now);
}

/** Starting afresh beside old backups would hide the loss, and in time prune the backups away. */
export function refuseVanishedDatabase(config: Config): void {
  const file = databaseFile(config);
  const [newest] = statSync(file, { throwIfNoEntry: false })?.size ? [] : listBackups(config.backup.dir);
  if (!newest) return;
  throw new Failure(
    `${file} is missing or empty, but there are backups of it. Run "tdrs restore ${newest.path}", or move ${config.backup.dir} away to start afresh.`,
  );
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
