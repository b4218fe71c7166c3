// The door to the stored database. Only what passes here runs a feature's SQL, and it always finds today's schema.

import { statSync } from 'node:fs';
import type { Config } from '../config/config.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { hideWhileOpen, syncFolder, type TemporaryFile, temporaryFile } from '../runtime/files.ts';
import type { Progress } from '../runtime/progress.ts';
import type { Host } from '../threads/threads.ts';
import { atomically, type Connection, connect, withConnection } from './connection.ts';
import { createPrivateFile, databaseFile, existingDatabaseFile, prepareDataFolder } from './data-folder.ts';
import { Database } from './database.ts';
import { createSchema, isCurrent, schemaVersionOf } from './format.ts';
import { scratchCopy } from './snapshot.ts';
import { migratedCopyTask } from './tasks.ts';

export interface StoredFormat {
  version: number;
  isOld: boolean;
}

/** Undefined if there is no database. */
export function storedFormat(config: Config): StoredFormat | undefined {
  const file = databaseFile(config);
  try {
    if (!statSync(file, { throwIfNoEntry: false })?.size) return undefined;
    prepareDataFolder(config);
    return withConnection(file, {}, (connection) => {
      const version = schemaVersionOf(connection);
      return version === 0 ? undefined : { version, isOld: !isCurrent(connection) };
    });
  } catch (error) {
    throw openingFailure(file, error);
  }
}

/** `prepareDatabase` decides whether one may be made. */
export function createDatabase(config: Config): void {
  prepareDataFolder(config);
  const file = databaseFile(config);
  createPrivateFile(file);
  try {
    withConnection(file, {}, (connection) => {
      setUpForWriting(connection);
      atomically(connection, () => schemaVersionOf(connection) || createSchema(connection));
    });
    syncFolder(config.server.data_dir);
  } catch (error) {
    throw openingFailure(file, error);
  }
}

/**
 * For work that may write. It refuses an older database, which `prepareDatabase` must upgrade first.
 * A thread that serves nobody else can simply wait for the lock, up to `lockTimeout`. Otherwise the write queue waits.
 */
export function openDatabase({ config, threads }: Host, lockTimeout = 0): Database {
  const connection = connectIfCurrent(existingDatabaseFile(config), (connection) => {
    setUpForWriting(connection);
    connection.pragma(`busy_timeout = ${lockTimeout}`);
  });
  return new Database(connection, threads);
}

/**
 * For work that only reads. An older database stays as it is, so that its release still opens it. With `trial`, that
 * SQL runs on its copy before the upgrade, and the work may change the copy.
 */
export async function openForReading(host: Host, progress?: Progress, trial?: string): Promise<Database> {
  return openAside(host, await copyIfOld(host, progress, trial), Boolean(trial));
}

/** For work that must run in earnest, and change nothing: a private copy with today's schema. It blocks, so use a thread. */
export async function openScratchCopy(host: Host, progress: Progress): Promise<Database> {
  return openAside(host, (await copyIfOld(host, progress)) ?? scratchCopy(host.config, progress), true);
}

/** Takes no write lock on the live database. */
function openAside(host: Host, given: TemporaryFile | undefined, mayChangeCopy: boolean): Database {
  using opening = new DisposableStack();
  const copy = opening.use(given);
  // The copy is about to lose its name, so it can have no journal beside it.
  const writable = ['journal_mode = MEMORY', 'synchronous = OFF', 'foreign_keys = ON'];
  const pragmas = copy && mayChangeCopy ? writable : ['query_only = ON'];
  const connection = connectIfCurrent(copy?.path ?? databaseFile(host.config), (connection) => {
    for (const pragma of pragmas) connection.pragma(pragma);
  });
  if (copy) hideWhileOpen(copy);
  return new Database(connection, host.threads, opening.move());
}

/** For the rules to read through a connection that its owner closes. It must have today's schema. */
export function readThrough({ threads }: Host, connection: Connection): Database {
  return new Database(connection, threads);
}

/** What is read in the place of an older database: a private copy with today's schema. */
export async function copyIfOld(
  { config, threads }: Host,
  progress?: Progress,
  prelude?: string,
): Promise<TemporaryFile | undefined> {
  const file = existingDatabaseFile(config);
  const format = storedFormat(config);
  if (!format) throw new OperatorError(`${file} is empty. Run "tdrs serve" first, or restore a backup.`);
  return format.isOld
    ? temporaryFile(await threads.run(migratedCopyTask, { config, prelude }, { progress }))
    : undefined;
}

function connectIfCurrent(file: string, setUp: (connection: Connection) => void): Connection {
  let connection: Connection | undefined;
  try {
    connection = connect(file, { fileMustExist: true });
    // Asked first, so that a file that is not ours is left untouched.
    if (!isCurrent(connection))
      throw new OperatorError(
        `${file} is from an older release. Run "tdrs serve" once: it backs the database up and upgrades it.`,
      );
    setUp(connection);
    return connection;
  } catch (error) {
    connection?.close();
    throw openingFailure(file, error);
  }
}

function openingFailure(file: string, error: unknown): OperatorError {
  if (error instanceof OperatorError) return error;
  return new OperatorError(`${file} cannot be opened: ${causeOf(error)}. Check its owner and the free space.`);
}

/** There is no journal_size_limit: it would cut off the end of a WAL that Litestream has yet to copy. */
function setUpForWriting(connection: Connection): void {
  connection.pragma('journal_mode = WAL');
  // Rarely, because under heavy writing the Checkpointer does most of it first.
  connection.pragma('wal_autocheckpoint = 4000');
  // Under WAL the default is NORMAL, which can lose the last commits in a power cut.
  connection.pragma('synchronous = FULL');
  connection.pragma('foreign_keys = ON');
  connection.pragma('secure_delete = ON');
  connection.pragma('temp_store = MEMORY');
}
