// A copy of a live server has the live settings. A file in its data folder marks it, and takes from those settings all
// that would reach the outside. It is not in the database, so that no backup carries it to another server.

import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { OperatorError } from '../runtime/errors.ts';
import { syncFolder, writeAtomically } from '../runtime/files.ts';
import type { Config } from './config.ts';

export const COPY_NOTICE = 'This is a copy (staging). It sends no mail, events or alerts, and runs no command.';

/** How often a running server looks for the mark, in milliseconds. */
export const MARK_INTERVAL = 250;

const markOf = (dataFolder: string): string => join(dataFolder, 'staging');

export function isMarkedAsCopy(dataFolder: string): boolean {
  return existsSync(markOf(dataFolder));
}

export function markAsCopy(config: Config): void {
  writeAtomically(markOf(config.server.data_dir), `${COPY_NOTICE} To end that, run "tdrs staging off".\n`);
}

export function removeMark(config: Config): void {
  rmSync(markOf(config.server.data_dir), { force: true });
  syncFolder(config.server.data_dir);
}

/** The settings as they are written, also on a copy. */
export const unstaged = (config: Config): Config => config.written ?? config;

/** The settings that are in force under the mark, as it is now. The webhooks stay, so that their events are queued. */
export function obeyingMark(given: Config): Config {
  const config = unstaged(given);
  if (!isMarkedAsCopy(config.server.data_dir)) return config;
  return {
    ...config,
    written: config,
    isStaging: true,
    smtp: undefined,
    // Not backups/, where the live server's share may be mounted.
    backup: { ...config.backup, dir: join(config.server.data_dir, 'staging-backups'), command: undefined },
    alerts: { ...config.alerts, to: [], command: undefined },
    tdns: config.tdns && { ...config.tdns, peers: [] },
  };
}

/** Completes "mail is held, because …". */
export function whyMailIsHeld({ isStaging }: Config): string {
  return isStaging ? 'this is a copy' : 'no mail server is set up';
}

/** `what` completes "so it …". */
export function refuseOnCopy({ isStaging }: Config, what: string): void {
  if (isStaging) throw new OperatorError(`This is a copy (staging), so it ${what}. "tdrs staging off" ends that.`);
}
