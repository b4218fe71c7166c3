import { hash } from 'node:crypto';
import { html, raw } from 'hono/html';
import type { JSX } from 'hono/jsx/jsx-runtime';
import { helpAddressOf, nameOf, type Provider } from '../config/config.ts';
import { fillIn, type Wording } from './wording.ts';

const STYLE = `
:root { color-scheme: light dark; font: 1rem/1.55 system-ui, sans-serif; }
body { margin: 0; min-height: 100vh; display: grid; place-items: center; background: light-dark(#f4f5f7, #121418); color: light-dark(#1b1f27, #e6e8ec); }
main { box-sizing: border-box; width: min(28rem, 100% - 2rem); margin: 1rem 0; padding: clamp(1.25rem, 6vw, 2rem); border-radius: 12px; background: light-dark(#fff, #1b1e24); border: 1px solid light-dark(#dfe2e8, #2e333c); overflow-wrap: anywhere; }
h1 { font-size: 1.4rem; line-height: 1.25; margin: 0 0 .75rem; }
p { margin: .75rem 0 0; }
img { display: block; max-width: min(15rem, 100% - 1rem); max-height: 3.5rem; margin: -.5rem 0 .75rem -.5rem; padding: .5rem; border-radius: 8px; background: #fff; }
.provider { margin: 0 0 .5rem; font-weight: 600; color: light-dark(#586070, #a0a8b6); }
button { margin-top: 1.5rem; padding: .6rem 1.2rem; border: 0; border-radius: 8px; font: inherit; font-weight: 600; color: #fff; background: #2456d6; cursor: pointer; }
label { display: block; margin-top: 1rem; font-weight: 600; }
input { box-sizing: border-box; width: 100%; padding: .5rem; font: inherit; }
input[readonly] { border: 1px solid transparent; border-radius: 4px; color: inherit; background: light-dark(#f4f5f7, #121418); }
small { display: block; }
a { color: light-dark(#2456d6, #8fb0ff); }
footer { margin-top: 1.5rem; border-top: 1px solid light-dark(#dfe2e8, #2e333c); font-size: .875rem; }
nav { display: flex; flex-wrap: wrap; gap: .25rem 1rem; margin-top: .5rem; }
.site, .problem, .otherwise { margin-top: 1.5rem; }
.problem { font-weight: 600; color: light-dark(#bb2328, #ff9b9b); }
button.danger { background: #bb2328; }
`;

/** The address holds the code, so it must reach no other site and no cache. */
export const PAGE_HEADERS: Record<string, string> = {
  'Content-Security-Policy': `default-src 'none'; img-src data:; style-src 'sha256-${hash('sha256', STYLE, 'base64')}'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'`,
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-store',
  'X-Content-Type-Options': 'nosniff',
};

export interface PageContent {
  title: string;
  text: string[];
  form?: Form;
  linksToConsole?: boolean;
}

export interface Form {
  button: string;
  isDangerous?: boolean;
  /** For a reader who does not want to press the button. */
  otherwise: string;
  password?: PasswordForm;
}

interface PasswordForm {
  /** Whose it is, so that a password manager files it under the right name. */
  holder: { label: string; name: string };
  shortest: number;
  problem?: string;
}

/** Without a provider, it is not known whose customer the reader is. */
export interface Reader {
  language: string;
  words: Wording;
  provider?: Provider;
}

export function page(reader: Reader, { title, text, form, linksToConsole }: PageContent): ReturnType<typeof html> {
  const { language, words, provider } = reader;
  const [name, logo] = [provider && nameOf(provider), provider?.logoImage];
  return html`<!doctype html>${(
    <html lang={language}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="robots" content="noindex" />
        <title>{name ? `${title} – ${name}` : title}</title>
        <style>{raw(STYLE)}</style>
      </head>
      <body>
        <main>
          {logo && <img src={`data:image/${logo.format};base64,${logo.base64}`} alt="" />}
          {name && <p class="provider">{name}</p>}
          <h1>{title}</h1>
          {text.map((paragraph) => (
            <p>{paragraph}</p>
          ))}
          {form && (
            <form method="post">
              {form.password && <PasswordFields {...form.password} words={words.password} />}
              <button type="submit" class={form.isDangerous ? 'danger' : undefined}>
                {form.button}
              </button>
              <p class="otherwise">{form.otherwise}</p>
            </form>
          )}
          {/* Beside a button, it would be taken for the next step. */}
          {!form && provider?.website && (
            <p class="site">
              <a href={provider.website}>
                {fillIn(words.links.website, { provider: provider.name ?? new URL(provider.website).host })}
              </a>
            </p>
          )}
          <Footer {...reader} linksToConsole={linksToConsole} />
        </main>
      </body>
    </html>
  )}`;
}

function Footer({ words, provider, linksToConsole }: Reader & Pick<PageContent, 'linksToConsole'>): JSX.Element {
  const address = provider && helpAddressOf(provider);
  const links = [
    [words.links.imprint, provider?.imprint_url],
    [words.links.privacy, provider?.privacy_url],
    [words.links.console, linksToConsole ? '/admin' : undefined],
  ].filter(([, url]) => url);
  return (
    <footer>
      {address ? (
        <p>
          {words.help.writeTo} <a href={`mailto:${encodeURIComponent(address).replace('%40', '@')}`}>{address}</a>.
        </p>
      ) : (
        <p>{provider ? fillIn(words.help.ask, { provider: nameOf(provider) }) : words.help.askSender}</p>
      )}
      {links.length > 0 && (
        <nav>
          {links.map(([label, url]) => (
            <a href={url}>{label}</a>
          ))}
        </nav>
      )}
    </footer>
  );
}

function PasswordFields({
  holder,
  shortest,
  problem,
  words,
}: PasswordForm & { words: Wording['password'] }): JSX.Element {
  return (
    <>
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
      <label for="username">{holder.label}</label>
      <input id="username" name="username" type="text" autocomplete="username" value={holder.name} readonly />
      <label for="password">{words.label}</label>
      <input
        id="password"
        name="password"
        type="password"
        autocomplete="new-password"
        aria-describedby="hint"
        required
      />
      <small id="hint">{fillIn(words.hint, { count: shortest })}</small>
      <label for="repeat">{words.repeat}</label>
      <input id="repeat" name="repeat" type="password" autocomplete="new-password" required />
    </>
  );
}
