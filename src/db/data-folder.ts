import { accessSync, closeSync, constants, existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { giveToFolderOwner, makeFolder } from '../runtime/files.ts';
import { loadAddon } from './addon.ts';
import { type Connection, connect, isBusy, withConnection } from './connection.ts';

export function databaseFile({ server }: Config): string {
  return join(server.data_dir, 'tdrs.db');
}

export function dataFolderOf({ config }: { config: Config }): string {
  return config.server.data_dir;
}

/** For verbs that work on what is there: a missing database means a wrong --config, and must not be made. */
export function existingDatabaseFile(config: Config): string {
  const file = databaseFile(config);
  if (existsSync(config.server.data_dir)) prepareDataFolder(config);
  if (!existsSync(file))
    throw new OperatorError(`There is no database at ${file}. Check --config, or run "tdrs serve" first.`);
  return file;
}

/** Makes the data folder, and readies SQLite. */
export function prepareDataFolder({ server }: Config): void {
  try {
    makeFolder(server.data_dir, server.data_dir);
    accessSync(server.data_dir, constants.R_OK | constants.W_OK | constants.X_OK);
  } catch (error) {
    throw new OperatorError(
      `The data folder ${server.data_dir} cannot be used: ${causeOf(error)}. Run tdrs as its owner, or check data_dir in [server].`,
    );
  }
  // SQLite's temporary files hold our data too, and the system's folder for them may not be writable.
  process.env.SQLITE_TMPDIR ??= server.data_dir;
  loadAddon(server.native_dir ?? join(server.data_dir, 'native'));
}

/** SQLite would make a new file readable by all. Its -wal and -shm files inherit the mode set here. */
export function createPrivateFile(file: string): void {
  try {
    // An existing file is not even opened: closing it would drop this process's SQLite locks on it.
    closeSync(openSync(file, 'wx', 0o600));
    giveToFolderOwner(file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') {
      throw new OperatorError(`${file} cannot be written: ${causeOf(error)}.`);
    }
  }
}

const lockFile = ({ server }: Config): string => join(server.data_dir, 'tdrs.lock');

/** Whether a server, or other work, has claimed the data folder. */
export function isClaimed(config: Config): boolean {
  if (!existsSync(lockFile(config))) return false;
  prepareDataFolder(config);
  try {
    withConnection(lockFile(config), { readonly: true, timeout: 0 }, (lock) => lock.pragma('schema_version'));
    return false;
  } catch (error) {
    return isBusy(error);
  }
}

/**
 * Claims the data folder for one server, or for work that no server may overlap.
 * The lock is the operating system's, so it ends with the process however that ends.
 */
export function claimDataFolder(config: Config, advice: string): Disposable {
  prepareDataFolder(config);
  const file = lockFile(config);
  createPrivateFile(file);
  let lock: Connection | undefined;
  try {
    // Long enough for another process that only looks.
    lock = connect(file, { timeout: 100 });
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    lock?.close();
    if (isBusy(error))
      throw new OperatorError(`A tdrs server is already running on ${config.server.data_dir}. ${advice}`);
    throw new OperatorError(`${file} cannot be locked: ${causeOf(error)}. Check its owner.`);
  }
  return { [Symbol.dispose]: () => void lock.close() };
}
