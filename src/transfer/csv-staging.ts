import { connect } from '../db/connection.ts';
import { HASHING_THREADS, hashPassword } from '../registry/secrets/hashing.ts';
import type { Progress } from '../runtime/progress.ts';
import type { Column } from './csv-header.ts';
import type { CsvRow } from './csv-read.ts';

/** The rows between checking and writing, in a temporary database so that memory does not grow with the file. */
export class Staging implements Disposable {
  readonly #connection = connect('').exec(`
    PRAGMA cache_size = -2000;
    CREATE TABLE rows (line INTEGER PRIMARY KEY, cells TEXT, hash TEXT);
    CREATE TABLE seen (value TEXT PRIMARY KEY, line INTEGER) WITHOUT ROWID;
    BEGIN`);
  readonly #add = this.#connection.prepare('INSERT INTO rows VALUES (?, ?, NULL)');
  /** By line. That database can spill to disk, so they stay out of it. */
  readonly #passwords = new Map<number, string>();
  readonly #see = this.#connection.prepare(
    'INSERT INTO seen VALUES (?, ?) ON CONFLICT DO UPDATE SET line = line RETURNING line',
  );

  add({ line, cells }: CsvRow): void {
    this.#add.run(line, JSON.stringify({ ...cells, password: '' }));
    if (cells.password) this.#passwords.set(line, cells.password);
  }

  /** The first line that had this value in this column. */
  firstLineWith(column: Column, value: string, line: number): number {
    return this.#see.pluck().get(`${column} ${value}`, line) as number;
  }

  async hashPasswords(progress: Progress): Promise<void> {
    const store = this.#connection.prepare('UPDATE rows SET hash = ? WHERE line = ?');
    const waiting = this.#passwords.entries();
    let done = 0;
    const work = async (): Promise<void> => {
      for (const [line, password] of waiting) {
        store.run(await hashPassword(password), line);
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
