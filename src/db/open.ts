import { existsSync } from 'node:fs';
import type { Config } from '../config/config.ts';
import { causeOf, Failure } from '../runtime/failure.ts';
import { type Connection, connect } from './connection.ts';
import { createPrivateFile, databaseFile, prepareDataFolder } from './data-folder.ts';
import { Database } from './database.ts';
import { createSchema, schemaVersionOf } from './format.ts';

/** Opens the database, and makes it if there is none. */
export function openDatabase(config: Config): Database {
  prepareDataFolder(config);
  const file = databaseFile(config);
  createPrivateFile(file);
  let connection: Connection | undefined;
  try {
    connection = connect(file);
    setUp(connection);
    return new Database(connection);
  } catch (error) {
    connection?.close();
    if (error instanceof Failure) throw error;
    throw new Failure(
      `${file} cannot be opened: ${causeOf(error)}. Check its owner and the free space, or restore a backup.`,
    );
  }
}

/** For verbs that only look: a missing database means a wrong --config, and must not be made. */
export function openExistingDatabase(config: Config): Database {
  const file = databaseFile(config);
  if (!existsSync(file))
    throw new Failure(`There is no database at ${file}. Check --config, or run "tdrs serve" first.`);
  return openDatabase(config);
}

function setUp(connection: Connection): void {
  // Asked first, so that a file that is not ours is left untouched.
  const version = schemaVersionOf(connection);
  connection.pragma('journal_mode = WAL');
  // Under WAL the default is NORMAL, which can lose the last commits in a power cut.
  connection.pragma('synchronous = FULL');
  connection.pragma('foreign_keys = ON');
  connection.pragma('secure_delete = ON');
  connection.pragma('temp_store = MEMORY');
  if (version === 0) connection.transaction(() => schemaVersionOf(connection) || createSchema(connection)).immediate();
  // From here on the write queue does the waiting.
  connection.pragma('busy_timeout = 2');
}
