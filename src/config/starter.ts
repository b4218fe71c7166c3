import { randomBytes } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { causeOf, codeOf, OperatorError } from '../runtime/errors.ts';
import * as schema from './schema.ts';

export const EXAMPLE_SALT = schema.explanations.get(schema.providerSettings.APIChecksumSalt)?.written as string;

export function randomSalt(): string {
  return randomBytes(24).toString('hex');
}

/** What `tdrs init` asks for. Each has been checked. */
export interface Identity {
  provider?: string;
  name?: string;
  email?: string;
  language?: string;
  publicUrl?: string;
}

export const alreadyExists = (file: string): OperatorError =>
  new OperatorError(`${file} already exists, and was left as it is.`);

/** Writes a new configuration file that only its owner can read. It never replaces one. */
export function writeStarterConfig(file: string, identity: Identity = {}): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, starterConfig(randomSalt(), identity), { flag: 'wx', mode: 0o600, flush: true });
  } catch (error) {
    if (codeOf(error) === 'EEXIST') throw alreadyExists(file);
    if (codeOf(error) === 'ENOSPC') rmSync(file, { force: true });
    throw new OperatorError(`${file} cannot be written: ${causeOf(error)}. Choose another place with --config.`);
  }
}

/** A configuration file that explains every setting, for one provider on this machine. */
export function starterConfig(salt: string, identity: Identity = {}): string {
  const { provider = 'TDRS', name, email, language, publicUrl } = identity;
  const text = `# Settings for tdrs. Each value shown is the default; a line behind # is an example of a setting that has none.
# Relative paths start at this file's folder. A running server reads the file again on SIGHUP, or by the console's button.
# A variable such as TDRS_SERVER__LISTEN overrides the key of the same name.

[server]
${keys(schema.server, { public_url: publicUrl })}

[settings]
# These four hold for the whole server.

${keys(schema.serverSettings)}

# The rest are defaults, which a provider's table may override.

${keys(schema.providerSettings, { APIChecksumSalt: salt, EMAIL_DEFAULT_LANG: language })}

# One table for each provider, named by its code of four letters or digits. Without API_IP_ACCESS, nobody calls as it.
[providers.${provider}]
${keys(schema.provider, { API_IP_ACCESS: schema.LOCAL, name, email })}

# One table for each program that should have a salt, addresses and commands of its own.
${switchedOff(`[[providers.${provider}.keys]]`, schema.key)}

[console]
${keys(schema.consoleSettings)}

# Without this table, mail waits in the database, where the console and "tdrs mail" show it.
${switchedOff('[smtp]', schema.smtp)}

# Signs in to the mail server with a token instead of a password, as Microsoft 365 asks.
${switchedOff('[smtp.oauth2]', schema.oauth2)}

[backup]
${keys(schema.backup)}

# Who is told when something fails. "tdrs alerts test" tries it.
[alerts]
${keys(schema.alerts)}

# How long data is kept. "tdrs check" says what each would remove now.
[retention]
${keys(schema.retention)}

# Lets tdnslookup find users on other tdrs servers.
${switchedOff('[tdns]', schema.tdns)}

# One table for each receiver of events.
${switchedOff('[[webhooks]]', schema.webhook)}
`;
  // The examples that name the code, so that they work when their # is removed.
  return text.replace(/(?<=^# \w+ = ")TDRS/gm, provider);
}

function keys(table: schema.Table, chosen: Record<string, unknown> = {}, commentedOut = false): string {
  const entries = Object.entries(table).map(([key, value]) => {
    const { text, written, presence } = schema.explanations.get(value) as schema.Explanation;
    const active = chosen[key] !== undefined || (presence === 'default' && !commentedOut);
    const shown = chosen[key] ?? written;
    const toml = Array.isArray(shown)
      ? `[${shown.map((entry) => JSON.stringify(entry)).join(', ')}]`
      : JSON.stringify(shown);
    return `# ${text}\n${active ? '' : '# '}${key} = ${toml}`;
  });
  return entries.join('\n\n');
}

function switchedOff(heading: string, table: schema.Table): string {
  return `# ${heading}\n${keys(table, {}, true)}`;
}
