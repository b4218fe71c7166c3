import { hash } from 'node:crypto';
import { html, raw } from 'hono/html';
import type { JSX } from 'hono/jsx/jsx-runtime';

const STYLE = `
:root { color-scheme: light dark; font: 1rem/1.55 system-ui, sans-serif; }
body { margin: 0; min-height: 100vh; display: grid; place-items: center; background: light-dark(#f4f5f7, #121418); color: light-dark(#1b1f27, #e6e8ec); }
main { box-sizing: border-box; width: min(28rem, 100% - 2rem); padding: 2rem; border-radius: 12px; background: light-dark(#fff, #1b1e24); border: 1px solid light-dark(#dfe2e8, #2e333c); overflow-wrap: anywhere; }
h1 { font-size: 1.4rem; line-height: 1.25; margin: 0 0 .75rem; }
p { margin: 0; }
.provider { margin-bottom: .5rem; font-weight: 600; color: light-dark(#586070, #a0a8b6); }
button { margin-top: 1.5rem; padding: .6rem 1.2rem; border: 0; border-radius: 8px; font: inherit; font-weight: 600; color: #fff; background: #2456d6; cursor: pointer; }
label { display: block; margin-top: 1rem; font-weight: 600; }
input { box-sizing: border-box; width: 100%; padding: .5rem; font: inherit; }
small { display: block; }
a { color: light-dark(#2456d6, #8fb0ff); }
.site, .problem { margin-top: 1.5rem; }
.problem { font-weight: 600; color: light-dark(#bb2328, #ff9b9b); }
button.danger { background: #bb2328; }
`;

/** The address holds the code, so it must reach no other site and no cache. */
export const PAGE_HEADERS: Record<string, string> = {
  'Content-Security-Policy': `default-src 'none'; style-src 'sha256-${hash('sha256', STYLE, 'base64')}'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'`,
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-store',
  'X-Content-Type-Options': 'nosniff',
};

export interface PageContent {
  language: string;
  provider?: string;
  title: string;
  text: string;
  button?: { label: string; danger?: boolean };
  /** The texts of a form that asks for a new password. */
  password?: { label: string; repeat: string; hint: string; problem?: string };
  site?: { label: string; url: string };
}

export function page(content: PageContent): ReturnType<typeof html> {
  const { language, provider, title, text, button, password, site } = content;
  return html`<!doctype html>${(
    <html lang={language}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="robots" content="noindex" />
        <title>{title}</title>
        <style>{raw(STYLE)}</style>
      </head>
      <body>
        <main>
          {provider && <p class="provider">{provider}</p>}
          <h1>{title}</h1>
          <p>{text}</p>
          {button && (
            <form method="post">
              {password && <PasswordFields {...password} />}
              <button type="submit" class={button.danger ? 'danger' : undefined}>
                {button.label}
              </button>
            </form>
          )}
          {site && (
            <p class="site">
              <a href={site.url}>{site.label}</a>
            </p>
          )}
        </main>
      </body>
    </html>
  )}`;
}

function PasswordFields({ label, repeat, hint, problem }: NonNullable<PageContent['password']>): JSX.Element {
  return (
    <>
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
      <label for="password">{label}</label>
      <input
        id="password"
        name="password"
        type="password"
        autocomplete="new-password"
        aria-describedby="hint"
        required
      />
      <small id="hint">{hint}</small>
      <label for="repeat">{repeat}</label>
      <input id="repeat" name="repeat" type="password" autocomplete="new-password" required />
    </>
  );
}
