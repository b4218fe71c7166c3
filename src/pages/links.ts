import { type Context, Hono } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { providerOf } from '../config/config.ts';
import { languageChoices } from '../delivery/mail/templates.ts';
import { Refusal } from '../registry/refusal.ts';
import type { Registry } from '../registry/scope.ts';
import { findLink, followLink, type Link } from '../registry/users/links.ts';
import type { Log } from '../runtime/log.ts';
import { PAGE_HEADERS, type PageContent, page } from './page.tsx';
import { WORDING, type Wording } from './wording.ts';

type Outcome = Pick<PageContent, 'title' | 'text' | 'button'> & { status: ContentfulStatusCode };

/** The pages that mailed links open. Mail scanners follow links, so GET only asks and POST acts. */
export function linkRoutes(registry: Registry, log: Log): Hono {
  return new Hono().on(['GET', 'POST'], '/account/:purpose', async (c) => {
    const link = findLink(registry, c.req.param('purpose'), c.req.query('code') ?? '');
    const provider = link?.user && providerOf(registry.config, link.user.provider);
    const choices = languageChoices(
      provider ?? registry.config.defaultProvider,
      link?.user?.language ?? browserLanguage(c),
    );
    const language = choices.find((choice) => Object.hasOwn(WORDING, choice)) ?? 'en';
    const words = WORDING[language] ?? WORDING.en;
    const { status, ...content } =
      link?.usedAt === null && c.req.method === 'POST' ? await act(registry, log, link, words) : describe(link, words);
    return c.html(page({ language, provider: provider?.name, ...content }), status, PAGE_HEADERS);
  });
}

function browserLanguage(c: Context): string {
  return (c.req.header('accept-language') ?? '').slice(0, 2).toLowerCase();
}

function describe(link: Link | undefined, words: Wording): Outcome {
  if (!link) return { status: 404, title: words.outcomes.notValid, text: words.notValid };
  const { title, question, button, done } = words.steps[link.purpose];
  if (link.usedAt !== null) return { status: 200, title: words.outcomes.alreadyDone, text: done };
  const text = question.replace(
    /\{(\w+)\}/g,
    (_, name) => (name === 'user' ? link.user?.username : link.newEmail) ?? '',
  );
  return { status: 200, title, text, button: { label: button, danger: link.purpose === 'confirmuserdelete' } };
}

async function act(registry: Registry, log: Log, { purpose, code }: Link, words: Wording): Promise<Outcome> {
  try {
    const acted = await registry.db.write(() => followLink(registry, purpose, code));
    if (!acted) return describe(findLink(registry, purpose, code), words);
    return { status: 200, title: words.outcomes.done, text: words.steps[purpose].done };
  } catch (error) {
    if (error instanceof Refusal) {
      const text = error.reason === 'emailTaken' ? words.addressTaken : words.accountClosed;
      return { status: 409, title: words.outcomes.refused, text };
    }
    log.error({ err: error }, 'A mailed link could not be followed');
    return { status: 503, title: words.outcomes.unavailable, text: words.unavailable };
  }
}
