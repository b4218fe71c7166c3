// What `tdrs check` and the console's overview say about the installation.

import { statSync } from 'node:fs';
import type { Config } from '../config/config.ts';
import { databaseFile } from '../db/data-folder.ts';
import { pauseOf } from '../delivery/outbox.ts';
import type { Registry } from '../registry/scope.ts';
import { hashWarning } from '../registry/secrets/foreign-hashes.ts';
import { freeBytesIn } from '../runtime/files.ts';
import { DAY, isoDay, isoTime, MINUTE } from '../runtime/time.ts';
import { byteSize, counted, maskedUrl } from '../text/words.ts';
import { clockFindings } from './clock.ts';
import type { Finding } from './finding.ts';
import { providerFindings, waitingFindings } from './license-findings.ts';

const MIB = 1024 * 1024;
const STUCK_AFTER = 15 * MINUTE;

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

/** With a provider, only about that one's mail and webhooks. */
export function outboxFindings({ db, config, now }: Registry, provider: string | null = null): Finding[] {
  const count = (kind: string, status: string, before: number): number => {
    const sql = `SELECT count(*) FROM (SELECT 1 FROM outbox
      WHERE kind = ? AND status = ? AND created_at <= ? AND provider = coalesce(?, provider) LIMIT 10000)`;
    return db.value<number>(sql, kind, status, before, provider) ?? 0;
  };
  const warning = (topic: Finding['topic'], amount: number, noun: string, text: string): Finding[] =>
    amount > 0
      ? [{ level: 'warning', topic, text: `${amount === 10_000 ? 'At least ' : ''}${counted(amount, noun)} ${text}` }]
      : [];
  const long = now() - STUCK_AFTER;
  return [
    ...(config.smtp
      ? warning('mail', count('mail', 'queued', long), 'message', 'stuck for more than 15 minutes.')
      : warning('mail', count('mail', 'queued', now()), 'message', 'held, because no mail server is set up.')),
    ...warning('mail', count('mail', 'failed', now()), 'message', 'refused for good.'),
    ...warning('webhooks', count('webhook', 'queued', long), 'webhook', 'stuck for more than 15 minutes.'),
  ];
}

function pausedWebhookFindings({ db, config, now }: Registry): Finding[] {
  return [...new Set(config.webhooks.map(({ url }) => url))].flatMap((url): Finding[] => {
    const pause = pauseOf(db, url, now());
    if (!pause) return [];
    const why = pause.until
      ? `until ${isoTime(pause.until)} UTC, as it asked.`
      : `since ${isoTime(pause.since)} UTC, because it answered 410 (gone). Its events are kept: run "tdrs webhooks retry" when it is back.`;
    return [{ level: 'warning', topic: 'webhooks', text: `The webhook ${maskedUrl(url)} is paused ${why}` }];
  });
}

export function certificateFinding(topic: Finding['topic'], whose: string, expiresAt: number, now: number): Finding {
  const level = expiresAt < now ? 'failure' : expiresAt - now < 14 * DAY ? 'warning' : 'ok';
  const advice = { failure: ' It has expired: renew it.', warning: ' It expires soon: renew it.', ok: '' }[level];
  return { level, topic, text: `The certificate of ${whose} is valid until ${isoDay(expiresAt)}.${advice}` };
}

/**
 * What only the operator of the whole server may see, and what needs no look at the backups or the network. A finding
 * names up to `namesShown` users, and with -1 all.
 */
export function serverFindings(registry: Registry, namesShown = 10): Finding[] {
  return [
    ...providerFindings(registry),
    ...waitingFindings(registry, namesShown),
    ...pausedWebhookFindings(registry),
    ...clockFindings(registry),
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
