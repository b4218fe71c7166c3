import { connect } from '../../db/connection.ts';
import { HASHING_THREADS } from '../../registry/secrets/hashing.ts';
import type { Progress } from '../../runtime/progress.ts';

/** The rows between checking and writing, in a temporary database so that memory does not grow with the file. */
export class Staging implements Disposable {
  readonly #connection = connect('').exec(`
    PRAGMA cache_size = -8000;
    PRAGMA journal_mode = OFF;
    CREATE TABLE rows (line INTEGER PRIMARY KEY, plan TEXT, hash TEXT);
    CREATE TABLE seen (value TEXT PRIMARY KEY, line INTEGER) WITHOUT ROWID;
    BEGIN`);
  readonly #add = this.#connection.prepare('INSERT INTO rows VALUES (?, ?, NULL)');
  readonly #see = this.#connection.prepare('INSERT OR IGNORE INTO seen VALUES (?, ?)');
  readonly #seen = this.#connection.prepare('SELECT line FROM seen WHERE value = ?').pluck();
  readonly #count = this.#connection
    .prepare('INSERT INTO seen VALUES (?, 1) ON CONFLICT DO UPDATE SET line = line + 1 RETURNING line')
    .pluck();
  /** By line. That database can spill to disk, so passwords and fast hashes stay out of it. */
  readonly #hashings = new Map<number, () => Promise<string>>();

  add(line: number, plan: unknown, makeHash: (() => Promise<string>) | undefined): void {
    this.#add.run(line, JSON.stringify(plan));
    if (makeHash) this.#hashings.set(line, makeHash);
  }

  /** The first line that had this value in this column. */
  firstLineWith(column: string, value: string, line: number): number {
    const key = `${column} ${value}`;
    return this.#see.run(key, line).changes > 0 ? line : (this.#seen.get(key) as number);
  }

  occurrenceOf(text: string): number {
    return this.#count.get(` ${text}`) as number;
  }

  async hashPasswords(progress: Progress): Promise<void> {
    const store = this.#connection.prepare('UPDATE rows SET hash = ? WHERE line = ?');
    const waiting = this.#hashings.entries();
    let done = 0;
    const work = async (): Promise<void> => {
      for (const [line, makeHash] of waiting) {
        store.run(await makeHash(), line);
        progress('Hashing passwords', ++done);
      }
    };
    await Promise.all(Array.from({ length: HASHING_THREADS }, work));
  }

  rows(): IterableIterator<[line: number, plan: string, hash: string | null]> {
    return this.#connection.prepare<[], never>('SELECT line, plan, hash FROM rows ORDER BY line').raw().iterate();
  }

  [Symbol.dispose](): void {
    this.#connection.close();
  }
}
