// The pages that mailed links open. Mail scanners follow links, so GET only asks and POST acts.
import { type Context, Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { runLongCall } from '../api/long-call.ts';
import { Tags } from '../api/tags.ts';
import { providerOf } from '../config/config.ts';
import { languageChoices } from '../delivery/mail/templates.ts';
import { Refusal } from '../registry/refusal.ts';
import { quickOrLong, type Registry, type Scope } from '../registry/scope.ts';
import { PASSWORD_PAGE } from '../registry/secrets/password-links.ts';
import { hashNewPassword } from '../registry/secrets/passwords.ts';
import { findLink, findPasswordOffer, followLink, scopeOfLink, setPasswordByLink } from '../registry/users/links.ts';
import type { Log } from '../runtime/log.ts';
import { isGeneratedName } from '../text/names.ts';
import { PAGE_HEADERS, type PageContent, page } from './page.tsx';
import { fillIn, type Step, WORDING, type Wording } from './wording.ts';

type Outcome = Pick<PageContent, 'title' | 'text' | 'button' | 'password'> & { status: ContentfulStatusCode };

const formLimit = bodyLimit({ maxSize: 32 * 1024, onError: (c) => c.text('The form is larger than 32 KiB.\n', 413) });

export function linkRoutes(registry: Registry, log: Log): Hono {
  /** In the language of whoever the link is for, and in the name of their provider. */
  async function respond(
    c: Context,
    reader: { provider: string; language: string } | undefined,
    work: (words: Wording) => Promise<Outcome>,
  ): Promise<Response> {
    const { config } = registry;
    const provider = reader ? providerOf(config, reader.provider) : config.defaultProvider;
    const wanted = reader?.language || (c.req.header('accept-language') ?? '').slice(0, 2).toLowerCase();
    const language = languageChoices(provider, wanted).find((choice) => Object.hasOwn(WORDING, choice)) ?? 'en';
    const words = WORDING[language] ?? WORDING.en;
    const { status, ...content } = await work(words).catch((error) => failed(error, words, log));
    const { name, website: url } = reader || config.providers.size === 1 ? provider : { name: undefined, website: '' };
    const site = url ? { url, label: fillIn(words.toSite, { provider: name ?? new URL(url).host }) } : undefined;
    return c.html(page({ language, provider: name, site, ...content }), status, PAGE_HEADERS);
  }

  return new Hono()
    .on(['GET', 'POST'], PASSWORD_PAGE, formLimit, async (c) => {
      const code = c.req.query('code') ?? '';
      const form = c.req.method === 'POST' ? new URLSearchParams(await c.req.text()) : undefined;
      return respond(c, findPasswordOffer(registry, code)?.holder, (words) => askPassword(registry, code, words, form));
    })
    .on(['GET', 'POST'], '/account/:purpose', (c) => {
      const [purpose, code] = [c.req.param('purpose'), c.req.query('code') ?? ''];
      const reader = findLink(registry, purpose, code)?.user;
      return respond(c, reader, (words) => confirm(registry, purpose, code, words, c.req.method === 'POST'));
    });
}

const notValid = ({ outcomes }: Wording, text: string): Outcome => ({ status: 404, title: outcomes.notValid, text });
const done = (title: string, step: Step): Outcome => ({ status: 200, title, text: step.done });

/** Each purpose is also a command that does the same. It refuses a second click, for which `followLink` gives false. */
async function followOnThread(scope: Scope, purpose: string, username: string, code: string): Promise<boolean> {
  try {
    await runLongCall(scope, purpose, Tags.of({ username, activationcode: code }));
    return true;
  } catch (error) {
    if (error instanceof Refusal && findLink(scope, purpose, code)?.usedAt !== null) return false;
    throw error;
  }
}

async function confirm(registry: Registry, name: string, code: string, words: Wording, acts = false): Promise<Outcome> {
  const link = findLink(registry, name, code);
  if (!link) return notValid(words, words.notValid);
  const { purpose, user, newEmail } = link;
  const step = words.steps[purpose];
  if (link.usedAt !== null) return done(words.outcomes.alreadyDone, step);
  if (acts && user) {
    const scope = scopeOfLink(registry, user);
    const acted = await quickOrLong(
      scope,
      () => scope.db.write(() => followLink(scope, purpose, code)),
      () => followOnThread(scope, purpose, user.username, code),
    );
    return acted ? done(words.outcomes.done, step) : confirm(registry, name, code, words);
  }
  const text = fillIn(step.question, { user: user?.username, email: newEmail });
  return {
    status: 200,
    title: step.title,
    text,
    button: { label: step.button, danger: purpose === 'confirmuserdelete' },
  };
}

async function askPassword(registry: Registry, code: string, words: Wording, form?: URLSearchParams): Promise<Outcome> {
  const offer = findPasswordOffer(registry, code);
  if (!offer) return notValid(words, words.notValid);
  const { holder, state } = offer;
  const provider = providerOf(registry.config, holder.provider);
  const step = words.steps['key' in holder ? 'setlicensepassword' : 'setpassword'];
  if (state === 'expired') return notValid(words, words.password.expired);
  if (state === 'used') return done(words.outcomes.alreadyDone, step);

  const names =
    'key' in holder ? { key: holder.key } : { user: isGeneratedName(holder.username) ? holder.email : holder.username };
  const ask = (problem?: string): Outcome => ({
    status: problem ? 422 : 200,
    title: step.title,
    text: fillIn(step.question, names),
    button: { label: step.button },
    password: {
      ...words.password,
      hint: fillIn(words.password.hint, { count: provider.ClientPasswordLength }),
      problem,
    },
  });
  if (!form) return ask();
  const password = form.get('password') ?? '';
  if (password !== (form.get('repeat') ?? password)) return ask(words.password.differs);
  let hashing: Promise<string>;
  try {
    hashing = hashNewPassword(provider, password);
  } catch (error) {
    return ask((error as Refusal).reason === 'passwordInvalid' ? words.password.tooShort : words.password.tooLong);
  }
  const hash = await hashing;
  const acted = await registry.db.write(() => setPasswordByLink(registry, code, hash));
  return acted ? done(words.outcomes.done, step) : askPassword(registry, code, words);
}

function failed(error: unknown, words: Wording, log: Log): Outcome {
  if (error instanceof Refusal) {
    const text = error.reason === 'emailTaken' ? words.addressTaken : words.accountClosed;
    return { status: 409, title: words.outcomes.refused, text };
  }
  log.error({ err: error }, 'A mailed link could not be followed');
  return { status: 503, title: words.outcomes.unavailable, text: words.unavailable };
}
