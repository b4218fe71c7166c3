// A temporary copy of the project, and the process that runs tests in it.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT } from '../support/docs.ts';

const NOT_COPIED = ['.git', 'node_modules', 'dist', 'coverage', 'data', 'tdrs.toml'];
/** For importing the server, on a busy machine. */
const START_LIMIT = 90_000;

export class Copy {
  root = mkdtempSync(join(tmpdir(), 'tdrs-mutants-'));
  #originals = new Map();
  #changed = new Set();
  #running = join(this.root, 'running');
  #child;
  #bail;

  constructor() {
    for (const name of readdirSync(ROOT).filter((name) => !NOT_COPIED.includes(name)))
      cpSync(join(ROOT, name), join(this.root, name), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(this.root, 'node_modules'));
    mkdirSync(join(this.root, 'tmp'));
    // Packaging each mutant would take too long, so a test is skipped when it starts the executable.
    const file = 'test/support/executable.ts';
    const names = [...this.read(file).matchAll(/^export (?:async )?\w+ (\w+)/gm)].map(([, name]) => name);
    const stubs = names.map((name) => `export const ${name} = () => TestRunner.getCurrentTest().context.skip();`);
    writeFileSync(join(this.root, file), ["import { TestRunner } from 'vitest';", ...stubs].join('\n'));
  }

  read(file) {
    return readFileSync(join(this.root, file), 'utf8');
  }

  change(file, edit) {
    if (!file.startsWith('src/registry/')) throw new Error(`${file} must not be mutated: it may delete real files`);
    this.#originals.set(file, this.read(file));
    this.#write(file, edit(this.read(file)));
  }

  restore() {
    for (const [file, source] of this.#originals) this.#write(file, source);
    this.#originals.clear();
  }

  #write(file, source) {
    writeFileSync(join(this.root, file), source);
    this.#changed.add(file);
  }

  /**
   * Runs `files`, each with its `testIds` or whole. If a test outlasts `limitOf` its id, or ends its process, this
   * resolves with that id as `stuck`.
   */
  async run(files, { bail, limitOf }) {
    if (!this.#child?.connected || bail !== this.#bail) await this.#start(bail);
    writeFileSync(this.#running, ` ${Date.now()}`);
    const reply = new Promise((resolve) => this.#child.once('message', resolve));
    this.#child.send({ files, changed: [...this.#changed] });
    this.#changed.clear();
    while (true) {
      const result = await Promise.race([reply, sleep(250)]);
      const [id, since] = readFileSync(this.#running, 'utf8').split(' ');
      const hasCrashed = result?.tests.some((test) => test.id === id && test.state === 'pending');
      if (result && (!hasCrashed || result.tests.some(({ state }) => state === 'failed'))) return result;
      if (result || !this.#child.connected || Date.now() - since > (id ? limitOf(id) : START_LIMIT)) {
        this.#stop();
        return { tests: [], broken: [], stuck: id };
      }
    }
  }

  async #start(bail) {
    this.#stop();
    this.#bail = bail;
    const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('TDRS_')));
    this.#child = fork(join(this.root, 'test/mutants/vitest-process.ts'), [bail ? '1' : '0'], {
      cwd: this.root,
      // A process group of its own, which ends with whatever a test has started.
      detached: true,
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      execArgv: ['--max-old-space-size=2048'],
      env: {
        ...env,
        NODE_ENV: 'test',
        TMPDIR: join(this.root, 'tmp'),
        NODE_COMPILE_CACHE: join(this.root, 'cache/compiled'),
        MUTANTS_REACHED: join(this.root, 'reached'),
        MUTANTS_RUNNING: this.#running,
      },
    });
    const [answer] = await Promise.race([once(this.#child, 'message'), once(this.#child, 'exit')]);
    if (answer !== 'ready') throw new Error('vitest did not start in the copy');
  }

  #stop() {
    if (this.#child?.connected) process.kill(-this.#child.pid, 'SIGKILL');
    this.#child = undefined;
  }

  remove() {
    this.#stop();
    rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }
}
