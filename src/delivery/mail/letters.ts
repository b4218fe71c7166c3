import { randomUUID } from 'node:crypto';
import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import {
  type Config,
  helpAddressOf,
  type Logo,
  nameOf,
  type Provider,
  providerOf,
  publicUrl,
} from '../../config/config.ts';
import type { Entry } from '../outbox.ts';

/** A message as it is sent. */
export interface Letter {
  messageId: string;
  date: number;
  from: { name: string; address: string };
  replyTo?: string;
  recipient: string;
  subject: string;
  body: string;
  /** The HTML part shows the logo as `cid:` and `LOGO_ID`. */
  html?: { text: string; logo: Logo };
}

export const LOGO_ID = 'logo@tdrs.localhost';

export function senderOf(config: Config, provider: Provider): string {
  const { hostname } = new URL(publicUrl(config));
  const isName = hostname.includes('.') && !isIP(hostname);
  return provider.EMAIL_SENDER_EMAIL ?? provider.email ?? `no-reply@${isName ? hostname : 'tdrs.localhost'}`;
}

/** Looked up when the mail leaves, so that a corrected sender also applies to the mail that waits. */
export function senderOfEntry(config: Config, { sender, provider }: Pick<Entry, 'sender' | 'provider'>): string {
  return sender || senderOf(config, providerOf(config, provider));
}

/** With `earlier`, only the domain is new. */
export function messageIdOf(config: Config, provider: Provider, earlier?: string): string {
  const sender = senderOf(config, provider);
  const domain = domainToASCII(sender.slice(sender.lastIndexOf('@') + 1)) || 'tdrs.localhost';
  return `${earlier?.split('@')[0] ?? `<${randomUUID()}`}@${domain}>`;
}

/** A sender that a call has chosen gets the replies, and has the provider's name only if it is the provider's. */
export function originOf(config: Config, provider: Provider, chosen = ''): Pick<Letter, 'from' | 'replyTo'> {
  const usual = senderOf(config, provider);
  const isOurs = ['', usual, provider.email, provider.SUPPORT_EMAIL].includes(chosen);
  return {
    from: { name: isOurs ? nameOf(provider) : '', address: chosen || usual },
    replyTo: !chosen || chosen === usual ? helpAddressOf(provider) : undefined,
  };
}

/** For people to read. */
export function writtenSender({ name, address }: Letter['from']): string {
  return name ? `${name} <${address}>` : address;
}

/** Mail that has no template. */
export function operatorLetter(
  config: Config,
  provider: Provider,
  text: Pick<Letter, 'recipient' | 'subject' | 'body'>,
  date: number,
): Letter {
  return { ...text, ...originOf(config, provider), messageId: messageIdOf(config, provider), date };
}

/** What an operator sends to try the mail settings. */
export function testText(config: Config): Pick<Letter, 'subject' | 'body'> {
  return {
    subject: `Test message from ${config.settings.RegServerName}`,
    body: `This is a test message from tdrs at ${publicUrl(config)}.\nIts mail settings work.\n`,
  };
}
