import { covers } from './addresses.ts';
import { type Environment, hasSettings } from './environment.ts';
import type * as schema from './schema.ts';
import type { Values } from './schema.ts';

/** A provider's own keys, and the settings in force for it. */
export interface Provider extends Values<typeof schema.provider>, Values<typeof schema.providerSettings> {
  code: string;
  APIChecksumSalt: string;
  keys: Key[];
  /** The contents of `logo`. */
  logoImage?: Logo;
}

export interface Logo {
  format: 'png' | 'jpeg';
  base64: string;
  width: number;
  height: number;
}

/** What one program signs its calls with. */
export interface Key extends Values<typeof schema.key> {
  salt: string;
}

export interface OAuth2 extends Values<typeof schema.oauth2> {
  client_secret: string;
}

export interface Smtp extends Values<typeof schema.smtp> {
  port: number;
  helo_name: string;
  oauth2?: OAuth2;
  /** The contents of `ca_file`. */
  ca?: string;
}

export type Webhook = Values<typeof schema.webhook>;

/** The checked settings, with absolute paths. */
export interface Config {
  /** Without `hasFile`, this is where one would be looked for. */
  file: string;
  hasFile: boolean;
  environment: Environment;
  /** For each setting that is given, by its path such as `server.listen`: the variable's name, or "file". */
  origins: Map<string, string>;
  server: Values<typeof schema.server>;
  settings: Values<typeof schema.serverSettings>;
  providers: Map<string, Provider>;
  defaultProvider: Provider;
  /** Only a sandbox has one: the provider of every address that is not listed. */
  providerOfStrangers?: Provider;
  console: Values<typeof schema.consoleSettings>;
  smtp?: Smtp;
  backup: Values<typeof schema.backup> & { dir: string };
  alerts: Values<typeof schema.alerts>;
  retention: Values<typeof schema.retention>;
  tdns?: Values<typeof schema.tdns>;
  webhooks: Webhook[];
  /** Values that are accepted, but are probably not what their writer meant. */
  slips: string[];
  /** The data folder is marked as a copy. `written` then has the settings that the mark overrides. */
  isStaging?: boolean;
  written?: Config;
}

/** Where the settings come from, for messages. */
export function describeSource({
  file,
  hasFile,
  environment,
}: Pick<Config, 'file' | 'hasFile' | 'environment'>): string {
  if (!hasFile) return 'the environment';
  return hasSettings(environment) ? `${file} and the environment` : file;
}

/** Where this machine reaches the server. */
export function localUrl({ server }: Config): string {
  const { host, port } = server.listen;
  const reachable = { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host;
  return `${server.tls_cert ? 'https' : 'http'}://${reachable.includes(':') ? `[${reachable}]` : reachable}:${port}`;
}

/** Where users reach the server. It never comes from a request, whose Host header anyone can forge. */
export function publicUrl(config: Config): string {
  return config.server.public_url?.replace(/\/+$/, '') ?? localUrl(config);
}

export function providerAt(config: Config, address: string): Provider | undefined {
  for (const provider of config.providers.values()) {
    if (covers(provider.API_IP_ACCESS, address)) return provider;
  }
  return config.providerOfStrangers;
}

export function admitsToConsole({ console: { access } }: Config, address: string): boolean {
  return access.length === 0 || covers(access, address);
}

/** The provider of stored data. Data outlives a provider's table, and then follows the default provider's settings. */
export function providerOf(config: Config, code: string): Provider {
  return config.providers.get(code) ?? { ...config.defaultProvider, code, keys: [], DEFAULT_LICENSEKEY: undefined };
}

/** As customers read it. */
export function nameOf({ name, code }: Provider): string {
  return name ?? code;
}

/** Where customers should write. */
export function helpAddressOf({ SUPPORT_EMAIL, email }: Provider): string | undefined {
  return SUPPORT_EMAIL ?? email;
}

export function mailsReminders({ providers }: Config): boolean {
  return providers.values().some(({ LICENSE_REMINDER_MAIL }) => LICENSE_REMINDER_MAIL);
}
