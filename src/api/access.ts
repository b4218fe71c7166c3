import { timingSafeEqual } from 'node:crypto';
import { checksum } from '../client/checksum.ts';
import { type Config, type Provider, providerAt } from '../config/config.ts';
import { Refusal } from '../registry/refusal.ts';
import { SECOND } from '../runtime/time.ts';
import type { Tags } from './tags.ts';

/** Who is calling. A peer has the default provider's settings, and may only look users up. */
export interface Caller {
  provider: Provider;
  isPeer?: boolean;
}

/** With this header, a caller says which provider it means to be. */
export const PROVIDER_HEADER = 'x-tdrs-provider';

export function requireProvider({ provider }: Caller, meant: string | string[] | undefined, address: string): void {
  if (meant !== undefined && meant !== provider.code)
    throw new Refusal('accessDenied', `${address} calls as another provider; it is not in API_IP_ACCESS of ${meant}`);
}

/** The address's provider, which a peer need not have. */
export function admitAddress(config: Config, address: string): Provider | undefined {
  const provider = providerAt(config, address);
  if (provider || config.tdns?.access.has(address)) return provider;
  // In a container, the settings file is out of sight, and callers arrive from an address that nobody expects.
  const variable = `TDRS_PROVIDERS__${config.defaultProvider.code}__API_IP_ACCESS`;
  const advice =
    Object.keys(config.environment).length > 0 ? `; add it there, or set ${variable}=127.0.0.1,${address}` : '';
  throw new Refusal('accessDenied', `${address} is not in any provider's API_IP_ACCESS${advice}`);
}

export function admitSigner(config: Config, address: string, body: Buffer, given: string): Caller {
  const { tdns, defaultProvider } = config;
  const provider = providerAt(config, address);
  if (provider && isSignedWith(provider.APIChecksumSalt, body, given)) return { provider };
  if (tdns?.access.has(address) && isSignedWith(tdns.salt, body, given))
    return { provider: defaultProvider, isPeer: true };
  if (provider?.API_ALLOW_CHECKSUMERR) return { provider };
  const problem = given ? 'the checksum is wrong' : 'the URL has no ?checksum=';
  const salt = provider ? 'APIChecksumSalt' : 'the salt in [tdns]';
  throw new Refusal('accessDenied', `${problem}; it must be the MD5 of the body followed by ${salt}`);
}

function isSignedWith(salt: string, body: Buffer, given: string): boolean {
  const bytes = Buffer.from(given.toLowerCase());
  return bytes.length === 32 && timingSafeEqual(bytes, Buffer.from(checksum(body, salt)));
}

export function requireFresh({ API_REQUEST_TIME_WINDOW: window }: Provider, tags: Tags, now: number): void {
  const sent = tags.text('requesttime');
  if (window === 0 || (/^\d+$/.test(sent) && Math.abs(Number(sent) - now / SECOND) <= window)) return;
  throw new Refusal(
    'accessDenied',
    `<requesttime> must be Unix seconds within ${window} of the server's clock, ${Math.floor(now / SECOND)} (API_REQUEST_TIME_WINDOW)`,
  );
}
