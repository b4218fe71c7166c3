import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { copyAndPrune, makeBackup } from '../backup/make.ts';
import { backupName } from '../backup/names.ts';
import { failureNote } from '../backup/status.ts';
import type { Config } from '../config/config.ts';
import { refuseOnCopy } from '../config/staging.ts';
import { existingDatabaseFile } from '../db/data-folder.ts';
import { readNote, writeNote } from '../db/notes.ts';
import { openDatabase } from '../db/open.ts';
import { causeOf } from '../runtime/errors.ts';
import { byteSize } from '../text/words.ts';
import type { Host } from '../threads/threads.ts';
import { cleanUpIfInterrupted } from './long-work.ts';
import { checkOutputFile, isPrivate } from './output-file.ts';
import { print, withProgress } from './terminal.ts';
import { hostOf, verb } from './verb.ts';

/** SQLite's mark; at byte 18 not that of a live database, which uses a WAL; and at byte 68 ours. */
const BEGINS_AS_BACKUP = new RegExp(`^SQLite format 3.{3}${String.fromCharCode(1)}.{49}TDRS`, 's');
const BEGINS_AS_ENCRYPTED = /^age-encryption\.org\/v1/;

export function backupVerb(): Command {
  return verb(
    'backup',
    'Write a verified copy of the database, also while the server runs.',
    'tdrs backup',
    'tdrs backup /mnt/usb/tdrs.db',
  )
    .argument('[file]', 'the copy, or a folder to put it in (default: the backup folder)')
    .option('--new-folder', 'start a new backup folder, because the old one is gone for good')
    .action(async (path: string | undefined, { newFolder }, command: Command) => {
      if (path === '-') command.error('A backup must be a file. "tdrs export -" writes to standard output.');
      const host = hostOf(command);
      const { config } = host;
      existingDatabaseFile(config);
      const at = Date.now();
      const target = path === undefined || isBackupFolder(config, path) ? undefined : targetFor(config, path, at);
      if (target && !isPrivate(config, target)) refuseOnCopy(config, 'writes backups only into its data folder');
      using _ = cleanUpIfInterrupted(config.server.data_dir, target ? dirname(target) : config.backup.dir);
      const order = { kind: 'command line', at, target, isNewFolder: newFolder } as const;
      const backup = await withProgress((progress) => makeBackup(host, order, progress)).catch(async (error) => {
        if (!target) await noteOutcome(host, failureNote(causeOf(error), at));
        throw error;
      });
      if (!target) await noteOutcome(host, undefined);
      print(`Wrote and verified ${backup.path} (${byteSize(statSync(backup.path).size)}).`);
      if (!backup.record) return;
      await copyAndPrune(host, backup.record);
      if (config.backup.command) print(`The command in [backup], ${config.backup.command[0]}, has copied it.`);
    });
}

/** For `tdrs check` and the console. A database that is older, or cannot be written, is no reason to fail a backup. */
async function noteOutcome(host: Host, failure: string | undefined): Promise<void> {
  try {
    await using db = openDatabase(host);
    if (readNote(db, 'backup_failure') !== failure) await writeNote(db, 'backup_failure', failure);
  } catch {}
}

/** It does not ask the backup folder, which may hang while the operator saves a copy elsewhere. */
function isBackupFolder({ backup }: Config, path: string): boolean {
  return resolve(path) === backup.dir || (existsSync(path) && realpathSync(path) === backup.dir);
}

function targetFor(config: Config, path: string, at: number): string {
  const file = statSync(path, { throwIfNoEntry: false })?.isDirectory() ? join(path, backupName(at)) : path;
  return config.backup.recipients.length > 0
    ? checkOutputFile(config, file.replace(/(\.age)?$/, '.age'), 'an encrypted backup', BEGINS_AS_ENCRYPTED)
    : checkOutputFile(config, file, 'a backup', BEGINS_AS_BACKUP);
}
