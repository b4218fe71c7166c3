import { randomUUID } from 'node:crypto';
import type { Webhook } from '../../config/config.ts';
import type { NewEntry } from '../outbox.ts';

interface Announcement {
  type: string;
  at: number;
  provider: string;
  data: { sequence: number; actor: string; details: object };
}

export function receiversOf(webhooks: Webhook[], provider: string): Webhook[] {
  return webhooks.filter((webhook) => (webhook.provider ?? provider) === provider);
}

/** One entry for each receiver. The subject shows which entries are one event, also after their bodies are erased. */
export function webhooksFor(webhooks: Webhook[], { type, at, provider, data }: Announcement): NewEntry[] {
  const body = JSON.stringify({ type, timestamp: new Date(at).toISOString(), data: { provider, ...data } });
  const event = { kind: 'webhook', provider, topic: type, subject: `${data.sequence}`, body } as const;
  return receiversOf(webhooks, provider).map(({ url }) => ({ ...event, lane: url, messageId: `msg_${randomUUID()}` }));
}
