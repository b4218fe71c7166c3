// Waiting mail keeps the facts of its event, and becomes text when it is sent or shown. So it has the provider's name,
// templates and address of that moment.
import { type Config, helpAddressOf, nameOf, type Provider, providerOf, publicUrl } from '../../config/config.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../runtime/time.ts';
import type { Entry, Sending } from '../outbox.ts';
import { htmlOf } from './html.ts';
import { type Letter, messageIdOf, originOf } from './letters.ts';
import { fill, type MailFields, type Rendered, render, SIGNATURE_LINE, type Template } from './render.ts';
import { buttonOf, footerFor, type Phrase, type TemplateName, templateFor, translate } from './templates.ts';

/** The page of a link that sets a password. The others are named after the command that takes their code. */
export const PASSWORD_PAGE = 'setpassword';

/** As it is stored in `outbox.draft`. */
export interface Draft {
  language: string;
  fields: MailFields;
  /** Fields that are written in the template's language. */
  phrases?: Record<string, Phrase | undefined>;
  /** Set if the mail hands over a secret. Its link opens this page, with the entry's code. */
  page?: string;
  /** Of a link that sets a password. */
  lifetime?: number;
  /** Set if the mail is true only while this licence is as it was. */
  licenseId?: number;
}

export function draftOf({ draft }: Pick<Entry, 'draft'>): Draft | undefined {
  return draft === null ? undefined : JSON.parse(draft);
}

/** The fields that every template may use, and the only ones of the footer. */
export function providerFields(provider: Provider): MailFields {
  return {
    PROVIDER: nameOf(provider),
    'SUPPORT-EMAIL': provider.SUPPORT_EMAIL ?? '',
    'HELP-EMAIL': helpAddressOf(provider) ?? '',
    WEBSITE: provider.website ?? '',
    'IMPRINT-URL': provider.imprint_url ?? '',
    'PRIVACY-URL': provider.privacy_url ?? '',
  };
}

export const PROVIDER_FIELDS: string[] = Object.keys(providerFields({} as Provider));

export function footerField(provider: Provider, { body }: Template): MailFields {
  return { FOOTER: `${SIGNATURE_LINE}\n${fill(body, providerFields(provider)).trim()}` };
}

/** A provider with its own portal gets no link to our pages. */
export function linkOf(config: Config, provider: Provider, draft: Draft, code: string | null): string | undefined {
  const { MAIL_LINK_URL: portal } = provider;
  if (!draft.page || !code || (portal && draft.page === PASSWORD_PAGE)) return undefined;
  const link = new URL(portal ?? `${publicUrl(config)}/account/${draft.page}`);
  if (portal) {
    link.searchParams.set('action', draft.page);
    link.searchParams.set('username', draft.fields.USERNAME ?? '');
  }
  link.searchParams.set('code', code);
  return link.href;
}

const UNITS = Object.entries({ day: DAY, hour: HOUR, minute: MINUTE, second: SECOND });

/** Such as "24 hours" or "14 Tage". */
function lifetimeIn(language: string, time: number): string {
  const [unit, size] = UNITS.find(([, size]) => time % size === 0 && time > size) ?? ['second', SECOND];
  // The specification lets a country's code stand for a language, and those are not all valid here.
  const locales = [language.split('-')[0] as string, 'en'];
  return new Intl.NumberFormat(locales, { style: 'unit', unit, unitDisplay: 'long' }).format(time / size);
}

function fieldsOf(config: Config, provider: Provider, draft: Draft, code: string | null, language: string): MailFields {
  const { page, phrases = {} } = draft;
  const lifetime = page === PASSWORD_PAGE ? draft.lifetime : page && config.retention.codes;
  const fields: MailFields = {
    ...providerFields(provider),
    CODE: page === PASSWORD_PAGE ? '' : (code ?? ''),
    LINK: linkOf(config, provider, draft, code) ?? '',
    LIFETIME: lifetime ? lifetimeIn(language, lifetime) : '',
    PORTAL: provider.MAIL_LINK_URL ? 'yes' : '',
    ...draft.fields,
  };
  for (const [field, phrase] of Object.entries(phrases)) {
    if (phrase) fields[field] = fill(translate(phrase, language), fields);
  }
  return fields;
}

type Stored = Pick<Entry, 'provider' | 'topic' | 'code'>;

/** For lists. */
export function subjectOf({ db, config }: Sending, { provider: code, topic, ...entry }: Stored, draft: Draft): string {
  const provider = providerOf(config, code);
  const { subject, language } = templateFor(db, provider, topic as TemplateName, draft.language);
  return render({ subject, body: '' }, fieldsOf(config, provider, draft, entry.code, language)).subject;
}

function textOf({ db, config }: Sending, entry: Stored, draft: Draft): Rendered & { language: string } {
  const provider = providerOf(config, entry.provider);
  const { language, ...template } = templateFor(db, provider, entry.topic as TemplateName, draft.language);
  const footer = footerField(provider, footerFor(db, provider, language));
  return { ...render(template, { ...footer, ...fieldsOf(config, provider, draft, entry.code, language) }), language };
}

/** The message as it would leave now. One without a draft has its text already. */
export function letterOf(sending: Sending, entry: Entry): Letter {
  const { config, now } = sending;
  const [provider, draft] = [providerOf(config, entry.provider), draftOf(entry)];
  const text = draft && textOf(sending, entry, draft);
  const { logoImage: logo } = provider;
  return {
    ...originOf(config, provider, entry.sender),
    messageId: messageIdOf(config, provider, entry.messageId),
    // A notice has the time of its event. What was checked to be still true, and asks for something, has today's.
    date: draft?.page || draft?.licenseId ? now() : entry.createdAt,
    recipient: entry.recipient,
    subject: text?.subject ?? entry.subject,
    body: text?.body ?? entry.body,
    html: text &&
      logo && {
        logo,
        text: htmlOf(text, {
          language: text.language,
          provider: nameOf(provider),
          button: buttonOf(entry.topic, text.language) ?? text.subject,
        }),
      },
  };
}
