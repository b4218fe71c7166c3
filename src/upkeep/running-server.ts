// What a running server tells the verbs about itself.

import { type Config, localUrl } from '../config/config.ts';
import { isClaimed } from '../db/data-folder.ts';
import { OperatorError } from '../runtime/errors.ts';
import type { Finding } from './finding.ts';
import { StateFile } from './state-file.ts';

export interface ServerReport {
  url: string;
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
