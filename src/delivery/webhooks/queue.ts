import { randomUUID } from 'node:crypto';
import type { Webhook } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import { enqueue } from '../outbox.ts';

interface Announcement {
  type: string;
  at: number;
  provider: string;
  data: object;
}

export function receiversOf(webhooks: Webhook[], provider: string): Webhook[] {
  return webhooks.filter((webhook) => (webhook.provider ?? provider) === provider);
}

export function queueWebhooks(db: Database, webhooks: Webhook[], { type, at, provider, data }: Announcement): void {
  const body = JSON.stringify({ type, timestamp: new Date(at).toISOString(), data: { provider, ...data } });
  for (const { url } of receiversOf(webhooks, provider)) {
    enqueue(db, { kind: 'webhook', lane: url, provider, messageId: `msg_${randomUUID()}`, topic: type, body }, at);
  }
}
