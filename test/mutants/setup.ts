// Runs before each test file in the copy.
import { readFileSync, writeFileSync } from 'node:fs';
import { afterEach, beforeEach } from 'vitest';

const { MUTANTS_REACHED, MUTANTS_RUNNING } = process.env;

beforeEach(({ task }) => {
  // Vitest's own reports come too late from a test that never yields.
  writeFileSync(MUTANTS_RUNNING, `${task.id} ${Date.now()}`);
  writeFileSync(MUTANTS_REACHED, '');
  globalThis.reachedMutants?.clear();
});

afterEach(({ task }) => {
  task.meta.reached = readFileSync(MUTANTS_REACHED, 'utf8').split('\n').filter(Boolean).map(Number);
});
