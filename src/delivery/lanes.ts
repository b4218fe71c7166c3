import type { Lane } from './courier.ts';
import { MailLane, type MailRules } from './mail/lane.ts';
import { MAIL_LANE, type Sending } from './outbox.ts';
import { type Carrier, webhookCarrier } from './webhooks/carrier.ts';
import { webhookLane } from './webhooks/lane.ts';

/**
 * Returns a function that gives the receivers that the settings name at that moment. Entries of any other lane wait.
 * `standIns` take the place of the carriers for their URLs.
 */
export function lanesOf(sending: Sending, rules: MailRules, standIns?: Map<string, Carrier>): () => Map<string, Lane> {
  const mail = new MailLane(sending, rules);
  return () => {
    const { smtp, webhooks, isStaging } = sending.config;
    const lanes = new Map<string, Lane>(smtp && [[MAIL_LANE, mail]]);
    for (const { url } of isStaging ? [] : webhooks)
      lanes.set(url, webhookLane(sending, url, standIns?.get(url) ?? webhookCarrier(webhooks)));
    return lanes;
  };
}
