// What the package tdrs-client exports, and tdrs/client. It runs on Node 20.
export type { Content } from '../xml/write.ts';
export { createClient, ExchangeError, RefusalError, type TypedClient, type TypedClientOptions } from './api.ts';
export { checksum } from './checksum.ts';
export type { Client, ClientOptions } from './client.ts';
export type * from './commands.generated.ts';
export type { Reply, ReplyData } from './reply.ts';
export { type EventDetails, type EventOf, verifyWebhook, WebhookError, type WebhookEvent } from './webhooks.ts';
