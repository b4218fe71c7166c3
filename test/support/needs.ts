// What a test needs from the machine. Without it the test is skipped, and says what is missing.
import { spawnSync } from 'node:child_process';
import { TestRunner, test } from 'vitest';

/** For tests that take long, or work with other real programs. `.ci/run` runs them. */
export const slowTest = test.runIf(process.env.TDRS_SLOW_TESTS);

export function skipUnless(condition, missing) {
  if (condition) return;
  const { name, context } = TestRunner.getCurrentTest();
  console.warn(`Skipped "${name}": it needs ${missing}.`);
  context.skip(`needs ${missing}`);
}

/** The shell command tries the very feature that the test uses, since a program may be installed without it. */
export function needs(what, probe = `command -v ${what}`) {
  skipUnless(spawnSync('sh', ['-c', probe]).status === 0, what);
}

export function needsRoot() {
  skipUnless(process.getuid?.() === 0, 'root');
}
