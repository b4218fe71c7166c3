import { hash } from 'node:crypto';
import type { MiddlewareHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import { admitsToConsole, publicUrl } from '../../config/config.ts';
import { adminOfSession } from '../../registry/admins/sessions.ts';
import { isSameSecret } from '../../registry/secrets/random.ts';
import { byteSize } from '../../text/words.ts';
import { addressOf, type ConsoleContext, type Env } from '../context.ts';
import { redirectWith, sessionToken } from './cookies.ts';

type Guard = MiddlewareHandler<Env>;

export const ENROLMENT_PAGE = '/admin/account/second-factor';

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
  'Cache-Control': 'no-store',
};

export const securityHeaders: Guard = (c, next) => {
  for (const [name, value] of Object.entries(HEADERS)) c.header(name, value);
  return next();
};

const forbid = (message: string): HTTPException => new HTTPException(403, { message });

export const requireListedAddress: Guard = (c, next) => {
  if (admitsToConsole(c.var.registry.config, addressOf(c))) return next();
  return Promise.resolve(c.text(`${addressOf(c)} is not in access of [console].\n`, 403));
};

/** Browsers say where a POST comes from. This also covers signing in, which has no session to tie a token to. */
export const refuseCrossSite: Guard = (c, next) => {
  if (c.req.method !== 'POST' || comesFromHere(c)) return next();
  const [origin, host] = [URL.parse(c.req.header('origin') ?? '')?.origin, c.req.header('host')];
  c.var.services.log.warn({ origin, host }, 'A console form from another site was refused');
  // Without Sec-Fetch-Site, which browsers leave out over plain HTTP, a proxy that changes Host looks the same.
  const advice =
    origin && !c.req.header('sec-fetch-site')
      ? ` It came from ${origin}, but this server was asked for ${host}. If both are yours, let the proxy pass on the Host header with its port, or set public_url in [server] to the address that you open.`
      : '';
  throw forbid(`This form was sent from another site, so nothing was changed.${advice}`);
};

function comesFromHere(c: ConsoleContext): boolean {
  const [site, origin] = [c.req.header('sec-fetch-site'), c.req.header('origin')];
  if (site) return site === 'same-origin' || site === 'none';
  if (origin === undefined) return true;
  return [c.req.header('host'), new URL(publicUrl(c.var.registry.config)).host].includes(URL.parse(origin)?.host ?? '');
}

export const requireSession: Guard = async (c, next) => {
  const token = sessionToken(c);
  const admin = adminOfSession(c.var.registry, token);
  if (!admin) {
    const from = URL.parse((c.req.method === 'GET' ? c.req.url : c.req.header('referer')) ?? '');
    const location = `/admin/login${from && from.pathname !== '/admin' ? `?next=${encodeURIComponent(from.pathname + from.search)}` : ''}`;
    return c.req.method === 'GET'
      ? c.redirect(location, 303)
      : redirectWith(c, location, 'Your session had ended, so nothing was changed.', 'bad');
  }
  c.set('admin', admin);
  c.set('formToken', hash('sha256', `form ${token}`, 'base64url'));
  if (c.req.path === '/admin/logout') return next();
  const { providers, console: settings } = c.var.registry.config;
  if (admin.provider !== null && !providers.has(admin.provider))
    throw forbid(`Your provider, ${admin.provider}, is no longer in the settings.`);
  if (settings.require_second_factor && !admin.totpSecret && c.req.path !== ENROLMENT_PAGE)
    return c.redirect(ENROLMENT_PAGE, 303);
  return next();
};

/** Reads the form of a POST. Behind the sign-in, it must carry the session's token. */
export function readForm(limitFor: (c: ConsoleContext) => number): Guard {
  return async (c, next) => {
    if (c.req.method !== 'POST') return next();
    const maxSize = limitFor(c);
    const onError = (): never => {
      throw new HTTPException(413, { message: `That is larger than the ${byteSize(maxSize)} that this form takes.` });
    };
    return bodyLimit({ maxSize, onError })(c, async () => {
      const body = await c.req.parseBody({ all: true }).catch(() => {
        throw new HTTPException(400, { message: 'The form could not be read.' });
      });
      // Ticked boxes share a name, and come as one value on each line.
      const form = (name: string): string =>
        [body[name]]
          .flat()
          .filter((value) => typeof value === 'string')
          .join('\n')
          .replaceAll('\r\n', '\n');
      if (c.var.admin && !isSameSecret(form('csrf'), c.var.formToken)) {
        throw forbid('This form is out of date, so nothing was changed. Go back, reload it and try again.');
      }
      c.set('form', form);
      if (body.file instanceof File) c.set('upload', body.file);
      await next();
    });
  };
}
