import { domainToASCII } from 'node:url';
import type { Smtp } from '../../config/config.ts';
import { type Letter, LOGO_ID } from './letters.ts';
import { type Envelope, SmtpSession } from './smtp.ts';

export async function compose(letter: Letter): Promise<Envelope> {
  const { messageId, date, from, replyTo, recipient, subject, body, html } = letter;
  const { default: MailComposer } = await import('nodemailer/lib/mail-composer');
  const composer = new MailComposer({
    messageId,
    date: new Date(date),
    from,
    replyTo: replyTo && { name: '', address: replyTo },
    to: { name: '', address: recipient },
    subject,
    text: body,
    html: html?.text,
    attachments: html && [
      {
        cid: LOGO_ID,
        filename: `logo.${html.logo.format}`,
        contentType: `image/${html.logo.format}`,
        content: Buffer.from(html.logo.base64, 'base64'),
      },
    ],
    // Keeps a code readable on its own line, whatever else the text holds.
    textEncoding: 'quoted-printable',
    headers: { 'Auto-Submitted': 'auto-generated' },
  });
  return { from: onWire(from.address), to: onWire(recipient), message: (await composer.compile().build()).toString() };
}

/** One letter on a connection of its own, past the outbox. */
export async function sendAtOnce(smtp: Smtp, letter: Letter, signal?: AbortSignal): Promise<void> {
  await using session = new SmtpSession(smtp, signal);
  await session.send(await compose(letter));
}

function onWire(address: string): string {
  return address.replace(/[^@]*[^\0-\x7f][^@]*$/, (domain) => domainToASCII(domain) || domain);
}
