// The findings that `tdrs check`, the console, the metrics and the alerts share.

import { statSync } from 'node:fs';
import { recipientProblem } from '../backup/encryption.ts';
import type { BackupStatus } from '../backup/status.ts';
import type { Config } from '../config/config.ts';
import { COPY_NOTICE } from '../config/staging.ts';
import { warningsAbout } from '../config/warnings.ts';
import { databaseFile } from '../db/data-folder.ts';
import type { Registry } from '../registry/scope.ts';
import { hashWarning } from '../registry/secrets/foreign-hashes.ts';
import { freeBytesIn } from '../runtime/files.ts';
import { DAY, isoDay } from '../runtime/time.ts';
import { byteSize } from '../text/words.ts';
import { backupFinding, futureBackupFindings } from './backup-finding.ts';
import { clockFindings, reportFindings } from './clock.ts';
import type { Finding } from './finding.ts';
import { providerFindings, waitingFindings } from './license-findings.ts';
import { outboxFindings, receiverFindings } from './outbox-findings.ts';

const MIB = 1024 * 1024;

export function freeBytes(config: Config): number {
  return freeBytesIn(config.server.data_dir);
}

export function databaseBytes(config: Config): number {
  const sizeOf = (suffix: string): number =>
    statSync(databaseFile(config) + suffix, { throwIfNoEntry: false })?.size ?? 0;
  return sizeOf('') + sizeOf('-wal');
}

export function diskFinding(config: Config): Finding {
  const free = freeBytes(config);
  const text = `${byteSize(free)} free in ${config.server.data_dir}.`;
  if (free < 5 * MIB)
    return { level: 'failure', topic: 'disk', text: `Only ${text} Changes fail when it is full: make room now.` };
  const hasRoom = free > 2 * databaseBytes(config) + 200 * MIB;
  return hasRoom
    ? { level: 'ok', topic: 'disk', text }
    : { level: 'warning', topic: 'disk', text: `Only ${text} Make room for backups.` };
}

export function certificateFinding(topic: Finding['topic'], whose: string, expiresAt: number, now: number): Finding {
  const level = expiresAt < now ? 'failure' : expiresAt - now < 14 * DAY ? 'warning' : 'ok';
  const advice = { failure: ' It has expired: renew it.', warning: ' It expires soon: renew it.', ok: '' }[level];
  return {
    level,
    topic,
    subject: 'certificate',
    text: `The certificate of ${whose} is valid until ${isoDay(expiresAt)}.${advice}`,
  };
}

export function settingsFindings(config: Config): Finding[] {
  const unusable = recipientProblem(config.backup.recipients);
  const copy: Finding = {
    level: 'warning',
    topic: 'settings',
    subject: 'copy',
    text: `${COPY_NOTICE} "tdrs staging off" ends that.`,
  };
  return [
    ...(config.isStaging ? [copy] : []),
    ...warningsAbout(config).map((text): Finding => ({ level: 'warning', topic: 'settings', text })),
    ...(unusable ? [{ level: 'failure', topic: 'backup', text: unusable } as const] : []),
  ];
}

/** What needs no look at the backups. A finding names up to `namesShown` users, and with -1 all. */
export function dataFindings(registry: Registry, namesShown = 10): Finding[] {
  return [
    ...providerFindings(registry),
    ...waitingFindings(registry, namesShown),
    ...receiverFindings(registry),
    ...clockFindings(registry),
    ...reportFindings(registry),
  ];
}

/** All that is cheap enough for the server to ask at any time. Only the operator of the whole server may see it. */
export function routineFindings(registry: Registry, backups: BackupStatus, namesShown?: number): Finding[] {
  const { config, now } = registry;
  return [
    ...settingsFindings(config),
    diskFinding(config),
    backupFinding(config, backups, now()),
    ...futureBackupFindings(backups),
    ...outboxFindings(registry),
    ...dataFindings(registry, namesShown),
  ];
}

/** These read every user, so only `tdrs check` asks. */
export function accountFindings({ db, config }: Registry): Finding[] {
  const sql = `SELECT group_concat(username || ' (' || email || ')', ' and ') AS names FROM users
    GROUP BY email_key HAVING count(*) > 1 AND (? OR count(DISTINCT fold(email)) > 1) LIMIT 100`;
  const texts = db
    .all<{ names: string }>(sql, Number(config.settings.UserEmailUnique))
    .map(
      ({ names }) =>
        `${names} have the same mailbox, so a call with that address finds neither of them. Give one of them another address.`,
    );
  return [...texts, hashWarning(db.connection) ?? []]
    .flat()
    .map((text) => ({ level: 'warning', topic: 'database', text }));
}
