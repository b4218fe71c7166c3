// Mail and events that do not get out.

import { whyMailIsHeld } from '../config/staging.ts';
import { anonymousCause, HELD_BY_RESTORE } from '../delivery/mail/failures.ts';
import { mailPauses } from '../delivery/mail/pauses.ts';
import { MAIL_LANE, pauseOf } from '../delivery/outbox.ts';
import { listedUrls, strandedEvents } from '../registry/history/stranded-events.ts';
import type { Registry } from '../registry/scope.ts';
import { HOUR, isoTime, MINUTE } from '../runtime/time.ts';
import { counted, maskedUrl } from '../text/words.ts';
import type { Finding } from './finding.ts';

const STUCK_AFTER = 15 * MINUTE;
const MOST_COUNTED = 10_000;

/** Only counts, so that every admin may see them. With a provider, only of that one's mail and webhooks. */
export function outboxFindings(registry: Registry, provider: string | null = null): Finding[] {
  const { db, config, now } = registry;
  // Events for a former URL have a finding of their own.
  const lanes = JSON.stringify([MAIL_LANE, ...listedUrls(registry)]);
  function warning(kind: 'mail' | 'webhook', condition: string, text: string, before = Infinity): Finding[] {
    const sql = `SELECT count(*) FROM (SELECT 1 FROM outbox
      WHERE kind = ? AND ${condition} AND created_at <= ? AND provider = coalesce(?, provider)
        AND +lane IN (SELECT value FROM json_each(?)) LIMIT ${MOST_COUNTED})`;
    const count = db.value(sql, kind, before, provider, lanes) as number;
    const amount = `${count === MOST_COUNTED ? 'At least ' : ''}${counted(count, kind === 'mail' ? 'message' : kind)}`;
    return count > 0
      ? [{ level: 'warning', topic: kind === 'mail' ? kind : 'webhooks', text: `${amount} ${text}` }]
      : [];
  }
  const waiting = (kind: 'mail' | 'webhook', isHeld: unknown): Finding[] =>
    isHeld
      ? warning(kind, "status = 'queued'", `held, because ${whyMailIsHeld(config)}.`)
      : warning(kind, "status = 'queued'", 'stuck for more than 15 minutes.', now() - STUCK_AFTER);
  const byRestore = `last_error GLOB '${HELD_BY_RESTORE}*'`;
  return [
    ...waiting('mail', !config.smtp),
    ...warning('mail', `status = 'failed' AND NOT ${byRestore}`, 'refused for good.'),
    ...warning(
      'mail',
      `status = 'failed' AND ${byRestore}`,
      'held back by a restore. Retry or discard each within 30 days.',
    ),
    ...waiting('webhook', config.isStaging),
  ];
}

/** These name the mail server and the URLs, which only the operator of the whole server may see. */
export function receiverFindings(registry: Registry): Finding[] {
  const { smtp, isStaging } = registry.config;
  const urls = isStaging ? [] : listedUrls(registry);
  return [
    ...(smtp ? stalled(registry, 'mail', MAIL_LANE, `The mail server ${smtp.host}:${smtp.port}`) : []),
    ...urls.flatMap((url) => [
      ...stalled(registry, 'webhooks', url, `The webhook ${maskedUrl(url)}`),
      ...paused(registry, url),
    ]),
    ...stranded(registry),
  ];
}

function stalled(registry: Registry, topic: 'mail' | 'webhooks', lane: string, receiver: string): Finding[] {
  const { db, config, now } = registry;
  const since = now() - HOUR;
  // Mail of a code without a table does not wait for the mail server, and has a finding of its own.
  const waiting = `SELECT last_error FROM outbox WHERE status = 'queued' AND lane = +? AND created_at < ?
    AND (kind = 'webhook' OR provider IN (SELECT value FROM json_each(?))) LIMIT 1`;
  const taken = "SELECT 1 FROM outbox WHERE finished_at >= +? AND +status = 'delivered' AND +lane = ? LIMIT 1";
  const ofOneThatWaits = db.value<string>(waiting, lane, since, JSON.stringify([...config.providers.keys()]));
  if (ofOneThatWaits === undefined || db.get(taken, since, lane)) return [];
  // During a pause, most mail has not been tried.
  const error = (topic === 'mail' && mailPauses(registry, since)[0]?.probe.lastError) || ofOneThatWaits;
  const cause = error ? `The last try: ${topic === 'mail' ? anonymousCause(error) : error}.` : 'Is tdrs running?';
  const text = `${receiver} has taken nothing for an hour, and ${topic === 'mail' ? 'mail has' : 'events have'} waited longer than that. ${cause}`;
  return [{ level: 'failure', topic, subject: receiver, text }];
}

function paused({ db, now }: Registry, url: string): Finding[] {
  const pause = pauseOf(db, url, now());
  if (!pause) return [];
  const why = pause.until
    ? `until ${isoTime(pause.until)} UTC, as it asked.`
    : `since ${isoTime(pause.since)} UTC, because it answered 410 (gone). Its events are kept: run "tdrs webhooks retry" when it is back.`;
  return [{ level: 'warning', topic: 'webhooks', text: `The webhook ${maskedUrl(url)} is paused ${why}` }];
}

function stranded(registry: Registry): Finding[] {
  return strandedEvents(registry).map(({ url, count, isListed }) => {
    const why = isListed
      ? 'which had stopped getting the events of their provider. If it gets them again, run "tdrs webhooks retry". Otherwise'
      : 'which is no longer in the settings. To send them on or drop them,';
    const text = `${counted(count, 'event')} kept for ${maskedUrl(url)}, ${why} run "tdrs webhooks move URL NEW" or "tdrs webhooks discard URL".`;
    return { level: 'warning', topic: 'webhooks', text };
  });
}
