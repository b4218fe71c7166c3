// Looks after the backup folder. It may be a share that hangs, so all of this runs on a thread; see reach.ts.

import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { makeFolder, removeAbandonedFiles } from '../runtime/files.ts';
import type { Progress } from '../runtime/progress.ts';
import { isFromFuture, isoDay } from '../runtime/time.ts';
import type { TaskContext } from '../threads/threads.ts';
import { sha256Of, statedSha256 } from './checksum.ts';
import { checksumFileOf, timeInName } from './names.ts';
import { type BackupRecord, folderIdOf, newestRecord, readRecords, removeRecord, writeRecord } from './records.ts';

export interface BackupFile extends Pick<BackupRecord, 'name' | 'at' | 'copy'> {
  /** None for a backup of 1.0.0, which may be any server's. */
  kind?: BackupRecord['kind'];
  size: number;
}

export interface Inspection {
  /** This server's, and those without a checksum. Newest first. */
  files: BackupFile[];
  /** The names of any server's backups whose time is yet to come. */
  fromFuture?: string[];
  /** What is wrong with the folder, or with the newest backup. */
  problem?: string;
  /** The state in which the newest backup matched its checksum. While that holds, it need not be read again. */
  verified?: string;
}

function refuseIfGone(config: Config, records: BackupRecord[]): void {
  const { dir } = config.backup;
  if (!records[0] || existsSync(join(dir, records[0].name))) return;
  if (existsSync(dir) && folderIdOf(config) === records[0].folderId) return;
  throw new OperatorError(
    `The backup folder ${dir} is gone, or an empty one has taken its place. Check that its disk is mounted. To start a new folder there, run "tdrs backup --new-folder".`,
  );
}

export function prepareFolder({ config, isNew }: { config: Config; isNew?: boolean }): void {
  const { dir } = config.backup;
  const records = readRecords(config);
  if (!isNew) refuseIfGone(config, records);
  try {
    makeFolder(dir, config.server.data_dir);
    removeAbandonedFiles(dir, { isShared: true });
  } catch (error) {
    throw new OperatorError(`The backup folder ${dir} cannot be written: ${causeOf(error)}.`);
  }
}

export function inspectFolder(
  { config, verified }: { config: Config; verified?: string },
  context: TaskContext,
): Inspection {
  const now = context.now();
  const { dir } = config.backup;
  const records = readRecords(config);
  let listed: Inspection = { files: [] };
  try {
    refuseIfGone(config, records);
    const names = existsSync(dir) ? readdirSync(dir) : [];
    const fromFuture = names.filter((name) => isFromFuture(timeInName(name) ?? 0, now)).sort();
    listed = { files: listFiles(dir, new Set(names), records), fromFuture };
    const newest = newestRecord(records, now);
    return { ...listed, verified: newest && verify(newest, { now, verified }, context.progress) };
  } catch (error) {
    return {
      ...listed,
      problem:
        error instanceof OperatorError ? error.message : `The backups in ${dir} cannot be read: ${causeOf(error)}.`,
    };
  }
}

function listFiles(folder: string, names: Set<string>, records: BackupRecord[]): BackupFile[] {
  const recordsByName = new Map(records.map((record) => [record.name, record]));
  const files = [...names].flatMap((name): BackupFile | [] => {
    const { kind, copy, at = timeInName(name) } = recordsByName.get(name) ?? {};
    if (!at || (!kind && names.has(checksumFileOf(name)))) return [];
    const stats = statSync(join(folder, name), { throwIfNoEntry: false });
    return stats?.isFile() ? { name, at, kind, copy, size: stats.size } : [];
  });
  return files.sort((a, b) => b.at - a.at);
}

function verify(
  record: BackupRecord,
  { now, verified }: { now: number; verified?: string },
  progress: Progress,
): string | undefined {
  const path = join(record.folder, record.name);
  const fail = (problem: string): never => {
    throw new OperatorError(`The newest backup, ${path}, ${problem}. Make a new one with "tdrs backup".`);
  };
  // The command may move it away.
  if (!existsSync(path)) return record.copy && !record.copy.error ? undefined : fail('is gone');
  const stated = statedSha256(path);
  if (stated !== record.sha256) fail(`has a ${stated === undefined ? 'missing' : 'changed'} checksum file`);
  const { size, ctimeMs, mtimeMs } = statSync(path);
  // With the day in it, the file is read once a day even if it seems unchanged.
  const state = [path, size, ctimeMs, mtimeMs, isoDay(now)].join();
  if (state !== verified && sha256Of(path, progress) !== stated)
    fail('does not match its checksum: it is damaged or cut short');
  return state;
}

/** Keeps the newest of this kind. A file goes only if its record and its checksum show that this server wrote it. */
export function pruneFolder(
  { config, newest }: { config: Config; newest: BackupRecord },
  { progress }: TaskContext,
): void {
  let kept = 1;
  for (const record of readRecords(config).filter(({ at, name }) => at <= newest.at && name !== newest.name)) {
    const path = join(record.folder, record.name);
    const isThere = existsSync(path);
    const isOurs = (statedSha256(path) ?? (isThere && sha256Of(path, progress))) === record.sha256;
    if (isThere && isOurs) {
      if (!record.isWhole) writeRecord(config, { ...record, isWhole: true });
      const isPrunable = record.kind === newest.kind && (record.kind === 'scheduled' || record.kind === 'console');
      if (!isPrunable || kept++ < config.backup.keep) continue;
    }
    // The file may be on a disk that has been swapped out, and will come back.
    if (!isThere && !isOurs && record.isWhole && newest.at - record.at < 2 * config.backup.keep * config.backup.every)
      continue;
    if (isOurs) for (const file of [path, checksumFileOf(path)]) rmSync(file, { force: true });
    removeRecord(config, record);
    progress('Removing old backups');
  }
}
