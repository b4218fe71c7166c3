import type { Config } from '../config/config.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { syncFolder } from '../runtime/files.ts';
import { type Connection, connect, withConnection } from './connection.ts';
import { createPrivateFile, databaseFile, existingDatabaseFile, prepareDataFolder } from './data-folder.ts';
import { Database } from './database.ts';
import { createSchema, schemaVersionOf } from './format.ts';
import { SCHEMA_VERSION } from './migrations.ts';

/** `prepareDatabase` decides whether one may be made. */
export function createDatabase(config: Config): void {
  prepareDataFolder(config);
  const file = databaseFile(config);
  createPrivateFile(file);
  try {
    withConnection(file, {}, (connection) => {
      setUp(connection);
      connection.transaction(() => schemaVersionOf(connection) || createSchema(connection)).immediate();
    });
    syncFolder(config.server.data_dir);
  } catch (error) {
    throw openingFailure(file, error);
  }
}

export function openDatabase(config: Config): Database {
  const file = existingDatabaseFile(config);
  let connection: Connection | undefined;
  try {
    connection = connect(file);
    // Asked first, so that a file that is not ours is left untouched.
    if (schemaVersionOf(connection) < SCHEMA_VERSION)
      throw new OperatorError(
        `${file} is from an older release. Run "tdrs serve" once: it backs the database up and upgrades it.`,
      );
    setUp(connection);
    // The write queue does the waiting.
    connection.pragma('busy_timeout = 0');
    return new Database(connection);
  } catch (error) {
    connection?.close();
    throw openingFailure(file, error);
  }
}

export function openingFailure(file: string, error: unknown): OperatorError {
  if (error instanceof OperatorError) return error;
  return new OperatorError(`${file} cannot be opened: ${causeOf(error)}. Check its owner and the free space.`);
}

/** There is no journal_size_limit: it would cut off the end of a WAL that Litestream has yet to copy. */
function setUp(connection: Connection): void {
  connection.pragma('journal_mode = WAL');
  // Rarely, because under heavy writing the Checkpointer does most of it first.
  connection.pragma('wal_autocheckpoint = 4000');
  // Under WAL the default is NORMAL, which can lose the last commits in a power cut.
  connection.pragma('synchronous = FULL');
  connection.pragma('foreign_keys = ON');
  connection.pragma('secure_delete = ON');
  connection.pragma('temp_store = MEMORY');
}
