import type { Config } from '../config/config.ts';
import type { Lanes } from './carrier.ts';
import { MAIL_LANE, mailCarrier } from './mail/carrier.ts';
import { webhookCarrier } from './webhooks/carrier.ts';

/** The receivers that the configuration names. Entries of any other lane wait. */
export function lanesOf(config: Config): Lanes {
  const { smtp, webhooks } = config;
  const lanes: Lanes = new Map();
  if (smtp) lanes.set(MAIL_LANE, (signal) => mailCarrier(config, smtp, signal));
  for (const { url } of config.isStaging ? [] : webhooks) lanes.set(url, (signal) => webhookCarrier(webhooks, signal));
  return lanes;
}
