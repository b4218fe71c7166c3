// What `tdrs check`, the console and the metrics say about the backups.

import { causeOf } from '../runtime/errors.ts';
import { isoTime } from '../runtime/time.ts';
import type { Host } from '../threads/threads.ts';
import type { Inspection } from './folder.ts';
import { inFolder } from './reach.ts';
import type { BackupRecord } from './records.ts';
import { inspectFolderTask } from './tasks.ts';

export interface BackupStatus extends Inspection {
  newest?: BackupRecord;
  /** Why the last backup into the backup folder failed, until one succeeds. */
  failure?: string;
  isChecking?: boolean;
  /** The server is making or copying one, or is about to. */
  isUnderWay?: boolean;
}

export function failureNote(cause: string, now: number): string {
  return `At ${isoTime(now)} UTC: ${cause}`;
}

export function inspectBackups({ config, threads }: Host, verified?: string): Promise<Inspection> {
  return inFolder(threads, config.backup.dir, inspectFolderTask, { config, verified }).catch((error) => ({
    files: [],
    problem: causeOf(error),
  }));
}
