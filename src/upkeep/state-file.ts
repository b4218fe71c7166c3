import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config.ts';
import { writeAtomically } from '../runtime/files.ts';

const RESERVED_LENGTH = 12_000;

/** What the server notes beside the database, because that may be the trouble, and no restore may bring it back. */
export class StateFile<State> {
  readonly #path: string;
  #written: string | undefined;

  constructor({ server }: Config, name: string) {
    this.#path = join(server.data_dir, name);
  }

  read(): State | undefined {
    try {
      return JSON.parse(readFileSync(this.#path, 'utf8'));
    } catch {
      return undefined;
    }
  }

  /** Only if it has changed. If that fails, the next call tries again. */
  write(state: State): void {
    const text = JSON.stringify(state).padEnd(RESERVED_LENGTH);
    if (text === this.#written) return;
    for (const write of [() => writeAtomically(this.#path, text), () => this.#overwrite(text.trimEnd())]) {
      try {
        write();
        this.#written = text;
        return;
      } catch {}
    }
  }

  remove(): void {
    rmSync(this.#path, { force: true });
  }

  /** On a full disk, the room that the file has is still there. */
  #overwrite(text: string): void {
    const spaces = ' '.repeat(statSync(this.#path).size - Buffer.byteLength(text));
    writeFileSync(this.#path, text + spaces, { flag: 'r+' });
  }
}
