import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { newestRecord, readRecords } from '../backup/records.ts';
import { inspectBackups } from '../backup/status.ts';
import { type Config, describeSource } from '../config/config.ts';
import { loadAgain } from '../config/load.ts';
import { readCertificate } from '../config/tls.ts';
import { warningsAbout } from '../config/warnings.ts';
import { withConnection } from '../db/connection.ts';
import { databaseFile, prepareDataFolder } from '../db/data-folder.ts';
import { readNote } from '../db/notes.ts';
import { storedFormat } from '../db/open.ts';
import { verifyDatabase } from '../db/verify.ts';
import { SMTP_TIMEOUTS, SmtpSession } from '../delivery/mail/smtp.ts';
import type { Registry } from '../registry/scope.ts';
import { causeOf } from '../runtime/errors.ts';
import { foreignOwnerOf } from '../runtime/files.ts';
import { MINUTE } from '../runtime/time.ts';
import { byteSize } from '../text/words.ts';
import type { Host } from '../threads/threads.ts';
import { backupFinding } from '../upkeep/backup-finding.ts';
import type { Finding } from '../upkeep/finding.ts';
import {
  accountFindings,
  certificateFinding,
  databaseBytes,
  diskFinding,
  outboxFindings,
  serverFindings,
} from '../upkeep/findings.ts';
import { forecastFindings, trialFor } from '../upkeep/forecast.ts';
import { lastDayFindings } from '../upkeep/license-findings.ts';
import { refuseFreshStart } from '../upkeep/prepare-database.ts';
import { upgradeFindings } from '../upkeep/upgrade-findings.ts';
import { print, printable, withProgress } from './terminal.ts';
import { hostOf, readRegistry, verb } from './verb.ts';

type Check = (host: Host) => Iterable<Finding> | AsyncIterable<Finding>;

const CHECKS: [Finding['topic'], Check][] = [
  ['settings', checkSettings],
  ['database', checkDatabase],
  ['disk', ({ config }) => (existsSync(config.server.data_dir) ? [diskFinding(config)] : [])],
  ['mail', checkMailServer],
];

export function checkVerb(): Command {
  return verb(
    'check',
    'Check the settings, database, disk, backups and mail server. Exits with 1 on a failure.',
    'tdrs check',
  ).action(async (_, command: Command) => {
    const host = hostOf(command);
    for (const [topic, check] of CHECKS) {
      // What was found before a check fails is still said.
      const findings: Finding[] = [];
      await withProgress(async (progress) => {
        progress(`Checking the ${topic}`);
        for await (const finding of check(host)) findings.push(finding);
      }).catch((error) => findings.push({ level: 'failure', topic, text: causeOf(error) }));
      for (const { level, topic, text } of findings) print(`${level.padEnd(8)} ${topic.padEnd(9)} ${printable(text)}`);
      if (findings.some(({ level }) => level === 'failure')) process.exitCode = 1;
    }
  });
}

function checkSettings({ config }: Host): Finding[] {
  const findings: Finding[] = [
    { level: 'ok', topic: 'settings', text: `The settings in ${describeSource(config)} are valid.` },
  ];
  for (const text of warningsAbout(config)) findings.push({ level: 'warning', topic: 'settings', text });
  findings.push(...checkAsServiceUser(config));
  const expiresAt = readCertificate(config)?.expiresAt;
  if (expiresAt) findings.push(certificateFinding('settings', 'this server', expiresAt, Date.now()));
  return findings;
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
    ...serverFindings(registry, -1),
    ...upgradeFindings(registry),
    ...accountFindings(registry),
    ...lastDayFindings(registry),
    backupFinding(config, { ...backups, failure: readNote(registry.db, 'backup_failure') }, now()),
    ...outboxFindings(registry),
  ];
  yield* await readRegistry(host, findings, trial);
}

async function* checkMailServer({ config: { smtp }, now }: Host): AsyncGenerator<Finding> {
  if (!smtp)
    return yield {
      level: 'warning',
      topic: 'mail',
      text: 'There is no [smtp] table, so mail is held in the database.',
    };
  const session = new SmtpSession(smtp, undefined, { ...SMTP_TIMEOUTS, command: MINUTE });
  const { certificateExpiresAt } = await session.verify().finally(() => session.close());
  const text = `${smtp.host}:${smtp.port} answers${smtp.username ? ' and accepts our sign-in' : ''}.`;
  yield { level: 'ok', topic: 'mail', text };
  if (certificateExpiresAt) yield certificateFinding('mail', 'the mail server', certificateExpiresAt, now());
}
