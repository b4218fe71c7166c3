import { existsSync } from 'node:fs';
import { Command, InvalidArgumentError, Option } from 'commander';
import type { Config } from '../config/config.ts';
import { canReplaceFile, ourVariables } from '../config/environment.ts';
import { DEFAULT_CONFIG_FILE, loadConfig } from '../config/load.ts';
import { obeyingMark } from '../config/staging.ts';
import { existingDatabaseFile } from '../db/data-folder.ts';
import { openDatabase, openForReading } from '../db/open.ts';
import type { Registry } from '../registry/scope.ts';
import { type Host, Threads } from '../threads/threads.ts';
import { prepareDatabase } from '../upkeep/prepare-database.ts';
import { cleanUpIfInterrupted } from './long-work.ts';
import { tell, withProgress } from './terminal.ts';

/** How the history names whoever runs a verb. */
export const ACTOR = 'command line';

export function configOption(): Option {
  return new Option(
    '-c, --config <file>',
    `the configuration file (default: $TDRS_CONFIG, else ./${DEFAULT_CONFIG_FILE})`,
  );
}

/** A verb whose help ends with examples. */
export function verb(name: string, summary: string, ...examples: string[]): Command {
  const lines = examples.map((example) => `  ${example}`).join('\n');
  return new Command(name).description(summary).addHelpText('after', `\nExample:\n${lines}`);
}

/** The file that --config or the environment names, if either does. */
export function namedConfigFile(command: Command): string | undefined {
  return command.optsWithGlobals().config || process.env.TDRS_CONFIG || undefined;
}

/** Undefined when there is no file, and the environment has what is needed. */
export function configFileOf(command: Command): string | undefined {
  const usesDefault = existsSync(DEFAULT_CONFIG_FILE) || !canReplaceFile(ourVariables(process.env));
  return namedConfigFile(command) ?? (usesDefault ? DEFAULT_CONFIG_FILE : undefined);
}

export function configOf(command: Command): Config {
  return obeyingMark(loadConfig(configFileOf(command), ourVariables(process.env)));
}

/** A verb ends only when its tasks have, and idle threads do not keep it alive, so these need no stop. */
export function hostOf(command: Command): Host {
  return { config: configOf(command), now: Date.now, threads: new Threads(Date.now) };
}

/** Makes or upgrades the database, as the server would at its start. */
export async function ensureDatabase(host: Host): Promise<void> {
  const { isNew, backup } = await prepareDatabase(host);
  if (isNew) tell(`A new, empty database was made in ${host.config.server.data_dir}.`);
  if (backup) tell(`The database was upgraded. The old one is kept as ${backup}.`);
}

type RegistryWork<T> = (registry: Registry) => T | Promise<T>;

/** Works on the database directly, which is safe beside a running server. An older one is upgraded first. */
export async function changeRegistry<T>(host: Host, work: RegistryWork<T>): Promise<T> {
  existingDatabaseFile(host.config);
  await ensureDatabase(host);
  await using db = openDatabase(host);
  return await work({ ...host, db });
}

/** The same for work that only reads. An older database stays as it is. `openForReading` explains `trial`. */
export async function readRegistry<T>(host: Host, work: RegistryWork<T>, trial?: string): Promise<T> {
  const cleanUp = cleanUpIfInterrupted(host.config.server.data_dir);
  await using db = await withProgress((progress) => openForReading(host, progress, trial)).finally(
    cleanUp[Symbol.dispose],
  );
  return await work({ ...host, db });
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}
