import { timingSafeEqual } from 'node:crypto';
import { checksum } from '../client/checksum.ts';
import { type Config, type Provider, providerAt } from '../config/config.ts';
import { Refusal } from '../registry/refusal.ts';
import { SECOND } from '../runtime/time.ts';
import type { Tags } from './tags.ts';

export function callingProvider(config: Config, address: string): Provider {
  const provider = providerAt(config, address);
  if (!provider) throw new Refusal('accessDenied', `${address} is not in any provider's API_IP_ACCESS`);
  return provider;
}

export function isSignedWith(salt: string, body: Buffer, given: string): boolean {
  const bytes = Buffer.from(given.toLowerCase());
  return bytes.length === 32 && timingSafeEqual(bytes, Buffer.from(checksum(body, salt)));
}

export function requireChecksum(provider: Provider, body: Buffer, given: string): void {
  if (provider.API_ALLOW_CHECKSUMERR || isSignedWith(provider.APIChecksumSalt, body, given)) return;
  const problem = given ? 'the checksum is wrong' : 'the URL has no ?checksum=';
  throw new Refusal('accessDenied', `${problem}; it must be the MD5 of the body followed by APIChecksumSalt`);
}

export function requireFresh({ API_REQUEST_TIME_WINDOW: window }: Provider, tags: Tags, now: number): void {
  const sent = tags.text('requesttime');
  if (window === 0 || (/^\d+$/.test(sent) && Math.abs(Number(sent) - now / SECOND) <= window)) return;
  throw new Refusal(
    'accessDenied',
    `<requesttime> must be Unix seconds within ${window} of the server's clock, ${Math.floor(now / SECOND)} (API_REQUEST_TIME_WINDOW)`,
  );
}
