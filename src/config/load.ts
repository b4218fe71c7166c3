import { dirname, join, resolve } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import { causeOf, codeOf, OperatorError } from '../runtime/errors.ts';
import { type Config, describeSource, type Provider, type Webhook } from './config.ts';
import { applyEnvironment, type Environment } from './environment.ts';
import { readTextFile, resolvePath } from './files.ts';
import { readProviders, refuseSharedSalts } from './providers.ts';
import * as schema from './schema.ts';
import { slipsIn } from './slips.ts';
import { readSmtp } from './smtp.ts';
import { asTable, readTable, refuseUnknownKeys, type Written } from './tables.ts';

export const DEFAULT_CONFIG_FILE = 'tdrs.toml';

const TABLES = Object.keys(schema.TABLES).map((heading) => heading.replace(/\..*/, ''));

/** `True` and `$true` are not TOML, but they are what TeamDrive's operators type. */
const LOOSE_BOOLEAN = /^([ \t]*\w+[ \t]*=[ \t]*)\$?(true|false)(?=[ \t]*(?:#.*)?$)/gim;

/** Without a path, the settings come from the environment alone. */
export function loadConfig(path: string | undefined, environment: Environment = {}): Config {
  const [file, hasFile] = [resolve(path ?? DEFAULT_CONFIG_FILE), path !== undefined];
  const text = hasFile ? readConfigFile(file) : '';
  const written = naming(file, () => parseToml(text));
  const inFile = pathsIn(written).map((id): [string, string] => [id, 'file']);
  const variables = applyEnvironment(written, environment, dirname(file));
  if (!hasFile) written.providers = withFirstProvider(asTable('[providers.CODE]', written.providers));
  const values = naming(describeSource({ file, hasFile, environment }), () => readConfig(dirname(file), written, text));
  const slips = slipsIn(written, variables, environment);
  return { file, hasFile, environment, origins: new Map([...inFile, ...variables]), slips, ...values };
}

/** As in a new settings file: unless there are others, the provider is TDRS, and this machine may call as it. */
function withFirstProvider({ TDRS, ...others }: Written): Written {
  if (Object.keys(others).length > 0) return { ...(TDRS !== undefined && { TDRS }), ...others };
  return { TDRS: { API_IP_ACCESS: schema.LOCAL, ...asTable('[providers.TDRS]', TDRS) } };
}

/** The tables of a file, not yet checked. Its first provider is named, since the tables may lose their order. */
export function readTables(path: string): Written {
  const text = readConfigFile(resolve(path));
  const written = naming(resolve(path), () => parseToml(text));
  const first = firstProviderIn(text);
  return {
    ...written,
    settings: { ...(first && { DefaultProvider: first }), ...asTable('[settings]', written.settings) },
  };
}

/** For settings that a program has put together. */
export function configFrom(written: Written, folder: string): Config {
  const origins = new Map(pathsIn(written).map((id) => [id, 'file']));
  return {
    file: join(folder, DEFAULT_CONFIG_FILE),
    hasFile: true,
    environment: {},
    origins,
    slips: [],
    ...readConfig(folder, written, ''),
  };
}

/** Taken from the text, because JavaScript sorts a key such as 2024 before the others. */
function firstProviderIn(text: string): string | undefined {
  return /^[ \t]*\[\[?[ \t]*providers[ \t]*\.[ \t]*["']?(\w+)/m.exec(text)?.[1]?.toUpperCase();
}

/** From the same sources, as they are now. */
export function loadAgain({ file, hasFile, environment }: Config): Config {
  return loadConfig(hasFile ? file : undefined, environment);
}

function naming<T>(source: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof OperatorError ? new OperatorError(`${source}: ${error.message}`) : error;
  }
}

/** `server.listen`, `providers.ACME.name`, `webhooks.0.url` and so on. */
function pathsIn(table: object, prefix = ''): string[] {
  return Object.entries(table).flatMap(([key, value]) => {
    const path = prefix + (prefix === 'providers.' ? key.toUpperCase() : key);
    return typeof value === 'object' ? [path, ...pathsIn(value, `${path}.`)] : [path];
  });
}

function readConfigFile(file: string): string {
  try {
    return readTextFile(file);
  } catch (error) {
    const advice = codeOf(error) === 'ENOENT' ? ' Name yours with --config, or write one with "tdrs init".' : '';
    throw new OperatorError(`The configuration file ${file} cannot be read: ${causeOf(error)}.${advice}`);
  }
}

function parseToml(text: string): Written {
  const toml = text.replace(/\r\n?/g, '\n').replace(LOOSE_BOOLEAN, (_, start, word) => start + word.toLowerCase());
  try {
    return parse(toml);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The library's own message goes on to quote the lines around the fault, which may hold the salt.
    const problem = error.message.split('\n')[0]?.replace('Invalid TOML document: ', '');
    const [, key, table] = /^\s*(?:(\w+)\s*=|(\[[\w.]+\]))/.exec(toml.split('\n')[error.line - 1] ?? '') ?? [];
    const forms = `true or false, a number, "text" in quotes, or 'text' if it holds a backslash`;
    const repetition = table
      ? ` ${table} appears twice; move its keys into the first.`
      : ` ${key ?? 'A key'} is set twice; remove one.`;
    const advice = /redefine/.test(error.message) ? repetition : key ? ` Write ${key} as ${forms}.` : '';
    throw new OperatorError(`Line ${error.line} is not valid TOML (${problem}).${advice}`);
  }
}

function readConfig(
  folder: string,
  written: Written,
  text: string,
): Omit<Config, 'file' | 'hasFile' | 'environment' | 'origins' | 'slips'> {
  refuseUnknownKeys('at the top of the file', written, TABLES);
  const server = readServer(folder, written.server);
  const settings = readTable('[settings]', schema.TABLES.settings, written.settings);
  const providers = readProviders(
    folder,
    asTable('[providers.CODE]', written.providers),
    asTable('[settings]', written.settings),
  );
  const firstCode = firstProviderIn(text) ?? [...providers.keys()][0];
  if (!firstCode)
    throw new OperatorError('There is no provider. Add [providers.TDRS] with API_IP_ACCESS = ["127.0.0.1"].');
  const backup = readTable('[backup]', schema.backup, written.backup);
  const tdns = written.tdns === undefined ? undefined : readTable('[tdns]', schema.tdns, written.tdns);
  refuseSharedSalts([...providers.values()], tdns?.salt);
  return {
    server,
    settings,
    providers,
    defaultProvider: namedProvider('DefaultProvider', settings.DefaultProvider ?? firstCode, providers),
    smtp: written.smtp === undefined ? undefined : readSmtp(folder, written.smtp, server.public_url),
    backup: { ...backup, dir: resolvePath(folder, backup.dir ?? join(server.data_dir, 'backups')) },
    alerts: readTable('[alerts]', schema.alerts, written.alerts),
    retention: readTable('[retention]', schema.retention, written.retention),
    tdns,
    console: readTable('[console]', schema.consoleSettings, written.console),
    webhooks: readWebhooks(written.webhooks ?? [], providers),
  };
}

function readServer(folder: string, written: unknown): Config['server'] {
  const server = readTable('[server]', schema.server, written);
  if (!server.tls_cert !== !server.tls_key)
    throw new OperatorError('tls_cert and tls_key in [server] go together. Set both.');
  for (const key of ['data_dir', 'tls_cert', 'tls_key', 'native_dir'] as const) {
    if (server[key]) server[key] = resolvePath(folder, server[key]);
  }
  return server;
}

function readWebhooks(written: unknown, providers: Map<string, Provider>): Webhook[] {
  if (!Array.isArray(written)) throw new OperatorError('Each webhook needs double brackets: write [[webhooks]].');
  const webhooks = written.map((table) => readTable('[[webhooks]]', schema.webhook, table));
  for (const [index, { url, provider }] of webhooks.entries()) {
    if (provider) namedProvider('provider in [[webhooks]]', provider, providers);
    const overlaps = (other: Webhook): boolean =>
      other.url === url && (!provider || (other.provider ?? provider) === provider);
    if (webhooks.slice(0, index).some(overlaps))
      throw new OperatorError('Two [[webhooks]] send the same events to one url. Remove one.');
  }
  return webhooks;
}

function namedProvider(key: string, code: string, providers: Map<string, Provider>): Provider {
  const provider = providers.get(code);
  if (provider) return provider;
  throw new OperatorError(
    `${key} is "${code}", but there is no [providers.${code}]. Known: ${[...providers.keys()].join(', ')}.`,
  );
}
