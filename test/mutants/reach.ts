// Learns which tests reach which mutant. Each file's answer is kept until it or the source changes.
import { hash } from 'node:crypto';
import { existsSync, globSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/docs.ts';
import { probed } from './mutants.ts';

const CACHE = join(ROOT, 'node_modules/.cache/mutants');
const INPUTS = ['src/**/*.{ts,tsx}', 'schema.sql', 'test/support/*.ts', 'test/mutants/{mutants,sql,probe}.ts'];

/** These take long, and are about the program's surroundings. Leaving a test out can only lower the share. */
const LEFT_OUT =
  /^test\/(install|surroundings|promises|limits|cli|config|client|durability\/(?!erasure)|mail\/(delivery|oauth2))/;

/** The tests that pass without a mutant, each with its `duration` and the ids that it has `reached`. */
export async function recordReach(copy, mutants, say) {
  const sources = globSync(INPUTS, { cwd: copy.root }).sort();
  const version = hash('sha256', sources.map((file) => file + copy.read(file)).join());
  const probe = join(copy.root, 'test/mutants/probe.ts');
  for (const file of new Set(mutants.flatMap(({ places }) => places.map(({ file }) => file))))
    copy.change(file, (source) => probed(source, file, mutants, probe));
  mkdirSync(CACHE, { recursive: true });

  const passed = [];
  for (const file of globSync('test/**/*.test.ts', { cwd: copy.root }).sort()) {
    if (LEFT_OUT.test(file)) continue;
    const kept = join(CACHE, hash('sha256', version + file + copy.read(file)));
    const { tests, broken, stuck } = existsSync(kept)
      ? JSON.parse(readFileSync(kept, 'utf8'))
      : await copy.run([{ file }], { bail: false, limitOf: () => 150_000 });
    const failed = tests.filter(({ state }) => state === 'failed' || state === 'flaky');
    for (const { name } of failed) say(`Left out, because it fails without a mutant: ${file}: ${name}`);
    if (broken.length > 0 || stuck !== undefined) say(`Left out, because it does not run to its end: ${file}`);
    else if (failed.length === 0) writeFileSync(kept, JSON.stringify({ tests, broken }));
    // A mock needs modules of its own, which the files of a run do not have.
    const needsOwnRun = copy.read(file).includes('vi.mock(');
    for (const test of tests.filter(({ state }) => state === 'passed'))
      passed.push({ ...test, needsOwnRun, reached: new Set(test.reached) });
  }
  copy.restore();
  return passed;
}
