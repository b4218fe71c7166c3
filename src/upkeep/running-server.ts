// What a running server tells the verbs about itself.

import { type Config, localUrl } from '../config/config.ts';
import { isClaimed } from '../db/data-folder.ts';
import { OperatorError } from '../runtime/errors.ts';
import { enumerated } from '../text/words.ts';
import type { Finding } from './finding.ts';
import { StateFile } from './state-file.ts';

export interface ServerReport {
  url: string;
  publicUrl: string;
  /** The names of the variables that give it settings. */
  variables: string[];
  /** Those that only it can know, such as a reload that has failed. */
  findings: Finding[];
}

export const reportFile = (config: Config): StateFile<ServerReport> => new StateFile(config, 'server.json');

/** Undefined if none runs. One that was killed leaves its report behind. */
export function reportOfServer(config: Config): ServerReport | undefined {
  return isClaimed(config) ? reportFile(config).read() : undefined;
}

/** Where a verb reaches the server. The settings of a copy may lead to the live one, so there only its report counts. */
export function serverUrl(config: Config, asked?: string): string {
  if (!config.isStaging) return asked ?? localUrl(config);
  const { url } = reportOfServer(config) ?? {};
  if (url && (!asked || URL.parse(asked)?.origin === new URL(url).origin)) return asked ?? url;
  throw new OperatorError(
    `This is a copy (staging), so it calls only its own server, which ${url ? `is at ${url}` : 'is not running'}.`,
  );
}

/** For links that work: the running server may have its address from a variable, or from port 0. */
export function withServersLinks(config: Config): Config {
  const { public_url = reportOfServer(config)?.publicUrl } = config.server;
  return { ...config, server: { ...config.server, public_url } };
}

export const variablesOf = ({ origins }: Config): string[] =>
  [...origins.values()].filter((origin) => origin !== 'file');

/** The running server's variables that this command lacks, as cron does. It then works with other settings. */
export function missingVariables(config: Config, report = reportOfServer(config)): string[] {
  const own = variablesOf(config).map((name) => name.toUpperCase());
  return report?.variables.filter((name) => !own.includes(name.toUpperCase())) ?? [];
}

export function serverFindings(config: Config): Finding[] {
  const report = reportOfServer(config);
  const missing = missingVariables(config, report);
  const text = `The running server has ${enumerated(missing)}, and this command does not. So it has checked other settings. Give it the same variables.`;
  return [
    ...(missing.length > 0 ? [{ level: 'warning', topic: 'settings', text } as const] : []),
    ...(report?.findings ?? []),
  ];
}
