import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { writeBackup } from '../db/backup.ts';
import { existingDatabaseFile } from '../db/data-folder.ts';
import { byteSize } from '../text/words.ts';
import { backupName } from '../upkeep/backup-folder.ts';
import { checkOutputFile } from './output-file.ts';
import { print, withProgress } from './terminal.ts';
import { configOf, verb } from './verb.ts';

/** SQLite's mark, and ours at byte 68. */
const BEGINS_AS_BACKUP = /^SQLite format 3.{53}TDRS/s;

export function backupVerb(): Command {
  return verb(
    'backup',
    'Write a verified copy of the database, also while the server runs.',
    'tdrs backup /mnt/usb/tdrs.db',
  )
    .argument('<file>', 'the copy, or a folder to put it in')
    .action(async (path: string, _, command: Command) => {
      const config = configOf(command);
      const source = existingDatabaseFile(config);
      const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
      const target = checkOutputFile(
        config,
        isFolder ? join(path, backupName(Date.now())) : path,
        'a backup',
        BEGINS_AS_BACKUP,
      );
      await withProgress((progress) => writeBackup({ source, target }, progress));
      print(`Wrote and verified ${target} (${byteSize(statSync(target).size)}).`);
    });
}
