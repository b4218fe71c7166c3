import type { Config, Provider } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import type { Clock } from '../../runtime/time.ts';
import { emailKey } from '../../text/email.ts';
import { isGeneratedName } from '../../text/names.ts';
import { type Entry, enqueue } from '../outbox.ts';
import { MAIL_LANE } from './carrier.ts';
import { newMessageId, senderOf, testLetter } from './letters.ts';
import { type MailFields, render } from './render.ts';
import { LICENSE_TEMPLATES, type Phrase, type TemplateName, templateFor, translate } from './templates.ts';

export interface Mail {
  template: TemplateName;
  language: string;
  recipient: string;
  fields: MailFields;
  /** Fields that are written in the template's language. */
  phrases?: Record<string, Phrase | undefined>;
  sender?: string;
  /** The user whom it goes to. Their removal erases it. */
  userId?: number;
  /** A user whom it names. Their removal takes them out of its text. */
  mentionedId?: number;
}

interface Origin {
  db: Database;
  config: Config;
  provider: Provider;
  now: Clock;
}

/** The fields that every template may use. */
export function providerFields(provider: Provider): MailFields {
  return { PROVIDER: provider.name ?? provider.code, 'SUPPORT-EMAIL': provider.SUPPORT_EMAIL ?? '' };
}

/** For mail about a user that may go to them or to somebody else. */
export function filedUnder(
  user: { id: number; email: string } | undefined,
  recipient: string,
): Pick<Mail, 'userId' | 'mentionedId'> {
  return user && emailKey(user.email) === emailKey(recipient) ? { userId: user.id } : { mentionedId: user?.id };
}

export function queueMail({ db, config, provider, now }: Origin, mail: Mail): void {
  const { template, language, recipient, userId, mentionedId, sender } = mail;
  const chosen = templateFor(db, provider, template, language);
  const name = mail.fields.USERNAME ?? '';
  const greetsByName = !isGeneratedName(name) && (userId !== undefined || mentionedId === undefined);
  const fields: MailFields = { ...providerFields(provider), 'GREETING-NAME': greetsByName ? name : '', ...mail.fields };
  for (const [field, phrase] of Object.entries(mail.phrases ?? {})) {
    if (phrase) fields[field] = translate(phrase, chosen.language);
  }
  const text = render(chosen, fields);
  const route = { kind: 'mail', lane: MAIL_LANE, provider: provider.code, sender, recipient } as const;
  enqueue(
    db,
    { ...route, ...text, topic: template, messageId: newMessageId(senderOf(config, provider)), userId, mentionedId },
    now(),
  );
}

/**
 * Mail that waits for somebody else still goes when a user is removed, but without their names and addresses. A
 * licence's mail has no field for the rest of their `profile`, so such a word in it means something else.
 */
export function redactMailAbout(
  db: Database,
  userId: number,
  names: string[],
  profile: string[],
  before = Infinity,
): void {
  const sql = `SELECT id, topic, sender, subject, body FROM outbox
    WHERE mentioned_id = ? AND +status = 'queued' AND created_at < ?`;
  for (const { id, topic, sender, subject, body } of db.all<Entry>(sql, userId, before)) {
    const words = [...names, ...(LICENSE_TEMPLATES.includes(topic) ? [] : profile)]
      .filter(Boolean)
      .map((word) => RegExp.escape(word));
    if (words.length === 0) continue;
    const pattern = new RegExp(`(?<![\\p{L}\\p{N}-])(${words.join('|')})(?![\\p{L}\\p{N}-])`, 'gu');
    const redact = (text: string): string => text.replace(pattern, '***');
    const changes = { subject: redact(subject), body: redact(body), sender: redact(sender) === sender ? sender : '' };
    db.update<Pick<Entry, 'id'> & Partial<Entry>>('outbox', { id }, changes);
  }
}

/** Returns the entry's id. */
export function queueTestMail({ db, config, provider, now }: Origin, recipient: string): number {
  return enqueue(
    db,
    { ...testLetter(config, provider, recipient, now()), sender: '', kind: 'mail', lane: MAIL_LANE, topic: 'test' },
    now(),
  );
}
