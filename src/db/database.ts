import { EventEmitter } from 'node:events';
import type { Statement } from 'better-sqlite3';
import { Checkpointer } from './checkpointer.ts';
import type { Connection } from './connection.ts';
import { ReadQueue } from './read-queue.ts';
import { columnName, type Parameter, type Query } from './sql.ts';
import { ThreadPool } from './thread-pool.ts';
import { WriteQueue } from './write-queue.ts';

export type Values = Record<string, Parameter | undefined>;

/** SQLite's booleans. */
export type Flag = 0 | 1;

export const flag = (value: unknown): Flag => (value ? 1 : 0);

/** Thrown when work that began as a read turns out to need a write. */
const WRITE_NEEDED = new Error('A write was attempted outside db.write');

/** The open database: prepared statements, and the two ways to run work in a transaction. */
export class Database {
  readonly connection: Connection;
  readonly writes: WriteQueue;
  /** `queued` says that the outbox has gained an entry, once the transaction in progress commits. */
  readonly events: EventEmitter<{ queued: [] }> = new EventEmitter();
  readonly #statements = new Map<string, Statement<Parameter[]>>();
  readonly #generatedSql = new Map<string, string>();
  /** Two, so that one search that matches everybody does not hold up the quick ones. */
  readonly #readers = new ThreadPool('sql-worker', 2, 'searches');
  readonly #checkpointer: Checkpointer;
  readonly #reads = new ReadQueue((work) => this.#inSnapshot(work));
  #reading = false;

  constructor(connection: Connection) {
    this.connection = connection;
    this.#checkpointer = new Checkpointer(connection.name);
    this.writes = new WriteQueue(connection, (sql) => this.#prepare(sql).run());
  }

  /** Runs synchronous work in a transaction, and resolves once that is on disk. If it throws, nothing changes. */
  write<T>(work: () => T): Promise<T> {
    this.#checkpointer.noteWrite();
    return this.writes.add(work);
  }

  /** For one long write in a process or thread that serves nobody, and so may simply wait for the lock. */
  writeAlone(work: () => void): void {
    this.connection.pragma('busy_timeout = 30000');
    this.connection.transaction(work).immediate();
  }

  /** Runs synchronous work on one snapshot. Should it try to change something, it is run again as a write. */
  read<T>(work: () => T): Promise<T> {
    return this.#reads.add(() => {
      try {
        return work();
      } catch (error) {
        if (error === WRITE_NEEDED) return this.write(work);
        throw error;
      }
    });
  }

  /** The rows of several queries, from one snapshot. Long ones run on another thread. */
  async snapshot<Results extends unknown[][]>(queries: Query[], { isLong }: { isLong: boolean }): Promise<Results> {
    const run = (): unknown[][] => queries.map(({ sql, parameters }) => this.all(sql, ...parameters));
    return (await (isLong
      ? this.#readers.run('query', { file: this.connection.name, queries })
      : this.read(run))) as Results;
  }

  get<Row>(sql: string, ...parameters: Parameter[]): Row | undefined {
    return this.#prepare(sql).get(...parameters) as Row | undefined;
  }

  all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.#prepare(sql).all(...parameters) as Row[];
  }

  /** The first column of the first row. */
  value<T extends Parameter>(sql: string, ...parameters: Parameter[]): T | undefined {
    const row = this.get<Record<string, T>>(sql, ...parameters);
    return row && Object.values(row)[0];
  }

  /** Returns how many rows changed. */
  run(sql: string, ...parameters: Parameter[]): number {
    return this.#change(sql, parameters).changes;
  }

  /** Returns the new row's id. */
  insert(table: string, values: Values): number {
    const { sql, parameters } = this.#generate(`insert ${table}`, values, (names) => {
      return `INSERT INTO ${table} (${names.join(', ')}) VALUES (${names.map(() => '?').join(', ')})`;
    });
    return Number(this.#change(sql, parameters).lastInsertRowid);
  }

  /** Changes a row, and the object that was read from it. */
  update<Row extends { id: number }>(table: string, row: Row, changes: Partial<Row>): void {
    const { sql, parameters } = this.#generate(`update ${table}`, changes as Values, (names) => {
      return `UPDATE ${table} SET ${names.map((name) => `${name} = ?`).join(', ')} WHERE id = ?`;
    });
    this.#change(sql, [...parameters, row.id]);
    Object.assign(row, changes);
  }

  async close(): Promise<void> {
    // The main connection closes last, so that it moves the WAL into the database file.
    await Promise.all([this.#readers.close(), this.#checkpointer.close()]);
    this.connection.close();
  }

  #inSnapshot(work: () => void): void {
    this.#prepare('BEGIN').run();
    this.#reading = true;
    try {
      work();
    } finally {
      this.#reading = false;
      if (this.connection.inTransaction) this.#prepare('COMMIT').run();
    }
  }

  #change(sql: string, parameters: Parameter[]): { changes: number; lastInsertRowid: number | bigint } {
    if (this.#reading || !this.connection.inTransaction) throw WRITE_NEEDED;
    return this.#prepare(sql).run(...parameters);
  }

  #generate(
    kind: string,
    values: Values,
    write: (names: string[]) => string,
  ): { sql: string; parameters: Parameter[] } {
    const properties = Object.keys(values).filter((property) => values[property] !== undefined);
    const shape = `${kind} ${properties}`;
    let sql = this.#generatedSql.get(shape);
    if (!sql) {
      sql = write(properties.map(columnName));
      this.#generatedSql.set(shape, sql);
    }
    return { sql, parameters: properties.map((property) => values[property] as Parameter) };
  }

  #prepare(sql: string): Statement<Parameter[]> {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.connection.prepare(sql);
      this.#statements.set(sql, statement);
    }
    return statement;
  }
}
