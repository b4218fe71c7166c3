import Sqlite from 'better-sqlite3';
import { codeOf } from '../runtime/failure.ts';
import { addonPath } from './addon.ts';

export type Connection = Sqlite.Database;

export function connect(file: string, options: Sqlite.Options = {}): Connection {
  return new Sqlite(file, { nativeBinding: addonPath(), ...options });
}

export function withConnection<T>(file: string, options: Sqlite.Options, work: (connection: Connection) => T): T {
  const connection = connect(file, options);
  try {
    return work(connection);
  } finally {
    connection.close();
  }
}

/** Another process holds the lock. */
export function isBusy(error: unknown): boolean {
  return codeOf(error).startsWith('SQLITE_BUSY');
}

/** The disk, not the statement, is at fault. */
export function isStorageError(error: unknown): boolean {
  return /^SQLITE_(FULL|IOERR|READONLY|CANTOPEN)/.test(codeOf(error));
}
