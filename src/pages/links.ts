// The pages that mailed links open. Mail scanners follow links, so GET only asks and POST acts.
import { type Context, Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { PASSWORD_PAGE } from '../delivery/mail/drafts.ts';
import { holderOf } from '../registry/licenses/mail.ts';
import { Refusal } from '../registry/refusal.ts';
import type { Registry } from '../registry/scope.ts';
import { findEndedLink, findLink, findPasswordOffer } from '../registry/users/links.ts';
import type { Log } from '../runtime/log.ts';
import { askPassword, confirm, type Visit } from './outcomes.ts';
import type { Reader } from './page.tsx';
import { notice, type Outcome, readerOf, respond } from './respond.ts';
import type { Wording } from './wording.ts';

const FORM_LIMIT = 32 * 1024;

export function linkRoutes(registry: Registry, log: Log): Hono {
  const linkIn = (c: Context): Pick<Visit, 'page' | 'code'> => ({
    page: c.req.param('page') ?? '',
    code: c.req.query('code') ?? '',
  });
  const readerIn = (c: Context): Reader => readerOf(c, registry.config, customerOf(registry, linkIn(c)));

  function tooLarge(c: Context): Response | Promise<Response> {
    const reader = readerIn(c);
    return respond(c, reader, notice(413, reader.words.notices.tooLarge));
  }

  return new Hono().on(
    ['GET', 'POST'],
    '/account/:page',
    bodyLimit({ maxSize: FORM_LIMIT, onError: tooLarge }),
    async (c) => {
      const form = c.req.method === 'POST' ? new URLSearchParams(await c.req.text()) : undefined;
      const reader = readerIn(c);
      const visit = { ...linkIn(c), registry, words: reader.words, form };
      const outcome = (visit.page === PASSWORD_PAGE ? askPassword : confirm)(visit);
      return respond(c, reader, await outcome.catch((error) => failed(error, reader.words, log)));
    },
  );
}

function customerOf(
  registry: Registry,
  { page, code }: Pick<Visit, 'page' | 'code'>,
): { provider: string; language: string } | undefined {
  if (page !== PASSWORD_PAGE) return (findLink(registry, page, code) ?? findEndedLink(registry, page, code))?.user;
  const holder = findPasswordOffer(registry, code)?.holder;
  return holder && 'key' in holder ? { ...holder, language: holderOf(registry.db, holder).language } : holder;
}

function failed(error: unknown, { notices }: Wording, log: Log): Outcome {
  if (!(error instanceof Refusal)) {
    log.error({ err: error }, 'A mailed link could not be followed');
    return notice(503, notices.unavailable);
  }
  if (error.reason === 'emailTaken') return notice(409, notices.addressTaken);
  return notice(409, error.reason === 'notActivated' ? notices.notActivated : notices.closed);
}
