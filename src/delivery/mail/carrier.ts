import { domainToASCII } from 'node:url';
import type { Config, Smtp } from '../../config/config.ts';
import type { Carrier } from '../carrier.ts';
import { type Letter, senderOfEntry } from './letters.ts';
import { SmtpSession } from './smtp.ts';

export const MAIL_LANE = 'mail';

interface MailCarrier extends Carrier {
  deliver(letter: Letter): Promise<void>;
}

export function mailCarrier(config: Config, smtp: Smtp, signal?: AbortSignal): MailCarrier {
  const session = new SmtpSession(smtp, signal);
  return {
    async deliver(letter) {
      const sender = senderOfEntry(config, letter);
      await session.send({
        from: onWire(sender),
        to: onWire(letter.recipient),
        message: await compose({ ...letter, sender }),
      });
    },
    close: () => session.close(),
  };
}

/** One letter on a connection of its own, past the outbox. */
export async function sendAtOnce(config: Config, smtp: Smtp, letter: Letter, signal?: AbortSignal): Promise<void> {
  const carrier = mailCarrier(config, smtp, signal);
  await carrier.deliver(letter).finally(() => carrier.close?.());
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
