import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config.ts';
import { writeAtomically } from '../runtime/files.ts';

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

  /** Only if it has changed. A full disk is reported elsewhere, and the next call tries again. */
  write(state: State): void {
    const text = JSON.stringify(state);
    try {
      if (text !== this.#written) writeAtomically(this.#path, text);
      this.#written = text;
    } catch {}
  }

  remove(): void {
    rmSync(this.#path, { force: true });
  }
}
