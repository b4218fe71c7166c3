import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { backupFinding, inspectBackups } from '../backup/status.ts';
import { type Config, describeSource } from '../config/config.ts';
import { loadAgain } from '../config/load.ts';
import { readCertificate } from '../config/tls.ts';
import { warningsAbout } from '../config/warnings.ts';
import { connect } from '../db/connection.ts';
import { databaseFile, prepareDataFolder } from '../db/data-folder.ts';
import { Database } from '../db/database.ts';
import { readNote } from '../db/notes.ts';
import { verifyDatabase } from '../db/verify.ts';
import { SMTP_TIMEOUTS, SmtpSession } from '../delivery/mail/smtp.ts';
import { causeOf } from '../runtime/errors.ts';
import { foreignOwnerOf } from '../runtime/files.ts';
import { MINUTE } from '../runtime/time.ts';
import { byteSize } from '../text/words.ts';
import {
  accountFindings,
  certificateFinding,
  databaseBytes,
  diskFinding,
  type Finding,
  outboxFindings,
  serverFindings,
} from '../upkeep/findings.ts';
import { refuseFreshStart, versionOnDisk } from '../upkeep/prepare-database.ts';
import { upgradeFindings } from '../upkeep/upgrade-findings.ts';
import { print, printable, withProgress } from './terminal.ts';
import { configOf, verb } from './verb.ts';

type Check = (config: Config) => Finding[] | Promise<Finding[]>;

const CHECKS: [Finding['topic'], Check][] = [
  ['settings', checkSettings],
  ['database', checkDatabase],
  ['disk', (config) => (existsSync(config.server.data_dir) ? [diskFinding(config)] : [])],
  ['mail', checkMailServer],
];

export function checkVerb(): Command {
  return verb(
    'check',
    'Check the settings, database, disk, backups and mail server. Exits with 1 on a failure.',
    'tdrs check',
  ).action(async (_, command: Command) => {
    const config = configOf(command);
    for (const [topic, check] of CHECKS) {
      const findings = await withProgress((progress) => {
        progress(`Checking the ${topic}`);
        return check(config);
      }).catch((error): Finding[] => [{ level: 'failure', topic, text: causeOf(error) }]);
      for (const { level, topic, text } of findings) print(`${level.padEnd(8)} ${topic.padEnd(9)} ${printable(text)}`);
      if (findings.some(({ level }) => level === 'failure')) process.exitCode = 1;
    }
  });
}

function checkSettings(config: Config): Finding[] {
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

async function checkDatabase(config: Config): Promise<Finding[]> {
  if (existsSync(config.server.data_dir)) prepareDataFolder(config);
  if (versionOnDisk(config) === 0) {
    await refuseFreshStart(config);
    return [
      { level: 'warning', topic: 'database', text: `There is no ${databaseFile(config)} yet. "tdrs serve" makes it.` },
    ];
  }
  const db = new Database(connect(databaseFile(config), { readonly: true }));
  try {
    verifyDatabase(db.connection);
    const backups = await inspectBackups(config, Date.now());
    const registry = { db, config, now: Date.now };
    const text = `${db.connection.name} is intact (${byteSize(databaseBytes(config))}).`;
    return [
      { level: 'ok', topic: 'database', text },
      ...serverFindings(registry),
      ...upgradeFindings(registry),
      ...accountFindings(registry),
      backupFinding(config, { ...backups, failure: readNote(db, 'backup_failure') }, Date.now()),
      ...outboxFindings(registry),
    ];
  } finally {
    await db.close();
  }
}

async function checkMailServer({ smtp }: Config): Promise<Finding[]> {
  if (!smtp)
    return [{ level: 'warning', topic: 'mail', text: 'There is no [smtp] table, so mail is held in the database.' }];
  const session = new SmtpSession(smtp, undefined, { ...SMTP_TIMEOUTS, command: MINUTE });
  const { certificateExpiresAt } = await session.verify().finally(() => session.close());
  const text = `${smtp.host}:${smtp.port} answers${smtp.username ? ' and accepts our sign-in' : ''}.`;
  const findings: Finding[] = [{ level: 'ok', topic: 'mail', text }];
  if (certificateExpiresAt)
    findings.push(certificateFinding('mail', 'the mail server', certificateExpiresAt, Date.now()));
  return findings;
}
