import { randomUUID } from 'node:crypto';
import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { type Config, type Provider, providerOf, publicUrl } from '../../config/config.ts';
import type { Entry } from '../outbox.ts';

export type Letter = Pick<Entry, 'provider' | 'messageId' | 'sender' | 'recipient' | 'subject' | 'body' | 'createdAt'>;

export function senderOf(config: Config, provider: Provider): string {
  const { hostname } = new URL(publicUrl(config));
  const isName = hostname.includes('.') && !isIP(hostname);
  return provider.EMAIL_SENDER_EMAIL ?? provider.email ?? `no-reply@${isName ? hostname : 'tdrs.localhost'}`;
}

/** Looked up when the mail leaves, so that a corrected sender also applies to the mail that waits. */
export function senderOfEntry(config: Config, { sender, provider }: Pick<Entry, 'sender' | 'provider'>): string {
  return sender || senderOf(config, providerOf(config, provider));
}

export function newMessageId(sender: string): string {
  return `<${randomUUID()}@${domainToASCII(sender.slice(sender.lastIndexOf('@') + 1)) || 'tdrs.localhost'}>`;
}

/** Mail that has no template. */
export function operatorLetter(
  config: Config,
  provider: Provider,
  text: Pick<Letter, 'recipient' | 'subject' | 'body'>,
  now: number,
): Letter {
  const sender = senderOf(config, provider);
  return { ...text, provider: provider.code, messageId: newMessageId(sender), sender, createdAt: now };
}

/** What an operator sends to try the mail settings. */
export function testLetter(config: Config, provider: Provider, recipient: string, now: number): Letter {
  const subject = `Test message from ${config.settings.RegServerName}`;
  const body = `This is a test message from tdrs at ${publicUrl(config)}.\nIts mail settings work.\n`;
  return operatorLetter(config, provider, { recipient, subject, body }, now);
}
