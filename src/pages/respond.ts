// Sends a page in its reader's language, and in the name of their provider.
import type { Context } from 'hono';
import { parseAccept } from 'hono/utils/accept';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { type Config, type Provider, providerOf } from '../config/config.ts';
import { fallbacksOf } from '../text/language.ts';
import { english } from './english.ts';
import { german } from './german.ts';
import { PAGE_HEADERS, type PageContent, page, type Reader } from './page.tsx';
import type { Notice, Wording } from './wording.ts';

export type Outcome = PageContent & { status: ContentfulStatusCode };

const WORDING = new Map<string, Wording>([
  ['en', english],
  ['de', german],
]);

export const notice = (status: Outcome['status'], [title, ...text]: Notice): Outcome => ({ status, title, text });

/** `customer` is whom a link is for. Of several providers, none is named to somebody unknown, nor is one without a table. */
export function readerOf(c: Context, config: Config, customer?: { provider: string; language: string }): Reader {
  const provider: Provider = customer ? providerOf(config, customer.provider) : config.defaultProvider;
  const accepted = parseAccept((c.req.header('accept-language') ?? '').slice(0, 200)).filter(({ q }) => q > 0);
  const wanted = [
    customer?.language ?? '',
    ...accepted.map(({ type }) => type.toLowerCase()),
    provider.EMAIL_DEFAULT_LANG,
  ];
  const language = wanted.flatMap(fallbacksOf).find((choice) => WORDING.has(choice)) ?? 'en';
  const isKnown = customer ? config.providers.has(customer.provider) : config.providers.size === 1;
  return { language, words: WORDING.get(language) ?? english, provider: isKnown ? provider : undefined };
}

export function respond(c: Context, reader: Reader, { status, ...content }: Outcome): Response | Promise<Response> {
  return c.html(page(reader, content), status, PAGE_HEADERS);
}

/** What a customer finds who opens the server's own address. It is the default provider's. */
export function frontPage(c: Context, config: Config, linksToConsole: boolean): Response | Promise<Response> {
  const reader = readerOf(c, config, { provider: config.defaultProvider.code, language: '' });
  return respond(c, reader, { ...notice(200, reader.words.notices.front), linksToConsole });
}

export function notFoundPage(c: Context, config: Config): Response | Promise<Response> {
  const reader = readerOf(c, config);
  return respond(c, reader, notice(404, reader.words.notices.notFound));
}
