import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Config } from '../config/config.ts';
import { refuseOnCopy, unstaged } from '../config/staging.ts';
import { databaseFile } from '../db/data-folder.ts';
import { OperatorError } from '../runtime/errors.ts';
import { isInside, readStart } from '../runtime/files.ts';

/** A file is replaced only by one of the same kind, so that a mistyped name destroys nothing. */
export function checkOutputFile(config: Config, path: string, kind: string, begins: RegExp): string {
  const file = resolve(path);
  if (!existsSync(file)) return file;
  if (realpathSync(file).replace(/-(wal|shm)$/, '') === realpathSync(databaseFile(config))) {
    throw new OperatorError(`${file} is the live database. Choose another name.`);
  }
  if (!isPrivate(config, file)) refuseOnCopy(config, 'replaces no file outside its data folder');
  const stats = statSync(file);
  if (stats.isFile() && (stats.size === 0 || begins.test(readStart(file, 64 * 1024).toString('latin1')))) return file;
  throw new OperatorError(`${file} exists and is not ${kind}, so it was left alone. Choose another name.`);
}

/** Whether no other server can have this file too. On a clone, a cron job still names the live server's. */
export function isPrivate(config: Config, file: string): boolean {
  const [folder, { data_dir }] = [dirname(file), config.server];
  const isInData = existsSync(folder) && isInside(realpathSync(data_dir), realpathSync(folder));
  return isInData && !isInside(unstaged(config).backup.dir, file);
}
