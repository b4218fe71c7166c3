import { mkdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import type { BackupJob } from '../db/backup.ts';
import { backupName } from '../db/backup-folder.ts';
import { existingDatabaseFile } from '../db/data-folder.ts';
import { syncGradually } from '../runtime/files.ts';
import { byteSize } from '../text/words.ts';
import { cleanUpIfInterrupted, runLong } from './long-work.ts';
import { checkOutputFile } from './output-file.ts';
import { print } from './terminal.ts';
import { configOf, verb } from './verb.ts';

/** SQLite's mark; at byte 18 not that of a live database, which uses a WAL; and at byte 68 ours. */
const BEGINS_AS_BACKUP = new RegExp(`^SQLite format 3.{3}${String.fromCharCode(1)}.{49}TDRS`, 's');

export function backupVerb(): Command {
  return verb(
    'backup',
    'Write a verified copy of the database, also while the server runs.',
    'tdrs backup /mnt/usb/tdrs.db',
  )
    .argument('<file>', 'the copy, or a folder to put it in')
    .action(async (path: string, _options, command: Command) => {
      if (path === '-') command.error('A backup must be a file. "tdrs export -" writes to standard output.');
      const config = configOf(command);
      const source = existingDatabaseFile(config);
      if (resolve(path) === config.backup.dir) mkdirSync(path, { recursive: true, mode: 0o700 });
      const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
      const target = checkOutputFile(
        config,
        isFolder ? join(path, backupName(Date.now())) : path,
        'a backup',
        BEGINS_AS_BACKUP,
      );
      using _ = cleanUpIfInterrupted(dirname(target));
      using _syncing = syncGradually(dirname(target));
      await runLong('backup', { source, target } satisfies BackupJob);
      print(`Wrote and verified ${target} (${byteSize(statSync(target).size)}).`);
    });
}
