import { randomUUID } from 'node:crypto';
import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { type Config, type Provider, publicUrl } from '../../config/config.ts';
import type { Letter } from './carrier.ts';

export function senderOf(config: Config, provider: Provider): string {
  const { hostname } = new URL(publicUrl(config));
  const isName = hostname.includes('.') && !isIP(hostname);
  return provider.EMAIL_SENDER_EMAIL ?? provider.email ?? `no-reply@${isName ? hostname : 'tdrs.localhost'}`;
}

export function newMessageId(sender: string): string {
  return `<${randomUUID()}@${domainToASCII(sender.slice(sender.lastIndexOf('@') + 1)) || 'tdrs.localhost'}>`;
}

/** What an operator sends to try the mail settings. */
export function testLetter(config: Config, provider: Provider, recipient: string, now: number): Letter {
  const sender = senderOf(config, provider);
  return {
    messageId: newMessageId(sender),
    sender,
    recipient,
    subject: `Test message from ${config.settings.RegServerName}`,
    body: `This is a test message from tdrs at ${publicUrl(config)}.\nIts mail settings work.\n`,
    createdAt: now,
  };
}
