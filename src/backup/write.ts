// Writes one backup in two steps, each on a thread: a verified copy on the local disk, then the file in its folder.

import { createHash } from 'node:crypto';
import { existsSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Config } from '../config/config.ts';
import { atomically, type Connection, copyFailure, withConnection } from '../db/connection.ts';
import { databaseFile } from '../db/data-folder.ts';
import { isCurrent } from '../db/format.ts';
import { indexUsers } from '../db/search-index.ts';
import { hasRoomForSnapshot, takeSnapshot } from '../db/snapshot.ts';
import { verifyDatabase } from '../db/verify.ts';
import { codeOf, OperatorError } from '../runtime/errors.ts';
import {
  giveToFolderOwner,
  partialFile,
  putInPlace,
  readPieces,
  writeAtomically,
  writePieces,
} from '../runtime/files.ts';
import { lowerThreadPriority } from '../runtime/priority.ts';
import type { Progress } from '../runtime/progress.ts';
import { SECOND } from '../runtime/time.ts';
import type { TaskContext } from '../threads/threads.ts';
import { checksumLine, sha256Of } from './checksum.ts';
import { encrypted, recipientProblem } from './encryption.ts';
import { backupName, checksumFileOf } from './names.ts';
import { type BackupRecord, folderIdOf, removeRecord, writeRecord } from './records.ts';

export interface BackupOrder {
  kind: BackupRecord['kind'];
  at: number;
  /** The start of its name in the backup folder. */
  prefix?: string;
  /** A file of the operator's choice instead, of which no record is kept. */
  target?: string;
}

export interface StoredBackup {
  path: string;
  record?: BackupRecord;
}

type Order = BackupOrder & { config: Config };

const folderOf = ({ config, target }: Order): string => (target ? dirname(target) : config.backup.dir);

/** Before an upgrade there are no calls, and the start is waiting. */
function giveWayToCalls({ kind }: Order): void {
  if (kind !== 'upgrade') lowerThreadPriority();
}

/** Returns the copy's path. It has the schema of the original, which may be an older one. */
export function stageBackup(order: Order, { progress }: TaskContext): string {
  const { config, at, target } = order;
  try {
    const unusable = recipientProblem(config.backup.recipients);
    if (unusable) throw new OperatorError(unusable);
    const hasRoom = hasRoomForSnapshot(config);
    if (!hasRoom && config.backup.recipients.length > 0) {
      throw new OperatorError(
        `The backup failed: the disk is full. ${config.server.data_dir} needs room for a copy of the database, which is verified there before it is encrypted.`,
      );
    }
    progress('Copying');
    using staged = new DisposableStack();
    const { path } = staged.use(takeSnapshot(config, hasRoom ? undefined : folderOf(order)));
    giveWayToCalls(order);
    progress('Verifying');
    withConnection(path, {}, (copy) => {
      copy.exec("DELETE FROM notes WHERE name = 'backup_failure'");
      copy.prepare("REPLACE INTO notes VALUES ('backup_made_at', ?)").run(String(at));
      if (isCurrent(copy)) unindexRemovedUsers(copy);
      verifyDatabase(copy, `The copy of ${databaseFile(config)}`);
    });
    staged.move();
    return path;
  } catch (error) {
    throw copyFailure('backup', target ?? config.backup.dir, error);
  }
}

/** Users who were removed in the last seconds must not live on in the search index of a backup. */
function unindexRemovedUsers(copy: Connection): void {
  const removed = copy.prepare<[], number>('SELECT user_id FROM erasures').pluck().all();
  atomically(copy.exec('PRAGMA secure_delete = ON'), () => indexUsers(copy, removed));
}

/** The backup gets its name only when it is whole, and has been read back. */
export async function storeBackup(order: Order & { staged: string }, { progress }: TaskContext): Promise<StoredBackup> {
  const { config, target } = order;
  giveWayToCalls(order);
  try {
    using partial = partialFile(join(folderOf(order), 'backup'));
    const sha256 = await transfer(order, partial.path, progress);
    if (!target) return addToFolder(order, partial.path, sha256);
    // In this order, a power cut never leaves a backup beside another's checksum.
    rmSync(checksumFileOf(target), { force: true });
    putInPlace(partial.path, target);
    writeAtomically(checksumFileOf(target), checksumLine(target, sha256));
    return { path: target };
  } catch (error) {
    throw copyFailure('backup', target ?? config.backup.dir, error);
  }
}

/** Returns the checksum of what has arrived. */
async function transfer(
  { config, staged }: Order & { staged: string },
  partial: string,
  progress: Progress,
): Promise<string> {
  const { recipients } = config.backup;
  if (recipients.length === 0 && moves(staged, partial)) return sha256Of(partial, progress);
  const hash = createHash('sha256');
  async function* counted(): AsyncGenerator<Uint8Array> {
    let bytes = 0;
    for await (const piece of recipients.length > 0 ? encrypted(staged, recipients) : readPieces(staged)) {
      hash.update(piece);
      bytes += piece.length;
      progress('Writing bytes', bytes);
      yield piece;
    }
  }
  await writePieces(partial, counted());
  const sha256 = hash.digest('hex');
  if (sha256Of(partial, progress) !== sha256) throw new Error('what was read back differs from what was written');
  return sha256;
}

function moves(file: string, target: string): boolean {
  try {
    renameSync(file, target);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EXDEV') return false;
    throw error;
  }
}

function addToFolder({ config, kind, at, prefix }: Order, partial: string, sha256: string): StoredBackup {
  const { dir, recipients } = config.backup;
  // Another server may want the same name. Whoever creates the checksum file has it, and the other takes the next.
  for (let time = at; ; time += SECOND) {
    const path = join(dir, backupName(time, prefix) + (recipients.length > 0 ? '.age' : ''));
    const checksumFile = checksumFileOf(path);
    if (existsSync(path) || existsSync(checksumFile)) continue;
    const record = {
      name: basename(path),
      kind,
      at,
      sha256,
      folder: dir,
      folderId: folderIdOf(config),
      isWhole: false,
    };
    writeRecord(config, record);
    try {
      writeFileSync(checksumFile, checksumLine(path, sha256), { flag: 'wx', mode: 0o600, flush: true });
    } catch (error) {
      removeRecord(config, record);
      if (codeOf(error) === 'EEXIST') continue;
      rmSync(checksumFile, { force: true });
      throw error;
    }
    for (const file of [partial, checksumFile]) giveToFolderOwner(file, config.server.data_dir);
    putInPlace(partial, path);
    writeRecord(config, { ...record, isWhole: true });
    return { path, record: { ...record, isWhole: true } };
  }
}
