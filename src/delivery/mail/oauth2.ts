// The client credentials grant of OAuth 2.0 (RFC 6749, section 4.4).
import { post } from '../../client/post.ts';
import type { OAuth2 } from '../../config/config.ts';
import { causeOf, withAuthorityAdvice } from '../../runtime/errors.ts';
import { MINUTE, SECOND } from '../../runtime/time.ts';

/** By settings, so that a reload starts afresh. The times do not follow the wall clock, which may be set back. */
const cache = new WeakMap<OAuth2, { token: string; renewAt: number }>();

export async function accessToken(oauth2: OAuth2, signal?: AbortSignal): Promise<{ token: string; isCached: boolean }> {
  const cached = cache.get(oauth2);
  if (cached && performance.now() < cached.renewAt) return { token: cached.token, isCached: true };
  const { token, lifetime } = await requestToken(oauth2, signal);
  cache.set(oauth2, { token, renewAt: performance.now() + lifetime - Math.min(5 * MINUTE, lifetime / 2) });
  return { token, isCached: false };
}

export function forgetToken(oauth2: OAuth2): void {
  cache.delete(oauth2);
}

async function requestToken(
  { token_url, client_id, client_secret, scope }: OAuth2,
  signal?: AbortSignal,
): Promise<{ token: string; lifetime: number }> {
  const form = new URLSearchParams({ grant_type: 'client_credentials', client_id, client_secret, scope });
  const { status, body } = await post(new URL(token_url), form.toString(), {
    headers: { 'Content-Type': 'application/x-www-form-urlencoded', Accept: 'application/json' },
    deadline: 30 * SECOND,
    maxReplyBytes: 64 * 1024,
    signal,
  }).catch((error) => {
    throw new Error(causeOf(withAuthorityAdvice(error)));
  });
  const { access_token: token, expires_in, error, error_description } = readJson(body);
  if (status === 200 && typeof token === 'string' && /^[!-~]+$/.test(token))
    return { token, lifetime: (Number(expires_in) || 300) * SECOND };
  const said = [error, error_description].filter((part) => typeof part === 'string').join(': ');
  const reason =
    said
      .replaceAll(client_secret, '***')
      .split(/[\r\n]/)[0]
      ?.slice(0, 300) || 'the reply holds no token';
  throw new Error(`HTTP ${status}, ${reason}; check [smtp.oauth2]`);
}

function readJson(body: Buffer): Record<string, unknown> {
  try {
    return JSON.parse(body.toString()) ?? {};
  } catch {
    return {};
  }
}
