import { randomBytes } from 'node:crypto';
import { COMMAND_INFO } from '../client/commands.generated.ts';
import { OperatorError } from '../runtime/errors.ts';
import { nearest } from '../text/words.ts';
import { overlapOf } from './addresses.ts';
import type { Key, Provider } from './config.ts';
import { readSecret, resolvePath } from './files.ts';
import { readLogo } from './logo.ts';
import * as schema from './schema.ts';
import { asTable, readTable, type Written } from './tables.ts';
import { providerCode } from './values.ts';

/** Every `[providers.CODE]` table, laid over the defaults in `[settings]`. */
export function readProviders(folder: string, tables: Written, settings: Written): Map<string, Provider> {
  const defaults = Object.fromEntries(Object.entries(settings).filter(([key]) => key in schema.providerSettings));
  const providers = new Map<string, Provider>();
  for (const [name, table] of Object.entries(tables)) {
    const provider = readProvider(folder, name, { ...defaults, ...asTable(`[providers.${name}]`, table) });
    for (const other of providers.values()) refuseClash(provider, other);
    providers.set(provider.code, provider);
  }
  return providers;
}

function readProvider(folder: string, name: string, { keys: writtenKeys = [], ...written }: Written): Provider {
  const heading = `[providers.${name}]`;
  const code = providerCode.safeParse(name).data;
  if (!code) throw new OperatorError(`The code in ${heading} must be four letters or digits, as in [providers.ACME].`);
  const { APIChecksumSalt, ...values } = readTable(heading, schema.TABLES['providers.CODE'], written);
  if (!Array.isArray(writtenKeys))
    throw new OperatorError(`Each key needs double brackets: write [[providers.${name}.keys]].`);
  const keys = writtenKeys.map((table) => readKey(folder, `[[providers.${name}.keys]]`, table));
  const twice = keys.find(({ name }, index) => keys.findIndex((key) => key.name === name) < index);
  if (twice) throw new OperatorError(`Two keys of ${code} are named ${twice.name}. Give each a name of its own.`);
  const hasOnlyKeys = keys.length > 0 && values.API_IP_ACCESS.length === 0;
  if (!APIChecksumSalt && !hasOnlyKeys)
    throw new OperatorError('APIChecksumSalt is missing. Write APIChecksumSalt = "a long random text" in [settings].');
  const logoImage = values.logo === undefined ? undefined : readLogo(heading, resolvePath(folder, values.logo));
  // No address could use it, so one that nobody knows will do.
  return { code, APIChecksumSalt: APIChecksumSalt ?? randomBytes(24).toString('hex'), keys, logoImage, ...values };
}

function readKey(folder: string, heading: string, written: unknown): Key {
  const key = readTable(heading, schema.key, written);
  const salt = readSecret(folder, heading, key, 'salt');
  if (!salt) throw new OperatorError(`The key ${key.name} in ${heading} needs salt or salt_file.`);
  const [commands, known] = [key.commands.map((command) => command.toLowerCase()), Object.keys(COMMAND_INFO)];
  const unknown = commands.find((command) => command !== '*' && !known.includes(command))?.slice(0, 40);
  if (unknown)
    throw new OperatorError(
      `commands of the key ${key.name} has ${unknown}, which is not a command. Did you mean ${nearest(unknown, known)}?`,
    );
  return { ...key, salt, commands };
}

/** The signature is all that tells one key from another, or from a salt that has no limits. */
export function refuseSharedSalts(providers: Provider[], tdnsSalt: string | undefined): void {
  const owners = new Map(providers.map(({ code, APIChecksumSalt }) => [APIChecksumSalt, `APIChecksumSalt of ${code}`]));
  if (tdnsSalt) owners.set(tdnsSalt, '[tdns]');
  for (const { code, keys } of providers) {
    for (const { name, salt } of keys) {
      const owner = owners.get(salt);
      if (owner)
        throw new OperatorError(`The key ${name} of ${code} has the same salt as ${owner}. Give each key its own.`);
      owners.set(salt, `the key ${name} of ${code}`);
    }
  }
}

function refuseClash(provider: Provider, other: Provider): void {
  if (provider.code === other.code) throw new OperatorError(`[providers.${other.code}] appears twice. Remove one.`);
  const shared = overlapOf(provider.API_IP_ACCESS, other.API_IP_ACCESS);
  if (shared) {
    throw new OperatorError(
      `API_IP_ACCESS gives ${shared} to both ${other.code} and ${provider.code}. An address belongs to one provider: remove it from the other, or give them keys.`,
    );
  }
}
