import { connect } from '../db/connection.ts';
import { HASHING_THREADS, hashPassword } from '../registry/secrets/hashing.ts';
import type { Progress } from '../runtime/progress.ts';
import type { Column } from './csv-header.ts';
import type { CsvRow } from './csv-read.ts';

/** The rows between checking and writing, in a temporary database so that memory does not grow with the file. */
export class Staging implements Disposable {
  readonly #connection = connect('').exec(`
    PRAGMA cache_size = -2000;
    CREATE TABLE rows (line INTEGER PRIMARY KEY, cells TEXT, password TEXT, hash TEXT);
    CREATE TABLE seen (value TEXT PRIMARY KEY, line INTEGER) WITHOUT ROWID;
    BEGIN`);
  readonly #add = this.#connection.prepare("INSERT INTO rows VALUES (?, ?, nullif(?, ''), NULL)");
  readonly #see = this.#connection.prepare(
    'INSERT INTO seen VALUES (?, ?) ON CONFLICT DO UPDATE SET line = line RETURNING line',
  );

  add({ line, cells }: CsvRow): void {
    this.#add.run(line, JSON.stringify({ ...cells, password: '' }), cells.password);
  }

  /** The first line that had this value in this column. */
  firstLineWith(column: Column, value: string, line: number): number {
    return this.#see.pluck().get(`${column} ${value}`, line) as number;
  }

  async hashPasswords(progress: Progress): Promise<void> {
    const next = this.#connection.prepare<[number], { line: number; password: string }>(
      'SELECT line, password FROM rows WHERE line > ? AND password IS NOT NULL ORDER BY line LIMIT 1',
    );
    const store = this.#connection.prepare('UPDATE rows SET hash = ?, password = NULL WHERE line = ?');
    let [taken, done] = [0, 0];
    const work = async (): Promise<void> => {
      for (let row = next.get(taken); row; row = next.get(taken)) {
        taken = row.line;
        store.run(await hashPassword(row.password), row.line);
        progress('Hashing passwords', ++done);
      }
    };
    await Promise.all(Array.from({ length: HASHING_THREADS }, work));
  }

  rows(): IterableIterator<{ line: number; cells: string; hash: string | null }> {
    return this.#connection.prepare<[], never>('SELECT line, cells, hash FROM rows ORDER BY line').iterate();
  }

  [Symbol.dispose](): void {
    this.#connection.close();
  }
}
