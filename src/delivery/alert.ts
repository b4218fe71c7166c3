// Alerts go round the outbox, because the database or the mail in it may be the trouble.

import { hostname } from 'node:os';
import { runOperatorCommand } from '../config/command.ts';
import { type Config, publicUrl } from '../config/config.ts';
import { causeOf } from '../runtime/errors.ts';
import { sendAtOnce } from './mail/compose.ts';
import { operatorLetter } from './mail/letters.ts';

export interface Alert {
  headline: string;
  paragraphs: string[];
}

/** Resolves with why it failed, as a sentence. */
export type Channel = (alert: Alert, signal?: AbortSignal) => Promise<string | undefined>;

/** By a name that fits after "to". */
export function channelsOf(config: Config): Map<string, Channel> {
  const { alerts, smtp, settings } = config;
  const subjectOf = ({ headline }: Alert): string => `${settings.RegServerName} on ${hostname()}: ${headline}`;
  const bodyOf = ({ paragraphs }: Alert): string =>
    `${[...paragraphs, `This is tdrs at ${publicUrl(config)}. "tdrs check" says more.`].join('\n\n')}\n`;
  const channels = new Map<string, Channel>();
  if (alerts.command) {
    channels.set('the command in [alerts]', (alert, signal) =>
      runOperatorCommand(config, 'alerts', { input: `${subjectOf(alert)}\n\n${bodyOf(alert)}`, signal }),
    );
  }
  if (!smtp) return channels;
  for (const recipient of alerts.to) {
    channels.set(recipient, (alert, signal) => {
      const text = { recipient, subject: subjectOf(alert), body: bodyOf(alert) };
      return sendAtOnce(smtp, operatorLetter(config, config.defaultProvider, text, Date.now()), signal).then(
        () => undefined,
        (error) => `${causeOf(error)}.`,
      );
    });
  }
  return channels;
}
