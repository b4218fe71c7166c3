import type { Command } from 'commander';
import { describeSource } from '../config/config.ts';
import { refuseOnCopy } from '../config/staging.ts';
import { sendAtOnce } from '../delivery/mail/carrier.ts';
import { senderOfEntry, testLetter } from '../delivery/mail/letters.ts';
import { discard, ENTRY_COLUMNS, type Entry, entryById, retry } from '../delivery/outbox.ts';
import type { Registry } from '../registry/scope.ts';
import { checkEmail } from '../registry/values.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { isoTime } from '../runtime/time.ts';
import { counted } from '../text/words.ts';
import { print, printable, printTable, tell } from './terminal.ts';
import { changeRegistry, configOf, hostOf, readRegistry, verb, wholeNumber } from './verb.ts';

export function mailVerb(): Command {
  return verb('mail', 'Look at the mail queue, and try the mail server.', 'tdrs mail list')
    .addCommand(
      verb('list', 'List the newest messages.', 'tdrs mail list --limit 200')
        .option('--limit <count>', 'how many', wholeNumber, 50)
        .option('--json', 'print them as JSON, with their text')
        .action(({ limit, json }, command) =>
          readRegistry(hostOf(command), (registry) => (json ? printJson : list)(newestMail(registry, limit))),
        ),
    )
    .addCommand(
      verb('show', 'Print one message.', 'tdrs mail show 1')
        .argument('<id>', 'from "tdrs mail list"', wholeNumber)
        .action((id, _, command) => readRegistry(hostOf(command), (registry) => show(registry, id))),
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

/** Oldest first. */
function newestMail({ db }: Registry, limit: number): Entry[] {
  return db
    .all<Entry>(`SELECT ${ENTRY_COLUMNS} FROM outbox WHERE kind = 'mail' ORDER BY id DESC LIMIT ?`, limit)
    .reverse();
}

function printJson(entries: Entry[]): void {
  const shown = entries.map(({ id, status, recipient, subject, body, topic, lastError }) => ({
    id,
    status,
    to: recipient,
    subject,
    text: body,
    template: topic,
    error: lastError,
  }));
  print(JSON.stringify(shown, null, 2));
}

function list(entries: Entry[]): void {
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
}

function mailById({ db }: Registry, id: number): Entry {
  const mail = entryById(db, id);
  if (mail?.kind !== 'mail') throw new OperatorError(`There is no message ${id}. "tdrs mail list" shows the ids.`);
  return mail;
}

function show(registry: Registry, id: number): void {
  const mail = mailById(registry, id);
  print(
    printable(`From: ${senderOfEntry(registry.config, mail)}
To: ${mail.recipient}
Subject: ${mail.subject}
Date: ${isoTime(mail.createdAt)} UTC
Status: ${mail.status}, ${counted(mail.attempts, 'attempt')}${mail.lastError && `; ${mail.lastError}`}

${mail.status === 'delivered' ? '(The body was erased on delivery.)' : mail.body.trimEnd()}`),
  );
}

async function retryMail(registry: Registry, id: number | undefined): Promise<void> {
  const { db, config, now } = registry;
  if (id !== undefined) mailById(registry, id);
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
  await sendAtOnce(config, config.smtp, testLetter(config, config.defaultProvider, recipient, Date.now())).catch(
    (error) => {
      throw new OperatorError(`${printable(causeOf(error))}. Check [smtp] in ${describeSource(config)}.`);
    },
  );
  print(`${config.smtp.host} accepted a test message for ${recipient}.`);
}
