// The entry point of the threads that only run SQL. It is separate from worker.ts, so that they need little memory.

import { type Connection, connect } from './db/connection.ts';
import { Database } from './db/database.ts';
import type { Query } from './db/sql.ts';
import { serveTasks } from './db/task-server.ts';

let checkpointing: Connection | undefined;
let reader: Database | undefined;

/** A small cache, because a long query reads most pages only once. */
const READER_SETTINGS = 'PRAGMA temp_store = MEMORY; PRAGMA cache_size = -2000';

const TASKS = {
  checkpoint: (file: string): void => {
    checkpointing ??= connect(file, { fileMustExist: true }).exec('PRAGMA synchronous = FULL');
    checkpointing.pragma('wal_checkpoint(PASSIVE)');
  },
  query: ({ file, queries }: { file: string; queries: Query[] }): Promise<unknown[][]> => {
    reader ??= new Database(connect(file, { readonly: true }).exec(READER_SETTINGS));
    return reader.snapshot(queries, { isLong: false });
  },
};

export type SqlTasks = typeof TASKS;

serveTasks(TASKS);
