import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import { causeOf, codeOf, Failure } from '../runtime/failure.ts';
import { decodeTextFile } from '../text/decode.ts';
import type { Config, Provider, Smtp, Webhook } from './config.ts';
import { readProviders } from './providers.ts';
import * as schema from './schema.ts';
import { asTable, readTable, refuseUnknownKeys, type Written } from './tables.ts';

const TABLES = ['server', 'settings', 'providers', 'smtp', 'backup', 'tdns', 'webhooks'];

/** `True` and `$true` are not TOML, but they are what TeamDrive's operators type. */
const LOOSE_BOOLEAN = /^([ \t]*\w+[ \t]*=[ \t]*)\$?(true|false)(?=[ \t]*(?:#.*)?$)/gim;

export function loadConfig(path: string): Config {
  const file = resolve(path);
  const text = readConfigFile(file);
  try {
    return readConfig(file, text);
  } catch (error) {
    throw error instanceof Failure ? new Failure(`${file}: ${error.message}`) : error;
  }
}

/** The text of a file that a setting names. */
export function readNamedFile(key: string, path: string): string {
  try {
    return decodeTextFile(readFileSync(path));
  } catch (error) {
    throw new Failure(`${key} names ${path}, which cannot be read: ${causeOf(error)}.`);
  }
}

function readConfigFile(file: string): string {
  try {
    return decodeTextFile(readFileSync(file));
  } catch (error) {
    const advice = codeOf(error) === 'ENOENT' ? ' Name yours with --config, or write one with "tdrs init".' : '';
    throw new Failure(`The configuration file ${file} cannot be read: ${causeOf(error)}.${advice}`);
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
      ? ` ${table} stands twice; move its keys into the first.`
      : ` ${key ?? 'A key'} is set twice; remove one.`;
    const advice = /redefine/.test(error.message) ? repetition : key ? ` Write ${key} as ${forms}.` : '';
    throw new Failure(`Line ${error.line} is not valid TOML (${problem}).${advice}`);
  }
}

function readConfig(file: string, text: string): Config {
  const written = parseToml(text);
  refuseUnknownKeys('at the top of the file', written, TABLES);
  const folder = dirname(file);
  const server = readServer(folder, written.server);
  const settings = readTable('[settings]', { ...schema.serverSettings, ...schema.providerSettings }, written.settings);
  const providers = readProviders(
    asTable('[providers.CODE]', written.providers),
    asTable('[settings]', written.settings),
  );
  // Taken from the text, because JavaScript sorts a key such as 2024 before the others.
  const firstCode = /^\s*\[\s*providers\s*\.\s*["']?(\w+)/m.exec(text)?.[1]?.toUpperCase() ?? [...providers.keys()][0];
  if (!firstCode) throw new Failure('There is no provider. Add [providers.TDRS] with API_IP_ACCESS = ["127.0.0.1"].');
  const backup = readTable('[backup]', schema.backup, written.backup);
  return {
    file,
    server,
    settings,
    providers,
    defaultProvider: namedProvider('DefaultProvider', settings.DefaultProvider ?? firstCode, providers),
    smtp: written.smtp === undefined ? undefined : readSmtp(folder, written.smtp),
    backup: { ...backup, dir: resolve(folder, backup.dir ?? join(server.data_dir, 'backups')) },
    tdns: written.tdns === undefined ? undefined : readTable('[tdns]', schema.tdns, written.tdns),
    webhooks: readWebhooks(written.webhooks ?? [], providers),
  };
}

function readServer(folder: string, written: unknown): Config['server'] {
  const server = readTable('[server]', schema.server, written);
  if (!server.tls_cert !== !server.tls_key)
    throw new Failure('tls_cert and tls_key in [server] go together. Set both.');
  for (const key of ['data_dir', 'tls_cert', 'tls_key', 'native_dir'] as const) {
    if (server[key]) server[key] = resolve(folder, server[key]);
  }
  return server;
}

function readSmtp(folder: string, written: unknown): Smtp {
  const smtp = readTable('[smtp]', schema.smtp, written);
  const contentsOf = (key: 'password_file' | 'ca_file'): string | undefined =>
    smtp[key] && readNamedFile(key, resolve(folder, smtp[key]));
  if (smtp.password && smtp.password_file) throw new Failure('[smtp] has password and password_file. Remove one.');
  const password = smtp.password ?? contentsOf('password_file')?.replace(/[\r\n]+$/, '');
  if (!smtp.username !== !password) {
    throw new Failure('username and password (or password_file) in [smtp] go together. Set both, or neither.');
  }
  const ca = contentsOf('ca_file');
  if (ca !== undefined && !ca.includes('-----BEGIN CERTIFICATE-----')) {
    throw new Failure(
      'ca_file in [smtp] must hold a certificate in PEM form, which begins -----BEGIN CERTIFICATE-----.',
    );
  }
  return { ...smtp, port: smtp.port ?? (smtp.security === 'tls' ? 465 : 587), password, ca };
}

function readWebhooks(written: unknown, providers: Map<string, Provider>): Webhook[] {
  if (!Array.isArray(written)) throw new Failure('Each webhook needs double brackets: write [[webhooks]].');
  const webhooks = written.map((table) => readTable('[[webhooks]]', schema.webhook, table));
  for (const [index, { url, provider }] of webhooks.entries()) {
    if (provider) namedProvider('provider in [[webhooks]]', provider, providers);
    const overlaps = (other: Webhook): boolean =>
      other.url === url && (!provider || (other.provider ?? provider) === provider);
    if (webhooks.slice(0, index).some(overlaps))
      throw new Failure('Two [[webhooks]] send the same events to one url. Remove one.');
  }
  return webhooks;
}

function namedProvider(key: string, code: string, providers: Map<string, Provider>): Provider {
  const provider = providers.get(code);
  if (provider) return provider;
  throw new Failure(
    `${key} is "${code}", but there is no [providers.${code}]. Known: ${[...providers.keys()].join(', ')}.`,
  );
}
