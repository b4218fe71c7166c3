import type { Command } from 'commander';
import { prepareDataFolder } from '../db/data-folder.ts';
import type { Replacement, RestoreJob } from '../db/restore.ts';
import { counted } from '../text/words.ts';
import { cleanUpIfInterrupted, runLong } from './long-work.ts';
import { print } from './terminal.ts';
import { configOf, verb } from './verb.ts';

export function restoreVerb(): Command {
  return verb(
    'restore',
    'Verify a backup and put it in place. Stop the server first.',
    'tdrs restore /mnt/usb/tdrs.db --force',
  )
    .argument('<file>', 'the backup')
    .option('--force', 'restore over existing data, which is set aside and not deleted')
    .action(async (file: string, { force = false }, command: Command) => {
      const config = configOf(command);
      prepareDataFolder(config);
      using _ = cleanUpIfInterrupted(config.server.data_dir);
      printReplacement('Restored', await runLong('restore', { config, backup: file, force } satisfies RestoreJob));
    });
}

export function printReplacement(deed: string, { users, queued, aside }: Replacement): void {
  print(`${deed} ${counted(users, 'user')} and all that belongs to them.`);
  if (aside) print(`The previous database is now in ${aside}.`);
  print(`Mail and webhooks that were queued in it (${queued}) will go out again when the server starts.`);
}
