import type { Config } from '../config/config.ts';
import { causeOf, Failure } from '../runtime/failure.ts';
import { refuseVanishedDatabase } from './backup-folder.ts';
import { type Connection, connect } from './connection.ts';
import { createPrivateFile, databaseFile, prepareDataFolder } from './data-folder.ts';
import { Database } from './database.ts';
import { createSchema, schemaVersionOf } from './format.ts';
import { SCHEMA_VERSION } from './migrations.ts';

/** Opens the database, and makes it if there has never been one. */
export function openDatabase(config: Config): Database {
  prepareDataFolder(config);
  refuseVanishedDatabase(config);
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
    throw new Failure(`${file} cannot be opened: ${causeOf(error)}. Check its owner and the free space.`);
  }
}

function setUp(connection: Connection): void {
  // Asked first, so that a file that is not ours is left untouched.
  const version = schemaVersionOf(connection);
  if (version > 0 && version < SCHEMA_VERSION) {
    throw new Failure(
      `${connection.name} is from an older release. Run "tdrs serve" once: it backs the database up and upgrades it.`,
    );
  }
  connection.pragma('journal_mode = WAL');
  // Rarely, because under heavy writing the Checkpointer does most of it first.
  connection.pragma('wal_autocheckpoint = 4000');
  // The WAL grows while a backup holds its snapshot, and should not stay that large.
  connection.pragma(`journal_size_limit = ${64 * 1024 * 1024}`);
  // Under WAL the default is NORMAL, which can lose the last commits in a power cut.
  connection.pragma('synchronous = FULL');
  connection.pragma('foreign_keys = ON');
  connection.pragma('secure_delete = ON');
  connection.pragma('temp_store = MEMORY');
  if (version === 0) connection.transaction(() => schemaVersionOf(connection) || createSchema(connection)).immediate();
  // From here on the write queue does the waiting.
  connection.pragma('busy_timeout = 2');
}
