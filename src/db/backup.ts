import { partialFile, putInPlace } from '../runtime/files.ts';
import { type Progress, SILENT } from '../runtime/progress.ts';
import { copyFailure, withConnection } from './connection.ts';
import { schemaVersionOf } from './format.ts';
import { verifyDatabase } from './verify.ts';

export interface BackupJob {
  source: string;
  target: string;
}

/** Copies one snapshot, so it finishes however busy the server is. `target` appears only when it is verified. */
export function writeBackup({ source, target }: BackupJob, progress: Progress = SILENT): void {
  try {
    using partial = partialFile(target);
    progress('Copying');
    withConnection(source, { readonly: true }, (live) => {
      schemaVersionOf(live);
      live.pragma('synchronous = FULL');
      live.prepare('VACUUM INTO ?').run(partial.path);
    });
    progress('Verifying');
    withConnection(partial.path, { readonly: true }, (copy) => verifyDatabase(copy, `The copy of ${source}`));
    putInPlace(partial.path, target);
  } catch (error) {
    throw copyFailure('backup', target, error);
  }
}
