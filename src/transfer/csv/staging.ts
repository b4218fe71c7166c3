import { connect } from '../../db/connection.ts';
import { HASHING_THREADS } from '../../registry/secrets/hashing.ts';
import type { Progress } from '../../runtime/progress.ts';
import type { Column } from './columns.ts';
import type { Claim } from './verdict.ts';

const CONFLICTS = `SELECT name, json_group_array(line) FROM claims GROUP BY name, value
  HAVING count(*) > 1 AND max(is_alone) ORDER BY min(rowid)`;

/** The rows between checking and writing, in a temporary database so that memory does not grow with the file. */
export class Staging implements Disposable {
  readonly #connection = connect('').exec(`
    PRAGMA cache_size = -8000;
    PRAGMA journal_mode = OFF;
    CREATE TABLE rows (line INTEGER PRIMARY KEY, json TEXT, hash TEXT);
    CREATE TABLE claims (line INTEGER, name TEXT, value TEXT, is_alone INTEGER);
    CREATE TABLE counts (text TEXT PRIMARY KEY, count INTEGER) WITHOUT ROWID;
    BEGIN`);
  readonly #add = this.#connection.prepare('INSERT INTO rows VALUES (?, ?, ?)');
  readonly #claim = this.#connection.prepare('INSERT INTO claims VALUES (?, ?, ?, ?)');
  readonly #count = this.#connection
    .prepare('INSERT INTO counts VALUES (?, 1) ON CONFLICT DO UPDATE SET count = count + 1 RETURNING count')
    .pluck();
  /** By line. That database can spill to disk, so passwords and fast hashes stay out of it. */
  readonly #hashings = new Map<number, () => Promise<string>>();

  /** Until `hashPasswords` has run, a row with a password has a stand-in for its hash, which is all that a preview needs. */
  add(line: number, json: string, makeHash: (() => Promise<string>) | undefined): void {
    this.#add.run(line, json, makeHash ? 'not hashed yet' : null);
    if (makeHash) this.#hashings.set(line, makeHash);
  }

  /** An empty value claims nothing. */
  claim(line: number, claims: Claim[]): void {
    for (const [column, value, isAlone] of claims) if (value) this.#claim.run(line, column, value, Number(isAlone));
  }

  /** The lines of each conflict, in order. */
  *conflicts(): Generator<[column: Column, lines: number[]]> {
    for (const [column, json] of this.#connection.prepare<[], [Column, string]>(CONFLICTS).raw().iterate())
      yield [column, (JSON.parse(json) as number[]).sort((a, b) => a - b)];
  }

  occurrenceOf(text: string): number {
    return this.#count.get(text) as number;
  }

  async hashPasswords(isLeftOut: (line: number) => boolean, progress: Progress): Promise<void> {
    const store = this.#connection.prepare('UPDATE rows SET hash = ? WHERE line = ?');
    const waiting = this.#hashings.entries();
    let done = 0;
    const work = async (): Promise<void> => {
      for (const [line, makeHash] of waiting) {
        if (!isLeftOut(line)) store.run(await makeHash(), line);
        progress('Hashing passwords', ++done);
      }
    };
    await Promise.all(Array.from({ length: HASHING_THREADS }, work));
  }

  rows(): IterableIterator<[line: number, json: string, hash: string | null]> {
    return this.#connection.prepare<[], never>('SELECT line, json, hash FROM rows ORDER BY line').raw().iterate();
  }

  [Symbol.dispose](): void {
    this.#connection.close();
  }
}
