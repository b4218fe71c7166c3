import { domainToASCII } from 'node:url';
import type { Smtp } from '../../config/config.ts';
import type { Carrier } from '../courier.ts';
import type { Entry } from '../outbox.ts';
import { SmtpSession } from './smtp.ts';

export const MAIL_LANE = 'mail';

export type Letter = Pick<Entry, 'messageId' | 'sender' | 'recipient' | 'subject' | 'body' | 'createdAt'>;

export function mailCarrier(smtp: Smtp, signal?: AbortSignal): Carrier & { deliver(letter: Letter): Promise<void> } {
  const session = new SmtpSession(smtp, signal);
  return {
    deliver: async (letter: Letter) =>
      session.send({ from: onWire(letter.sender), to: onWire(letter.recipient), message: await compose(letter) }),
    close: () => session.close(),
  };
}

function onWire(address: string): string {
  return address.replace(/[^@]*[^\0-\x7f][^@]*$/, (domain) => domainToASCII(domain) || domain);
}

async function compose({ messageId, sender, recipient, subject, body, createdAt }: Letter): Promise<string> {
  const { default: MailComposer } = await import('nodemailer/lib/mail-composer');
  const composer = new MailComposer({
    messageId,
    date: new Date(createdAt),
    from: { name: '', address: sender },
    to: { name: '', address: recipient },
    subject,
    text: body,
    // Keeps a code readable on its own line, whatever else the text holds.
    textEncoding: 'quoted-printable',
    headers: { 'Auto-Submitted': 'auto-generated' },
  });
  return (await composer.compile().build()).toString();
}
