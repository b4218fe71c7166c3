import type { Statement } from 'better-sqlite3';
import { task } from '../threads/threads.ts';
import { type Connection, connect } from './connection.ts';
import type { Query } from './sql.ts';

// Each belongs to one thread, which ends before its database is closed.
let connection: Connection | undefined;
const statements = new Map<string, Statement>();

/** A small cache, because a long query reads most pages only once. */
const READER_SETTINGS = 'PRAGMA temp_store = MEMORY; PRAGMA cache_size = -2000';

function checkpoint(file: string): void {
  connection ??= connect(file, { fileMustExist: true }).exec('PRAGMA synchronous = FULL');
  connection.pragma('wal_checkpoint(PASSIVE)');
}

function query({ file, queries }: { file: string; queries: Query[] }): unknown[][] {
  connection ??= connect(file, { readonly: true }).exec(READER_SETTINGS);
  const reader = connection.exec('BEGIN');
  try {
    return queries.map(({ sql, parameters }) => {
      const statement = statements.get(sql) ?? reader.prepare(sql);
      statements.set(sql, statement);
      return statement.all(parameters);
    });
  } finally {
    if (reader.inTransaction) reader.exec('COMMIT');
  }
}

export const checkpointTask = task({
  name: 'checkpoint',
  load: async () => checkpoint,
  entryPoint: 'sql-worker',
  pool: { size: 1, what: 'checkpoints' },
  isLowPriority: true,
});

export const queryTask = task({
  name: 'query',
  load: async () => query,
  entryPoint: 'sql-worker',
  // Two, so that one search that matches everybody does not hold up the quick ones.
  pool: { size: 2, what: 'searches' },
  isLowPriority: true,
});
