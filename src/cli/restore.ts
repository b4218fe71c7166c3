import { join } from 'node:path';
import type { Command } from 'commander';
import type { Replacement, Restored, RestoreOrder } from '../backup/restore.ts';
import { restoreTask } from '../backup/tasks.ts';
import { type Config, mailsReminders } from '../config/config.ts';
import { obeyingMark } from '../config/staging.ts';
import { databaseFile, prepareDataFolder } from '../db/data-folder.ts';
import { DAY, isFromFuture, isoTime } from '../runtime/time.ts';
import { counted, present } from '../text/words.ts';
import { cleanUpIfInterrupted, runLong } from './long-work.ts';
import { lossLines } from './losses.ts';
import { print, printable } from './terminal.ts';
import { ACTOR, hostOf, verb } from './verb.ts';

type Options = Omit<RestoreOrder, 'config' | 'backup' | 'actor'>;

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
    .option('--dry-run', 'only verify the backup, and say what it holds and undoes; the server may keep running')
    .option('--identity <keyfile>', 'the private key for an encrypted backup')
    .option('--hold-mail', 'hold back its waiting mail and the reminders that are due, until "tdrs mail retry"')
    .option('--staging', 'mark the data folder as a copy, which sends nothing')
    .action(async (backup: string, options: Options, command: Command) => {
      if (backup === '') command.error('The name of the backup is empty.');
      const host = hostOf(command);
      const { config } = host;
      prepareDataFolder(config);
      using _ = cleanUpIfInterrupted(config.server.data_dir);
      const restored = await runLong(host, restoreTask, { ...options, config, backup, actor: ACTOR });
      if (options.dryRun) print(`${backup} can be restored. Nothing was changed.`);
      else printReplacement('Restored', restored, obeyingMark(config));
      const advice = [...mailLines(restored, options, config), ...copyLines(restored, options, config)];
      const paragraphs = [contentLines(restored, host.now()), lossLines(restored), advice];
      print(printable(paragraphs.map((lines) => lines.join('\n')).join('\n\n')));
    });
}

function contentLines(
  { madeAt, lastChangeAt, backupAt, proof, users, licenses, devices }: Restored,
  now: number,
): string[] {
  const clock = `This clock shows ${isoTime(now)} UTC.`;
  return present(
    madeAt && `The backup was made at ${isoTime(madeAt)} UTC.`,
    lastChangeAt && `Its last change is from ${isoTime(lastChangeAt)} UTC.`,
    isFromFuture(Math.max(madeAt ?? 0, lastChangeAt ?? 0), now) &&
      `WARNING: The backup is from the future. ${clock} If that is right, the backup was made under a wrong clock, and another may be newer. If not, correct it and restore again, or old ids may be handed out again.`,
    now - backupAt > 366 * DAY &&
      `WARNING: The backup is more than a year old. ${clock} Check both: new ids are chosen by the clock.`,
    `It holds ${counted(users, 'user')}, ${counted(licenses, 'licence')} and ${counted(devices, 'device')}.`,
    PROOFS[proof ?? 'none'],
  );
}

function mailLines({ heldMail, losses, isOld }: Restored, { holdMail, staging }: Options, config: Config): string[] {
  const reminders = holdMail
    ? present(
        'Reminders that are due because of the restore are held back when the server starts.',
        !losses.areKnown &&
          'That is only those that are due by today. Later ones go out, unless your shop has repeated its renewals by then.',
        isOld &&
          'An older release holds none back: if you start one, switch LICENSE_REMINDER_MAIL off until the renewals are repeated.',
      )
    : present(
        !(staging || config.isStaging) &&
          'Reminders that are due go out at the start, also to customers who have renewed since. Restore with --hold-mail to hold them back.',
      );
  return present(
    heldMail > 0 &&
      `Held back: ${counted(heldMail, 'message')}. "tdrs mail list" shows them, and "tdrs mail retry ID" sends one.`,
    ...(mailsReminders(config) ? reminders : []),
  );
}

function copyLines({ aside }: Restored, { staging, dryRun }: Options, { isStaging }: Config): string[] {
  if (!staging && !isStaging)
    return [
      'Each provider gets the event data.restored. For a trial, restore into another data folder with --staging: such a copy mails no customer and calls no shop.',
    ];
  return present(
    `The data folder ${dryRun ? 'would be' : 'is'} marked as a copy, so this release sends nothing from it. "tdrs staging off" ends that.`,
    aside &&
      !isStaging &&
      `WARNING: It was not a copy before. If it is your live server's, undo this: restore ${join(aside, 'tdrs.db')}, and run "tdrs staging off".`,
  );
}

export function printReplacement(action: string, { users, queued, aside }: Replacement, config: Config): void {
  print(`${action} ${counted(users, 'user')} and all that belongs to them.`);
  print(`The database is ${databaseFile(config)}.`);
  if (aside) print(`The previous database is now in ${aside}.`);
  const fate = config.isStaging
    ? 'They stay there, since this is a copy'
    : 'They will go out again when the server starts';
  print(`Mail and webhooks in the queue: ${queued}. ${fate}.`);
}
