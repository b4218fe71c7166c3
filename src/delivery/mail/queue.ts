import type { Config, Provider } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import type { Clock } from '../../runtime/time.ts';
import { enqueue } from '../outbox.ts';
import { MAIL_LANE } from './carrier.ts';
import { newMessageId, senderOf, testLetter } from './letters.ts';
import { type Fields, render } from './render.ts';
import { type TemplateName, templateFor } from './templates.ts';

export interface Mail {
  template: TemplateName;
  language: string;
  recipient: string;
  fields: Fields;
  sender?: string;
  /** The users whose removal erases this mail. */
  userId?: number;
  mentionedId?: number;
}

interface Origin {
  db: Database;
  config: Config;
  provider: Provider;
  now: Clock;
}

/** The fields that every template may use. */
export function providerFields(provider: Provider): Fields {
  return { PROVIDER: provider.name ?? provider.code, 'SUPPORT-EMAIL': provider.SUPPORT_EMAIL ?? '' };
}

export function queueMail({ db, config, provider, now }: Origin, mail: Mail): void {
  const { template, language, recipient, userId, mentionedId, sender } = mail;
  const text = render(templateFor(db, provider, template, language), { ...providerFields(provider), ...mail.fields });
  const route = { kind: 'mail', lane: MAIL_LANE, provider: provider.code, sender, recipient } as const;
  enqueue(
    db,
    { ...route, ...text, topic: template, messageId: newMessageId(senderOf(config, provider)), userId, mentionedId },
    now(),
  );
}

/** Returns the entry's id. */
export function queueTestMail({ db, config, provider, now }: Origin, recipient: string): number {
  return enqueue(
    db,
    { ...testLetter(config, provider, recipient, now()), sender: '', kind: 'mail', lane: MAIL_LANE, topic: 'test' },
    now(),
  );
}
