import { timingSafeEqual } from 'node:crypto';
import { checksum } from '../client/checksum.ts';
import { covers } from '../config/addresses.ts';
import { type Config, type Provider, providerAt } from '../config/config.ts';
import { hasSettings } from '../config/environment.ts';
import type { Caller } from '../registry/providers/acting.ts';
import { Refusal } from '../registry/refusal.ts';
import { SECOND } from '../runtime/time.ts';
import type { Tags } from './tags.ts';

/** With this header, a caller says which provider it means to be. */
export const PROVIDER_HEADER = 'x-tdrs-provider';

/** The User-Agent of `tdrs call`, which is no shop. */
export const OWN_AGENT = 'tdrs-call';

const deny = (reason: string): Refusal => new Refusal('accessDenied', reason);

export function requireProvider({ provider }: Caller, meant: string | string[] | undefined, address: string): void {
  if (meant !== undefined && meant !== provider.code)
    throw deny(`${address} calls as another provider; it is not in API_IP_ACCESS of ${meant}`);
}

function keyHolders({ providers }: Config): Required<Omit<Caller, 'isPeer'>>[] {
  return [...providers.values()].flatMap((provider) => provider.keys.map((key) => ({ provider, key })));
}

/** The address's provider. A peer, or a program with a key, need not have one. */
export function admitAddress(config: Config, address: string): Provider | undefined {
  const provider = providerAt(config, address);
  if (provider || (config.tdns && covers(config.tdns.access, address))) return provider;
  const holders = keyHolders(config);
  if (holders.some(({ key }) => covers(key.access, address))) return undefined;
  // In a container, the settings file is out of sight, and callers arrive from an address that nobody expects.
  const variable = `TDRS_PROVIDERS__${config.defaultProvider.code}__API_IP_ACCESS`;
  const advice = hasSettings(config.environment) ? `; add it there, or set ${variable}=127.0.0.1,${address}` : '';
  throw deny(
    `${address} is not in any provider's API_IP_ACCESS${holders.length > 0 ? ", nor in a key's access" : ''}${advice}`,
  );
}

export function identifySigner(config: Config, address: string, body: Buffer, given: string): Caller {
  const { tdns, defaultProvider } = config;
  const provider = providerAt(config, address);
  if (provider && isSignedWith(provider.APIChecksumSalt, body, given)) return { provider };
  const holders = keyHolders(config);
  const holder = holders.find(({ key }) => isSignedWith(key.salt, body, given));
  if (holder) return holder;
  if (tdns && covers(tdns.access, address) && isSignedWith(tdns.salt, body, given))
    return { provider: defaultProvider, isPeer: true };
  if (provider?.API_ALLOW_CHECKSUMERR) return { provider };
  const problem = given ? 'the checksum is wrong' : 'the URL has no ?checksum=';
  const hasKey = holders.some(({ key }) => covers(key.access, address));
  const salts = [provider && 'APIChecksumSalt', hasKey && "a key's salt"].filter(Boolean).join(' or ');
  throw deny(`${problem}; it must be the MD5 of the body followed by ${salts || 'the salt in [tdns]'}`);
}

export function requireKeyAddress({ key }: Caller, address: string): void {
  if (key && !covers(key.access, address)) throw deny(`${address} is not in access of the key ${key.name}`);
}

function isSignedWith(salt: string, body: Buffer, given: string): boolean {
  const bytes = Buffer.from(given.toLowerCase());
  return bytes.length === 32 && timingSafeEqual(bytes, Buffer.from(checksum(body, salt)));
}

export function requireFresh({ API_REQUEST_TIME_WINDOW: window }: Provider, tags: Tags, now: number): void {
  const sent = tags.text('requesttime');
  if (window === 0 || (/^\d+$/.test(sent) && Math.abs(Number(sent) - now / SECOND) <= window)) return;
  throw deny(
    `<requesttime> must be Unix seconds within ${window} of the server's clock, ${Math.floor(now / SECOND)} (API_REQUEST_TIME_WINDOW)`,
  );
}
