import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { newestRecord, readRecords } from '../backup/records.ts';
import { inspectBackups } from '../backup/status.ts';
import { type Config, describeSource } from '../config/config.ts';
import { loadAgain } from '../config/load.ts';
import { readCertificate } from '../config/tls.ts';
import { withConnection } from '../db/connection.ts';
import { databaseFile, prepareDataFolder } from '../db/data-folder.ts';
import { readNote } from '../db/notes.ts';
import { storedFormat } from '../db/open.ts';
import { verifyDatabase } from '../db/verify.ts';
import { SMTP_TIMEOUTS, SmtpSession } from '../delivery/mail/smtp.ts';
import type { Registry } from '../registry/scope.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { foreignOwnerOf } from '../runtime/files.ts';
import { MINUTE } from '../runtime/time.ts';
import { byteSize } from '../text/words.ts';
import type { Host } from '../threads/threads.ts';
import type { Finding } from '../upkeep/finding.ts';
import {
  accountFindings,
  certificateFinding,
  databaseBytes,
  diskFinding,
  routineFindings,
  settingsFindings,
} from '../upkeep/findings.ts';
import { forecastFindings, trialFor } from '../upkeep/forecast.ts';
import { lastDayFindings } from '../upkeep/license-findings.ts';
import { refuseFreshStart } from '../upkeep/prepare-database.ts';
import { retentionFindings } from '../upkeep/retention.ts';
import { serverFindings } from '../upkeep/running-server.ts';
import { upgradeFindings } from '../upkeep/upgrade-findings.ts';
import { print, printable, withProgress } from './terminal.ts';
import { hostOf, readRegistry, verb } from './verb.ts';

type Check = (host: Host) => Iterable<Finding> | AsyncIterable<Finding>;

/** The routine findings repeat some that need no database. Each is said once. */
const CHECKS: [Finding['topic'], Check][] = [
  ['settings', checkSettings],
  ['settings', ({ config }) => serverFindings(config)],
  ['database', checkDatabase],
  ['disk', ({ config }) => (existsSync(config.server.data_dir) ? [diskFinding(config)] : [])],
  ['mail', checkMailServer],
];

/** By exit status. */
const PLUGIN_STATES = ['OK', 'WARNING', 'CRITICAL', 'UNKNOWN'];

export function checkVerb(): Command {
  return verb(
    'check',
    'Check the settings, database, disk, backups, mail and webhooks. Exits with 1 on a failure.',
    'tdrs check',
    'tdrs check --quiet',
  )
    .option('--quiet', 'print only warnings and failures, for cron')
    .option('--nagios', 'print one line, and exit as a monitoring plugin does: 0 ok, 1 warning, 2 failure, 3 unknown')
    .action(async ({ quiet, nagios }, command: Command) => {
      if (nagios) return reportAsPlugin(command);
      for await (const { level, topic, text } of allFindings(hostToCheck(command))) {
        if (!quiet || level !== 'ok') print(`${level.padEnd(8)} ${topic.padEnd(9)} ${printable(text)}`);
        if (level === 'failure') process.exitCode = 1;
      }
    });
}

function hostToCheck(command: Command): Host {
  try {
    return hostOf(command);
  } catch (error) {
    if (!(error instanceof OperatorError)) throw error;
    throw new OperatorError(
      `${error.message} Until that is fixed, a reload changes nothing, and the server cannot start.`,
    );
  }
}

async function reportAsPlugin(command: Command): Promise<void> {
  const report = (status: number, text: string): void => {
    // After a bar, a monitor would expect figures.
    print(`TDRS ${PLUGIN_STATES[status]}: ${printable(text).replace(/\s+/g, ' ').replaceAll('|', '/')}`);
    process.exitCode = status;
  };
  try {
    const found = Object.groupBy(await Array.fromAsync(allFindings(hostToCheck(command))), ({ level }) => level);
    const texts = [...(found.failure ?? []), ...(found.warning ?? [])].map(({ topic, text }) => `[${topic}] ${text}`);
    report(found.failure ? 2 : found.warning ? 1 : 0, texts.join(' ').slice(0, 1000) || 'All is well.');
  } catch (error) {
    report(3, causeOf(error));
  }
}

async function* allFindings(host: Host): AsyncGenerator<Finding> {
  const said = new Set<string>();
  for (const [topic, check] of CHECKS) {
    // What was found before a check fails is still said.
    const findings: Finding[] = [];
    await withProgress(async (progress) => {
      progress(`Checking the ${topic}`);
      for await (const finding of check(host)) findings.push(finding);
    }).catch((error) => findings.push({ level: 'failure', topic, text: causeOf(error) }));
    for (const finding of findings) {
      // The free space changes from one look to the next.
      const key = finding.topic === 'disk' ? 'disk' : finding.text;
      if (!said.has(key)) yield finding;
      said.add(key);
    }
  }
}

function* checkSettings({ config }: Host): Generator<Finding> {
  yield { level: 'ok', topic: 'settings', text: `The settings in ${describeSource(config)} are valid.` };
  yield* settingsFindings(config);
  yield* checkAsServiceUser(config);
  const expiresAt = readCertificate(config)?.expiresAt;
  if (expiresAt) yield certificateFinding('settings', 'this server', expiresAt, Date.now());
}

/** Root can read what the server's own user cannot, so the files are read once more as the data folder's owner. */
function checkAsServiceUser(config: Config): Finding[] {
  const { uid, gid = 0 } = foreignOwnerOf(config.server.data_dir) ?? {};
  if (!uid) return [];
  try {
    process.setegid?.(gid);
    process.seteuid?.(uid);
    readCertificate(loadAgain(config));
    return [];
  } catch (error) {
    return [
      { level: 'warning', topic: 'settings', text: `As user ${uid}, who owns the data folder: ${causeOf(error)}` },
    ];
  } finally {
    process.seteuid?.(0);
    process.setegid?.(0);
  }
}

async function* checkDatabase(host: Host): AsyncGenerator<Finding> {
  const { config, now } = host;
  const file = databaseFile(config);
  if (existsSync(config.server.data_dir)) prepareDataFolder(config);
  const format = storedFormat(config);
  if (!format) {
    await refuseFreshStart(config);
    return yield { level: 'warning', topic: 'database', text: `There is no ${file} yet. "tdrs serve" makes it.` };
  }
  withConnection(file, { readonly: true }, verifyDatabase);
  yield { level: 'ok', topic: 'database', text: `${file} is intact (${byteSize(databaseBytes(config))}).` };
  if (format.isOld) {
    const text =
      'It is from an older release. The next start, or a verb that changes data, backs it up and upgrades it.';
    yield { level: 'warning', topic: 'database', text };
  }
  const backups = { ...(await inspectBackups(host)), newest: newestRecord(readRecords(config), now()) };
  const trial = trialFor(format);
  const findings = async (registry: Registry): Promise<Finding[]> => [
    ...(trial ? await forecastFindings(registry) : []),
    ...routineFindings(registry, { ...backups, failure: readNote(registry.db, 'backup_failure') }, -1),
    ...upgradeFindings(registry),
    ...accountFindings(registry),
    ...lastDayFindings(registry),
    ...retentionFindings(registry),
  ];
  yield* await readRegistry(host, findings, trial);
}

async function* checkMailServer({ config: { smtp, isStaging }, now }: Host): AsyncGenerator<Finding> {
  if (isStaging) return;
  if (!smtp)
    return yield {
      level: 'warning',
      topic: 'mail',
      text: 'There is no [smtp] table, so mail is held in the database.',
    };
  await using session = new SmtpSession(smtp, undefined, { ...SMTP_TIMEOUTS, command: MINUTE });
  const { certificateExpiresAt } = await session.open();
  const text = `${smtp.host}:${smtp.port} answers${smtp.username ? ' and accepts our sign-in' : ''}.`;
  yield { level: 'ok', topic: 'mail', text };
  if (certificateExpiresAt) yield certificateFinding('mail', 'the mail server', certificateExpiresAt, now());
}
