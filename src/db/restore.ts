import { chmodSync, copyFileSync, existsSync, statSync } from 'node:fs';
import type { Config } from '../config/config.ts';
import { causeOf, Failure } from '../runtime/failure.ts';
import { partialFile, readStart } from '../runtime/files.ts';
import type { Progress } from '../runtime/progress.ts';
import { type Connection, withConnection } from './connection.ts';
import { claimDataFolder, databaseFile } from './data-folder.ts';
import { hasData, replaceDatabase } from './replace.ts';
import { verifyDatabase } from './verify.ts';

export interface RestoreJob {
  config: Config;
  backup: string;
  force: boolean;
}

export interface Replacement {
  users: number;
  /** Mail and webhooks that the server will send when it starts. */
  queued: number;
  /** Where the old database now is. */
  aside?: string;
}

export function isSqliteFile(file: string): boolean {
  return readStart(file, 16).toString('latin1') === 'SQLite format 3\0';
}

export function summarize(connection: Connection): Replacement {
  const sql =
    "SELECT (SELECT count(*) FROM users) AS users, (SELECT count(*) FROM outbox WHERE status = 'queued') AS queued";
  return connection.prepare(sql).get() as Replacement;
}

/** Verifies a copy of the backup, so that what is checked is what is put in place, and the backup is only read. */
export function restoreBackup({ config, backup, force }: RestoreJob, progress: Progress): Replacement {
  using _claim = claimDataFolder(config, 'Stop it, then restore.');
  const file = databaseFile(config);
  using partial = partialFile(file);
  progress('Copying');
  copyBackup(backup, partial.path);
  progress('Verifying');
  const summary = withConnection(partial.path, {}, (copy) => {
    verifyDatabase(copy, backup);
    return summarize(copy);
  });
  if (!force && hasData(file))
    throw new Failure(`${file} holds data. Add --force to set it aside and restore ${backup}.`);
  return { ...summary, aside: replaceDatabase(partial.path, file) };
}

function copyBackup(backup: string, target: string): void {
  try {
    if (!isSqliteFile(backup)) {
      throw new Failure(`${backup} is not an SQLite database. An export or a CSV file is read with "tdrs import".`);
    }
    const header = readStart(backup, 100);
    // SQLite would take the missing end of a last page for zeros.
    if (header.length < 100 || statSync(backup).size % header.readUInt16BE(16) !== 0) {
      throw new Failure(`${backup} is cut short. Copy it again, or use another backup.`);
    }
    // A database that was set aside has its last changes in its -wal. Beside a backup, which has none, a -wal is stale.
    const usesWal = header[18] === 2 && existsSync(`${backup}-wal`);
    for (const suffix of usesWal ? ['', '-wal'] : ['']) {
      copyFileSync(backup + suffix, target + suffix);
      chmodSync(target + suffix, 0o600);
    }
  } catch (error) {
    throw error instanceof Failure
      ? error
      : new Failure(`${backup} cannot be copied into the data folder: ${causeOf(error)}.`);
  }
}
