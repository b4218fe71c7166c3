import { join } from 'node:path';
import type { Config } from '../config/config.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import type { TemporaryFile } from '../runtime/files.ts';
import { freeBytesIn, partialFile } from '../runtime/files.ts';
import { lowerThreadPriority } from '../runtime/priority.ts';
import type { Progress } from '../runtime/progress.ts';
import type { TaskContext } from '../threads/threads.ts';
import { withConnection } from './connection.ts';
import { databaseFile } from './data-folder.ts';
import { schemaVersionOf } from './format.ts';
import { migrate } from './migrate.ts';

/** What the server needs for its own writes meanwhile. */
const SPARE_BYTES = 8 * 1024 * 1024;

export function hasRoomForSnapshot(config: Config): boolean {
  const sql =
    'SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size';
  // Not read-only, because only a writer can undo what a power cut has left in a journal.
  const size = withConnection(databaseFile(config), { fileMustExist: true }, (live) => live.prepare(sql).pluck().get());
  return freeBytesIn(config.server.data_dir) > Number(size) + SPARE_BYTES;
}

/**
 * A private copy of the database for slow work. While anyone reads the live one, its WAL cannot start over: it grows,
 * and Litestream holds up the writes. So that read is kept short, on a local disk and at full priority.
 */
export function takeSnapshot(config: Config, folder: string = config.server.data_dir): TemporaryFile {
  const snapshot = partialFile(join(folder, 'snapshot'));
  try {
    withConnection(databaseFile(config), { readonly: true }, (live) => {
      schemaVersionOf(live);
      live.pragma('synchronous = OFF');
      live.prepare('VACUUM INTO ?').run(snapshot.path);
    });
  } catch (error) {
    snapshot[Symbol.dispose]();
    throw error;
  }
  return snapshot;
}

export function scratchCopy(config: Config, progress: Progress): TemporaryFile {
  progress('Copying the database');
  try {
    return copyThenYield(config);
  } catch (error) {
    throw new OperatorError(
      `A preview works on a copy of the database. Making that in ${config.server.data_dir} failed: ${causeOf(error)}.`,
    );
  }
}

function copyThenYield(config: Config): TemporaryFile {
  if (!hasRoomForSnapshot(config)) throw new Error('the data folder has no room for it');
  const snapshot = takeSnapshot(config);
  lowerThreadPriority();
  return snapshot;
}

export interface CopyOrder {
  config: Config;
  /** SQL that runs on the copy before it is upgraded. */
  prelude?: string;
}

/** Returns its path. */
export function migratedCopy({ config, prelude = '' }: CopyOrder, { now, progress }: TaskContext): string {
  try {
    progress('Copying the older database');
    using making = new DisposableStack();
    const { path } = making.use(copyThenYield(config));
    progress('Upgrading the copy');
    withConnection(path, {}, (copy) => migrate(copy.exec(prelude), now(), config));
    making.move();
    return path;
  } catch (error) {
    throw new OperatorError(
      `${databaseFile(config)} is from an older release, so it is read from an upgraded copy. Making that failed: ${causeOf(error)}. The database is unchanged.`,
    );
  }
}
