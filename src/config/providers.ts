import { Failure } from '../runtime/failure.ts';
import type { Provider } from './config.ts';
import * as schema from './schema.ts';
import { asTable, readTable, type Written } from './tables.ts';
import { providerCode } from './values.ts';

/** Every `[providers.CODE]` table, laid over the defaults in `[settings]`. */
export function readProviders(tables: Written, settings: Written): Map<string, Provider> {
  const defaults = Object.fromEntries(Object.entries(settings).filter(([key]) => key in schema.providerSettings));
  const providers = new Map<string, Provider>();
  for (const [name, table] of Object.entries(tables)) {
    const provider = readProvider(name, { ...defaults, ...asTable(`[providers.${name}]`, table) });
    for (const other of providers.values()) refuseClash(provider, other);
    providers.set(provider.code, provider);
  }
  return providers;
}

function readProvider(name: string, written: Written): Provider {
  const heading = `[providers.${name}]`;
  const code = providerCode.safeParse(name).data;
  if (!code) throw new Failure(`The code in ${heading} must be four letters or digits, as in [providers.ACME].`);
  const { APIChecksumSalt, ...values } = readTable(heading, schema.TABLES['providers.CODE'], written);
  if (!APIChecksumSalt) {
    throw new Failure('APIChecksumSalt is missing. Write APIChecksumSalt = "a long random text" in [settings].');
  }
  return { code, APIChecksumSalt, ...values };
}

function refuseClash(provider: Provider, other: Provider): void {
  if (provider.code === other.code) throw new Failure(`[providers.${other.code}] appears twice. Remove one.`);
  const shared = provider.API_IP_ACCESS.overlapWith(other.API_IP_ACCESS);
  if (shared) {
    throw new Failure(
      `API_IP_ACCESS gives ${shared} to both ${other.code} and ${provider.code}. An address belongs to one provider: remove it from the other.`,
    );
  }
}
