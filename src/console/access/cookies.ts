import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import { publicUrl } from '../../config/config.ts';
import { SESSION_LIFETIME } from '../../registry/admins/sessions.ts';
import { SECOND } from '../../runtime/time.ts';
import type { ConsoleContext } from '../context.ts';

export interface Notice {
  tone: 'good' | 'bad';
  text: string;
}

const SESSION = 'tdrs_session';
const NOTICE = 'tdrs_notice';

function optionsFor(c: ConsoleContext, seconds?: number): Parameters<typeof setCookie>[3] {
  // Origin comes first, because a proxy may hide that the browser uses HTTPS.
  const isSecure =
    (c.req.header('origin') ?? publicUrl(c.var.registry.config)).startsWith('https:') ||
    c.req.header('x-forwarded-proto') === 'https' ||
    c.var.registry.config.server.tls_cert !== undefined;
  return { path: '/admin', httpOnly: true, sameSite: 'Lax', secure: isSecure, maxAge: seconds };
}

export function sessionToken(c: ConsoleContext): string {
  return getCookie(c, SESSION) ?? '';
}

export function setSession(c: ConsoleContext, token: string | undefined): void {
  setCookie(c, SESSION, token ?? '', optionsFor(c, token ? SESSION_LIFETIME / SECOND : 0));
}

/** Goes to another page, which shows the notice once. */
export function redirectWith(
  c: ConsoleContext,
  location: string,
  text: string,
  tone: Notice['tone'] = 'good',
): Response {
  setCookie(c, NOTICE, `${tone}:${text.slice(0, 400).toWellFormed()}`, optionsFor(c, 60));
  return c.redirect(location, 303);
}

export function takeNotice(c: ConsoleContext): Notice | undefined {
  const [, tone, text] = /^(good|bad):(.*)$/s.exec(getCookie(c, NOTICE) ?? '') ?? [];
  if (!text) return undefined;
  deleteCookie(c, NOTICE, { path: '/admin', httpOnly: true, sameSite: 'Lax' });
  return { tone: tone as Notice['tone'], text };
}
