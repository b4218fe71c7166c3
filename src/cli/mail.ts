import type { Command } from 'commander';
import { describeSource } from '../config/config.ts';
import { refuseOnCopy } from '../config/staging.ts';
import { SCHEMA_VERSION } from '../db/migrations.ts';
import { storedFormat } from '../db/open.ts';
import { sendAtOnce } from '../delivery/mail/compose.ts';
import { letterOf } from '../delivery/mail/drafts.ts';
import { operatorLetter, testText, writtenSender } from '../delivery/mail/letters.ts';
import { describePause, mailPauses } from '../delivery/mail/pauses.ts';
import { discard, ENTRY_COLUMNS, type Entry, entryById, isErased, retry } from '../delivery/outbox.ts';
import { asItStands } from '../registry/mail/overtaken.ts';
import { hasUnseenLink, noteDelivery, noteShown } from '../registry/mail/results.ts';
import type { Registry } from '../registry/scope.ts';
import { checkEmail } from '../registry/values.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { isoTime } from '../runtime/time.ts';
import { counted } from '../text/words.ts';
import { withServersLinks } from '../upkeep/running-server.ts';
import { print, printable, printTable, tell } from './terminal.ts';
import { changeRegistry, configOf, hostOf, readRegistry, verb, wholeNumber } from './verb.ts';

export function mailVerb(): Command {
  return verb('mail', 'Look at the mail queue, and try the mail server.', 'tdrs mail list')
    .addCommand(
      verb('list', 'List the newest messages.', 'tdrs mail list --limit 200')
        .option('--limit <count>', 'how many', wholeNumber, 50)
        .option('--json', 'print them as JSON, with their text')
        .action(({ limit, json }, command) =>
          readMail(command, (registry) => (json ? printJson : list)(registry, newestMail(registry, limit))),
        ),
    )
    .addCommand(
      verb('show', 'Print one message.', 'tdrs mail show 1')
        .argument('<id>', 'from "tdrs mail list"', wholeNumber)
        .action((id, _, command) => readMail(command, (registry) => show(registry, id))),
    )
    .addCommand(
      verb('retry', 'Try waiting and failed messages again now.', 'tdrs mail retry')
        .argument('[id]', 'only this one', wholeNumber)
        .action((id, _, command) => changeRegistry(hostOf(command), (registry) => retryMail(registry, id))),
    )
    .addCommand(
      verb('discard', 'Remove a message that has not been delivered.', 'tdrs mail discard 1')
        .argument('<id>', 'from "tdrs mail list"', wholeNumber)
        .action((id, _, command) => changeRegistry(hostOf(command), (registry) => discardMail(registry, id))),
    )
    .addCommand(
      verb('test', 'Send a test message, and name the step that fails.', 'tdrs mail test you@example.com')
        .argument('<address>', 'the recipient')
        .action((address, _, command) => sendTest(command, address)),
    );
}

function readMail(command: Command, work: (registry: Registry) => void | Promise<void>): Promise<void> {
  const host = hostOf(command);
  return readRegistry({ ...host, config: withServersLinks(host.config) }, work);
}

/** Oldest first. */
function newestMail(registry: Registry, limit: number): Entry[] {
  return registry.db
    .all<Entry>(`SELECT ${ENTRY_COLUMNS} FROM outbox WHERE kind = 'mail' ORDER BY id DESC LIMIT ?`, limit)
    .map((entry) => asItStands(registry, entry))
    .reverse();
}

/** Mail of an older database counts as shown, so that one stays as it is. */
async function noteShownBy(registry: Registry, entries: Entry[]): Promise<void> {
  if (!entries.some(hasUnseenLink)) return;
  await changeRegistry(registry, (writable) => noteShown(writable, entries)).catch((error) =>
    tell(`The lifetime of the links could not be started: ${causeOf(error)}.`),
  );
}

async function printJson(registry: Registry, entries: Entry[]): Promise<void> {
  await noteShownBy(registry, entries);
  const shown = entries.map((mail) => ({
    id: mail.id,
    status: mail.status,
    to: mail.recipient,
    subject: mail.subject,
    text: letterOf(registry, mail).body,
    template: mail.topic,
    error: mail.lastError,
  }));
  print(JSON.stringify(shown, null, 2));
}

function list(registry: Registry, entries: Entry[]): void {
  if (entries.length === 0) {
    tell('There is no mail.');
    return;
  }
  printTable(
    ['ID', 'QUEUED (UTC)', 'STATUS', 'TO', 'SUBJECT', 'LAST ERROR'],
    entries.map((mail) => [
      `${mail.id}`,
      isoTime(mail.createdAt),
      mail.status,
      mail.recipient,
      mail.subject,
      mail.lastError,
    ]),
  );
  for (const pause of mailPauses(registry))
    tell(printable(`${describePause(pause)} ${pause.probe.lastError}. "tdrs mail retry" ends the pause.`));
}

function mailById({ db }: Registry, id: number): Entry {
  const mail = entryById(db, id);
  if (mail?.kind !== 'mail') throw new OperatorError(`There is no message ${id}. "tdrs mail list" shows the ids.`);
  return mail;
}

async function show(registry: Registry, id: number): Promise<void> {
  const mail = asItStands(registry, mailById(registry, id));
  await noteShownBy(registry, [mail]);
  const { from, replyTo, body } = letterOf(registry, mail);
  const erased = mail.status === 'delivered' ? '(The body was erased on delivery.)' : '(The body was erased.)';
  print(
    printable(`From: ${writtenSender(from)}${replyTo ? `\nReply-To: ${replyTo}` : ''}
To: ${mail.recipient}
Subject: ${mail.subject}
Date: ${isoTime(mail.createdAt)} UTC
Status: ${mail.status}, ${counted(mail.attempts, 'attempt')}${mail.lastError && `; ${mail.lastError}`}

${isErased(mail) ? erased : body.trimEnd()}`),
  );
}

async function retryMail(registry: Registry, id: number | undefined): Promise<void> {
  const { db, config, now } = registry;
  const mail = id === undefined ? undefined : mailById(registry, id);
  if (mail?.status === 'skipped') throw new OperatorError(`Message ${id} cannot be retried. ${mail.lastError}.`);
  print(`${counted(await db.write(() => retry(db, { kind: 'mail', id }, now())), 'message')} due now.`);
  if (config.isStaging) tell('Mail is held, because this is a copy.');
  else if (!config.smtp) tell(`Mail is held until ${describeSource(config)} has an [smtp] table.`);
}

async function discardMail(registry: Registry, id: number): Promise<void> {
  const { recipient } = mailById(registry, id);
  if (!(await registry.db.write(() => discard(registry.db, id))))
    throw new OperatorError(`Message ${id} has been delivered already.`);
  print(printable(`Message ${id} to ${recipient} was discarded.`));
}

async function sendTest(command: Command, address: string): Promise<void> {
  const config = configOf(command);
  const recipient = checkEmail(address);
  refuseOnCopy(config, 'sends no mail');
  if (!config.smtp)
    throw new OperatorError(`There is no mail server to try. Add an [smtp] table to ${describeSource(config)}.`);
  const letter = operatorLetter(config, config.defaultProvider, { ...testText(config), recipient }, Date.now());
  await sendAtOnce(config.smtp, letter).catch((error) => {
    throw new OperatorError(`${printable(causeOf(error))}. Check [smtp] in ${describeSource(config)}.`);
  });
  print(`${config.smtp.host} accepted a test message for ${recipient}.`);
  // For the console's first steps. The test needs no database, so it must neither make one nor fail for it.
  await Promise.try(async () => {
    if (storedFormat(config)?.version !== SCHEMA_VERSION) return;
    await changeRegistry(hostOf(command), (registry) => registry.db.write(() => noteDelivery(registry)));
  }).catch(() => {});
}
