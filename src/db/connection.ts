import Sqlite from 'better-sqlite3';
import { causeOf, codeOf, OperatorError } from '../runtime/errors.ts';
import { fold } from '../text/fold.ts';
import { spellingsOf } from '../text/spellings.ts';
import { addon } from './addon.ts';

export type Connection = Sqlite.Database;

const TEXT_FUNCTIONS: Record<string, (text: string) => string> = {
  fold,
  spellings: (text) => spellingsOf(text).join(' '),
  // So that 4.9 comes before 4.10.
  version_order: (text) => text.replace(/\d+/g, (digits) => digits.padStart(12, '0')),
};

export function connect(file: string, options: Sqlite.Options = {}): Connection {
  // The library takes a loaded addon as well as a path, but its types do not say so.
  const connection = new Sqlite(file, { nativeBinding: addon() as string | undefined, ...options });
  for (const [name, convert] of Object.entries(TEXT_FUNCTIONS))
    connection.function(name, { deterministic: true }, (text) => convert(String(text)));
  return connection;
}

export function withConnection<T>(file: string, options: Sqlite.Options, work: (connection: Connection) => T): T {
  const connection = connect(file, options);
  try {
    return work(connection);
  } finally {
    connection.close();
  }
}

/**
 * One transaction on a bare connection, which waits for the lock; inside another, a savepoint. Whoever has a `Database`
 * begins with its `write` instead.
 */
export function atomically<T>(connection: Connection, work: () => T): T {
  return connection.transaction(work).immediate();
}

/** The advice depends on where the fault is: in the database, or at the target. */
export function copyFailure(what: string, target: string, error: unknown): OperatorError {
  if (error instanceof OperatorError) return error;
  const advice = codeOf(error).startsWith('SQLITE_CORRUPT')
    ? 'The database is damaged: restore a backup.'
    : codeOf(error).startsWith('SQLITE_IOERR_SHM')
      ? 'Free a little space in the data folder first.'
      : 'Check that its folder exists, is writable and has room.';
  return new OperatorError(`The ${what} to ${target} failed: ${causeOf(error)}. ${advice}`);
}

/** Another process holds the lock. */
export function isBusy(error: unknown): boolean {
  return codeOf(error).startsWith('SQLITE_BUSY');
}

/** The disk, not the statement, is at fault. */
export function isStorageError(error: unknown): boolean {
  return /^SQLITE_(FULL|IOERR|READONLY|CANTOPEN)/.test(codeOf(error));
}
