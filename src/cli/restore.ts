import type { Command } from 'commander';
import type { Replacement, Restored, RestoreOrder } from '../backup/restore.ts';
import { restoreTask } from '../backup/tasks.ts';
import type { Config } from '../config/config.ts';
import { databaseFile, prepareDataFolder } from '../db/data-folder.ts';
import { isoTime } from '../runtime/time.ts';
import { counted } from '../text/words.ts';
import { cleanUpIfInterrupted, runLong } from './long-work.ts';
import { print } from './terminal.ts';
import { hostOf, verb } from './verb.ts';

const PROOFS = {
  checksum: 'It matches its checksum.',
  encryption: 'It was decrypted without an error, so it is not damaged.',
  none: 'It has no checksum file beside it, so only its structure could be checked.',
};

export function restoreVerb(): Command {
  return verb(
    'restore',
    'Verify a backup and put it in place. Stop the server first.',
    'tdrs restore /mnt/usb/tdrs.db --force',
    'tdrs restore tdrs-2026-03-01T02-00-00Z.db.age --identity key.txt --dry-run',
  )
    .argument('<file>', 'the backup')
    .option('--force', 'restore over existing data, which is set aside and not deleted')
    .option('--dry-run', 'only verify the backup and say what it holds; the server may keep running')
    .option('--identity <keyfile>', 'the private key for an encrypted backup')
    .option('--hold-mail', 'do not send the mail that was waiting in it, until "tdrs mail retry"')
    .action(async (backup: string, options: Omit<RestoreOrder, 'config' | 'backup'>, command: Command) => {
      if (backup === '') command.error('The name of the backup is empty.');
      const host = hostOf(command);
      const { config } = host;
      prepareDataFolder(config);
      using _ = cleanUpIfInterrupted(config.server.data_dir);
      const restored = await runLong(host, restoreTask, { ...options, config, backup });
      if (options.dryRun) print(`${backup} can be restored. Nothing was changed.`);
      else printReplacement('Restored', restored, config);
      describe(restored);
    });
}

function describe({ madeAt, lastChangeAt, proof, users, licenses, devices, heldMail }: Restored): void {
  if (madeAt) print(`The backup was made at ${isoTime(madeAt)} UTC.`);
  if (lastChangeAt) print(`Its last change is from ${isoTime(lastChangeAt)} UTC.`);
  print(`It holds ${counted(users, 'user')}, ${counted(licenses, 'licence')} and ${counted(devices, 'device')}.`);
  print(PROOFS[proof ?? 'none']);
  if (heldMail > 0)
    print(
      `Held back: ${counted(heldMail, 'message')}. "tdrs mail list" shows them, and "tdrs mail retry ID" sends one.`,
    );
}

export function printReplacement(action: string, { users, queued, aside }: Replacement, config: Config): void {
  print(`${action} ${counted(users, 'user')} and all that belongs to them.`);
  print(`The database is ${databaseFile(config)}.`);
  if (aside) print(`The previous database is now in ${aside}.`);
  print(`Mail and webhooks in the queue: ${queued}. They will go out again when the server starts.`);
}
