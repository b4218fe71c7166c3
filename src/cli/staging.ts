import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { mailsReminders } from '../config/config.ts';
import { COPY_NOTICE, MARK_INTERVAL, markAsCopy, removeMark, unstaged } from '../config/staging.ts';
import { existingDatabaseFile, isClaimed } from '../db/data-folder.ts';
import { channelsOf } from '../delivery/alert.ts';
import { MAIL_LANE, queuedIn } from '../delivery/outbox.ts';
import { listedUrls } from '../registry/history/stranded-events.ts';
import type { Registry } from '../registry/scope.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { counted, enumerated, maskedUrl, present } from '../text/words.ts';
import { reportOfServer } from '../upkeep/running-server.ts';
import { confirm, print, printable } from './terminal.ts';
import { configOf, hostOf, readRegistry, verb } from './verb.ts';

export function stagingVerb(): Command {
  return verb('staging', 'Mark the data folder as a copy, which sends nothing.', 'tdrs staging on')
    .addCommand(verb('on', 'Mark it, as on a cloned machine.', 'tdrs staging on').action(turnOn))
    .addCommand(
      verb('off', 'Say what would go out, ask, and take the mark away.', 'tdrs staging off')
        .option('--yes', 'do not ask')
        .action(turnOff),
    );
}

async function turnOn(_: unknown, command: Command): Promise<void> {
  const config = configOf(command);
  existingDatabaseFile(config);
  markAsCopy(config);
  print(`${config.server.data_dir} is marked. ${COPY_NOTICE}`);
  if (reportOfServer(config)) await sleep(2 * MARK_INTERVAL);
  else if (isClaimed(config))
    throw new OperatorError('The server that runs on it may be an older release, which ignores the mark. Stop it now.');
}

async function turnOff({ yes }: { yes?: boolean }, command: Command): Promise<void> {
  const host = hostOf(command);
  const { config } = host;
  if (!config.isStaging) return print(`${config.server.data_dir} is not marked as a copy.`);
  const lines = await readRegistry(host, (registry) => whatWouldGoOut({ ...registry, config: unstaged(config) })).catch(
    (error) => [`Whatever waits in the database, which cannot be read. ${causeOf(error)}`],
  );
  print(printable(['Without the mark, this would go out:', ...lines.map((line) => `  ${line}`)].join('\n')));
  print(
    'The original server must be off for good. If it has run on since this copy was made, restore its newest backup first.',
  );
  if (!yes && !(await confirm('Make this the live server?')))
    throw new OperatorError('It is still a copy. Answer yes, or add --yes.');
  removeMark(config);
  print('The mark is gone.');
}

function whatWouldGoOut(registry: Registry): string[] {
  const { db, config } = registry;
  const { smtp, backup, tdns } = config;
  const waiting = (lane: string, noun: string): string => counted(queuedIn(db, lane), `waiting ${noun}`);
  const reminds = mailsReminders(config);
  const alerted = [...channelsOf(config).keys()];
  return present(
    smtp &&
      `${waiting(MAIL_LANE, 'message')}${reminds ? ', and the reminders that are due,' : ''} through ${smtp.host}:${smtp.port}. "tdrs mail list" shows them.`,
    ...listedUrls(registry).map((url) => `${waiting(url, 'event')} to ${maskedUrl(url)}.`),
    `Backups to ${backup.dir}${backup.command ? `, and from there with ${backup.command[0]}` : ''}.`,
    alerted.length > 0 && `Alerts to ${enumerated(alerted)}.`,
    tdns?.peers[0] && `Look-ups to ${enumerated(tdns.peers.map(maskedUrl))}.`,
  );
}
