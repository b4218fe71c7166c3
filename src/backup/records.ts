// The proof of which backups this server wrote: one small file for each, in the data folder. It is not in the database,
// because a server that is restored from a backup must not inherit it.

import { hash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, realpathSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Config } from '../config/config.ts';
import { codeOf } from '../runtime/errors.ts';
import { isInside, makeFolder, writeAtomically } from '../runtime/files.ts';
import { HOUR, isFromFuture, MINUTE } from '../runtime/time.ts';
import type { TaskContext } from '../threads/threads.ts';

export interface BackupRecord {
  name: string;
  kind: 'scheduled' | 'console' | 'command line' | 'upgrade';
  at: number;
  sha256: string;
  folder: string;
  /** Tells that folder from an empty one that has taken its place. */
  folderId: string;
  /** False from just before the file gets its name until just after. */
  isWhole: boolean;
  /** How the command in [backup] ended, once it has. */
  copy?: { at: number; error?: string };
}

const recordFolder = ({ server }: Config): string => join(server.data_dir, 'backup-records');

interface StoredRecord extends BackupRecord {
  server: string;
  /** Where the records were when it was written. */
  home?: string;
}

/** Our id, for each path of the records. It differs in a copy, whose server must not prune the original's backups. */
function serverIds(folder: string): (home: string) => string {
  const machine = existsSync('/etc/machine-id') ? readFileSync('/etc/machine-id', 'utf8') : '';
  const { ino } = statSync(folder);
  return (home) => hash('sha256', `${machine} ${home} ${ino}`).slice(0, 16);
}

/** Those in the backup folder that the settings name, newest first. */
export function readRecords(config: Config): BackupRecord[] {
  const folder = recordFolder(config);
  if (!existsSync(folder)) return [];
  const [here, idAt] = [realpathSync(folder), serverIds(folder)];
  return readdirSync(folder)
    .filter((name) => name.endsWith('.json'))
    .flatMap((name) => readRecord(join(folder, name)) ?? [])
    .filter((record) => isOurs(config, record, here, idAt) || cameAlong(config, record))
    .map((record) => ({ ...record, folder: config.backup.dir }))
    .sort((a, b) => b.at - a.at);
}

/** Whether this server wrote it: `here`, where the records really are now, or under a name that their folder had. */
function isOurs(
  config: Config,
  { server, folder, home }: StoredRecord,
  here: string,
  idAt: (home: string) => string,
): boolean {
  // A renamed folder keeps its inode. So does a snapshot, but its original is still there.
  const wasHere = (path: string): boolean => path === here || !existsSync(path) || realpathSync(path) === here;
  const homes = home ? [home] : [here, recordFolder(config)];
  return folder === config.backup.dir && homes.some((path) => server === idAt(path) && wasHere(path));
}

/** Whether the backup has been moved or copied along with the data folder. Such a file is nobody else's. */
function cameAlong(config: Config, { name, folder, folderId }: StoredRecord): boolean {
  const [{ dir }, { data_dir }] = [config.backup, config.server];
  if (!isInside(data_dir, dir) || !existsSync(join(dir, name))) return false;
  const id = folderIdOf(config);
  // A share, or the original's very folder, may be linked or mounted there.
  const isOwnFolder = isInside(realpathSync(data_dir), realpathSync(dir)) && id.startsWith('inode');
  return isOwnFolder && (folder !== dir || folderId !== id);
}

/** Identifies the folder by its inode. On a disk of its own it uses the mount point, so that disks can be swapped. */
export function folderIdOf({ backup, server }: Config): string {
  const { dev, ino } = statSync(backup.dir);
  if (dev === statSync(server.data_dir).dev) return `inode ${ino}`;
  let mountPoint = realpathSync(backup.dir);
  while (mountPoint !== dirname(mountPoint) && statSync(dirname(mountPoint)).dev === dev)
    mountPoint = dirname(mountPoint);
  return `mount ${mountPoint}`;
}

/** It differs whenever `readLatestRecords` may give another answer. Undefined if there are no records. */
export function recordsStamp(config: Config, now: number): string | undefined {
  const folder = statSync(recordFolder(config), { bigint: true, throwIfNoEntry: false });
  return folder && [folder.ino, folder.mtimeNs, config.backup.dir, Math.floor(now / HOUR)].join();
}

/** The few that `newestRecord` can choose during this hour, of any kind or of one. A cron job may leave thousands. */
export function readLatestRecords(config: Config, { now }: TaskContext): BackupRecord[] {
  const hour = now() - (now() % HOUR);
  const records = readRecords(config).filter(({ isWhole, at }) => isWhole && at <= hour + HOUR + MINUTE);
  const earlier = Map.groupBy(
    records.filter(({ at }) => at <= hour),
    ({ kind }) => kind,
  );
  return records.filter((record) => record.at > hour || record === earlier.get(record.kind)?.[0]);
}

function readRecord(file: string): StoredRecord | undefined {
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch {
    // Another process has just removed it, or it proves nothing.
    return undefined;
  }
}

/** One from the future, left by a clock that was wrong, does not count. */
export function newestRecord(records: BackupRecord[], now: number): BackupRecord | undefined {
  return records.find(({ isWhole, at }) => isWhole && !isFromFuture(at, now));
}

/** A full data disk must not stop backups to another one. They then have no record, and are never pruned. */
export function writeRecord(config: Config, record: BackupRecord): void {
  const folder = recordFolder(config);
  try {
    makeFolder(folder, config.server.data_dir);
    const home = realpathSync(folder);
    const stored: StoredRecord = { ...record, server: serverIds(folder)(home), home };
    writeAtomically(join(folder, `${record.name}.json`), JSON.stringify(stored));
  } catch (error) {
    if (!['ENOSPC', 'EDQUOT'].includes(codeOf(error))) throw error;
  }
}

export function removeRecord(config: Config, { name }: BackupRecord): void {
  rmSync(join(recordFolder(config), `${name}.json`), { force: true });
}
