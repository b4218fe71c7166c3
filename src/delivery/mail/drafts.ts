// Waiting mail keeps the facts of its event, and becomes text when it is sent or shown. So it has the provider's name,
// templates and address of that moment.
import {
  type Config,
  helpAddressOf,
  type Logo,
  nameOf,
  type Provider,
  providerOf,
  publicUrl,
} from '../../config/config.ts';
import type { Entry, Sending } from '../outbox.ts';
import { htmlOf, type Look } from './html.ts';
import { type Letter, messageIdOf, originOf } from './letters.ts';
import { lifetimeText } from './lifetimes.ts';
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
  /** Set if the mail is true only while this licence is as it was. */
  licenseId?: number;
}

export function draftOf({ draft }: Pick<Entry, 'draft'>): Draft | undefined {
  return draft === null ? undefined : JSON.parse(draft);
}

/** Every template may use these, and the footer no others. */
const OF_PROVIDER: Record<string, (provider: Provider) => string | undefined> = {
  PROVIDER: nameOf,
  'SUPPORT-EMAIL': (provider) => provider.SUPPORT_EMAIL,
  'HELP-EMAIL': helpAddressOf,
  WEBSITE: (provider) => provider.website,
  'IMPRINT-URL': (provider) => provider.imprint_url,
  'PRIVACY-URL': (provider) => provider.privacy_url,
};

export const PROVIDER_FIELDS: string[] = Object.keys(OF_PROVIDER);

function providerFields(provider: Provider): MailFields {
  return Object.fromEntries(Object.entries(OF_PROVIDER).map(([field, read]) => [field, read(provider) ?? '']));
}

/** The imprint and the privacy policy follow it, unless it has them already. */
function footerText(provider: Provider, { body }: Template, language: string): string {
  const text = fill(body, providerFields(provider)).trim();
  const links = [
    ['imprint', provider.imprint_url],
    ['privacy', provider.privacy_url],
  ] as const;
  const missing = links.flatMap(([label, url]) =>
    url && !text.includes(url) ? `${translate(label, language)}: ${url}` : [],
  );
  return [SIGNATURE_LINE, text, ...missing].join('\n');
}

/** A provider with its own portal gets no link to our pages. */
function linkOf(config: Config, provider: Provider, draft: Draft, code: string | null): string | undefined {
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

type Stored = Pick<Entry, 'provider' | 'topic' | 'code'>;

function fieldsOf(config: Config, { topic, code, ...entry }: Stored, draft: Draft, language: string): MailFields {
  const provider = providerOf(config, entry.provider);
  const fields: MailFields = {
    ...providerFields(provider),
    CODE: draft.page === PASSWORD_PAGE ? '' : (code ?? ''),
    LINK: linkOf(config, provider, draft, code) ?? '',
    LIFETIME: lifetimeText(config, topic, language),
    PORTAL: provider.MAIL_LINK_URL ? 'yes' : '',
    ...draft.fields,
  };
  for (const [field, phrase] of Object.entries(draft.phrases ?? {})) {
    if (phrase) fields[field] = fill(translate(phrase, language), fields);
  }
  return fields;
}

/** For lists. */
export function subjectOf({ db, config }: Sending, entry: Stored, draft: Draft): string {
  const provider = providerOf(config, entry.provider);
  const { subject, language } = templateFor(db, provider, entry.topic as TemplateName, draft.language);
  return render({ subject, body: '' }, fieldsOf(config, entry, draft, language)).subject;
}

/** A preview gives its own template or footer. */
export function textOf(
  { db, config }: Sending,
  entry: Stored,
  draft: Draft,
  given: { template?: Template & { language: string }; footer?: Template } = {},
): Rendered & { language: string } {
  const provider = providerOf(config, entry.provider);
  const { language, ...template } =
    given.template ?? templateFor(db, provider, entry.topic as TemplateName, draft.language);
  const FOOTER = footerText(provider, given.footer ?? footerFor(db, provider, language), language);
  return { ...render(template, { FOOTER, ...fieldsOf(config, entry, draft, language) }), language };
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
    html: text && logo ? { logo, text: htmlOf(text, lookOf(provider, logo, entry.topic, text, draft)) } : undefined,
  };
}

function lookOf(
  provider: Provider,
  logo: Logo,
  name: string,
  text: Rendered & { language: string },
  { fields }: Draft,
): Look {
  const { language, subject } = text;
  // A link that a call gives is the provider's too.
  const usersFields = Object.keys(fields).filter((field) => field !== 'LINK');
  return { language, logo, provider: nameOf(provider), button: buttonOf(name, language) ?? subject, usersFields };
}
