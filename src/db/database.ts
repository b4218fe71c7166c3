import { EventEmitter } from 'node:events';
import type { Statement } from 'better-sqlite3';
import { UnknownOutcome } from '../runtime/errors.ts';
import { ThreadLost } from '../threads/thread.ts';
import type { Task, TaskRunner, Watch } from '../threads/threads.ts';
import { Checkpointer } from './checkpointer.ts';
import { type Connection, isStorageError } from './connection.ts';
import { ReadQueue } from './read-queue.ts';
import { columnName, type Parameter, type Query } from './sql.ts';
import { queryTask } from './sql-tasks.ts';
import { WriteQueue } from './write-queue.ts';

export type RowValues = Record<string, Parameter | undefined>;

/** SQLite's booleans. */
export type Flag = 0 | 1;

export const flag = (value: unknown): Flag => (value ? 1 : 0);

/** Work tried to change something, and was not inside `write`. */
export class NotWriting extends Error {}

/** The open database: prepared statements, and the two ways to run work in a transaction, `read` and `write`. */
export class Database implements AsyncDisposable {
  readonly connection: Connection;
  readonly writes: WriteQueue;
  /** `queued` says that the outbox has gained an entry, once the transaction in progress commits. */
  readonly events: EventEmitter<{ queued: [] }> = new EventEmitter();
  readonly #statements = new Map<string, Statement<Parameter[]>>();
  readonly #generatedSql = new Map<string, string>();
  readonly #threads: TaskRunner;
  readonly #copy: Disposable | undefined;
  readonly #checkpointer: Checkpointer;
  readonly #reads = new ReadQueue((work) => this.#inSnapshot(work));
  #reading = false;
  #lastStep: (() => void) | undefined;

  /** Only open.ts makes one. `copy` is the file, if that is a temporary one. */
  constructor(connection: Connection, threads: TaskRunner, copy?: Disposable) {
    this.connection = connection;
    this.#threads = threads;
    this.#copy = copy;
    this.#checkpointer = new Checkpointer(connection.name, threads);
    this.writes = new WriteQueue(connection, (sql) => this.#prepare(sql).run());
  }

  /** Runs synchronous work in a transaction, and resolves once that is on disk. If it throws, nothing changes. */
  write<T>(work: () => T): Promise<T> {
    this.#checkpointer.noteWrite();
    return this.writes.add(() => this.#withLastStep(work));
  }

  /** Runs `step` when the work of this `write` is done, as a part of it. A later call replaces an earlier one. */
  finishWith(step: () => void): void {
    this.#lastStep = step;
  }

  /** Runs synchronous work on one snapshot. It cannot change anything. */
  read<T>(work: () => T): Promise<T> {
    return this.#reads.add(work);
  }

  /** Runs a task that writes with a connection of its own. The outcome has the same effects here as that of `write`. */
  async delegate<Input, Output>(task: Task<Input, Output>, input: NoInfer<Input>, watch?: Watch): Promise<Output> {
    try {
      return await this.#threads.run(task, input, watch);
    } catch (error) {
      if (error instanceof UnknownOutcome || isStorageError(error)) this.writes.storageError = error;
      throw error instanceof ThreadLost ? new UnknownOutcome(`${error.message}, so the outcome is unknown`) : error;
    } finally {
      this.events.emit('queued');
    }
  }

  /** The rows of several queries, from one snapshot. Long ones run on another thread. */
  async query<Results extends unknown[][]>(queries: Query[], { isLong }: { isLong: boolean }): Promise<Results> {
    const run = (): unknown[][] => queries.map(({ sql, parameters }) => this.all(sql, ...parameters));
    const file = this.connection.name;
    // Another thread could not open a temporary copy, which has no name any more.
    return (await (isLong && !this.#copy
      ? this.#threads.run(queryTask, { file, queries })
      : this.read(run))) as Results;
  }

  /** The rows of one long query. */
  async allOnThread<Row>(query: Query): Promise<Row[]> {
    return (await this.query<[Row[]]>([query], { isLong: true }))[0];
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
  insert(table: string, values: RowValues): number {
    const { sql, parameters } = this.#generate(`insert ${table}`, values, (names) => {
      return `INSERT INTO ${table} (${names.join(', ')}) VALUES (${names.map(() => '?').join(', ')})`;
    });
    return Number(this.#change(sql, parameters).lastInsertRowid);
  }

  /** Changes a row, and the object that was read from it. */
  update<Row extends { id: number }>(table: string, row: Row, changes: Partial<Row>): void {
    const { sql, parameters } = this.#generate(`update ${table}`, changes as RowValues, (names) => {
      return `UPDATE ${table} SET ${names.map((name) => `${name} = ?`).join(', ')} WHERE id = ?`;
    });
    this.#change(sql, [...parameters, row.id]);
    Object.assign(row, changes);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    // This connection closes last, so that it moves the WAL into the database file.
    await this.#threads.drain();
    this.connection.close();
    this.#copy?.[Symbol.dispose]();
  }

  #withLastStep<T>(work: () => T): T {
    try {
      const result = work();
      this.#lastStep?.();
      return result;
    } finally {
      this.#lastStep = undefined;
    }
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
    if (this.#reading || !this.connection.inTransaction)
      throw new NotWriting('A change was attempted outside db.write');
    return this.#prepare(sql).run(...parameters);
  }

  #generate(
    kind: string,
    values: RowValues,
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
