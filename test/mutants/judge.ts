// Decides whether the tests catch one mutant.
import { mutated } from './mutants.ts';

/** The likeliest tests get a run of their own, because a file's tests always run in the file's order. */
const FIRST_RUN = 2500;

const limitFor = ({ duration }) => 5000 + 4 * duration;

/** Quick tests first, and those that reach rarely reached code near the mutant. */
function ranked(mutant, mutants, tests) {
  const near = mutants.filter(({ file, reachedBy }) => file === mutant.file && reachedBy.length > 0);
  const weightOf = ({ within, reachedBy }) => (within === mutant.within ? 5 : 1) / reachedBy.length;
  const affinityOf = (test) => near.reduce((sum, it) => sum + (test.reached.has(it.id) ? weightOf(it) : 0), 0);
  return tests
    .map((test) => ({ test, cost: (test.duration + 50) / affinityOf(test) ** 2 }))
    .sort((a, b) => a.cost - b.cost)
    .map(({ test }) => test);
}

/** The first tests that fit into this time, by their recorded durations. */
function fitting(tests, milliseconds) {
  let left = milliseconds;
  return tests.filter(({ duration }, index) => {
    const fits = index === 0 || duration <= left;
    if (fits) left -= duration;
    return fits;
  });
}

function runsOf(tests) {
  return [...Map.groupBy(tests, ({ file, needsOwnRun }) => needsOwnRun && file).values()];
}

async function run(copy, tests, { bail = true, limit = limitFor } = {}) {
  const files = [...Map.groupBy(tests, ({ file }) => file)].map(([file, own]) => ({
    file,
    testIds: own.map(({ id }) => id),
  }));
  const byId = (id) => tests.find((test) => test.id === id);
  const result = await copy.run(files, { bail, limitOf: (id) => limit(byId(id) ?? tests[0]) });
  const having = (wanted) => result.tests.filter(({ state }) => state === wanted).flatMap(({ id }) => byId(id) ?? []);
  return {
    passed: having('passed'),
    failed: having('failed')[0] ?? tests.find(({ file }) => result.broken.includes(file)),
    stuck: result.stuck === undefined ? undefined : (byId(result.stuck) ?? tests[0]),
  };
}

async function runMutated(copy, mutant, tests, options) {
  copy.change(mutant.file, (source) => mutated(source, mutant));
  return run(copy, tests, options).finally(() => copy.restore());
}

/** A busy machine also runs out of time. So the test must pass now without the mutant, and then hang again with it. */
async function reallyHangs(copy, mutant, test) {
  const started = Date.now();
  const { passed } = await run(copy, [test], { limit: () => 120_000 });
  const limit = Math.max(limitFor(test), 5 * (Date.now() - started));
  if (passed.length === 0) return false;
  const { failed, stuck } = await runMutated(copy, mutant, [test], { limit: () => limit });
  return Boolean(failed ?? stuck);
}

/** Resolves with the test that caught it, if any, and how many were tried within `budget` milliseconds. */
export async function judge(copy, mutant, mutants, { budget, distrusted }) {
  const trusted = mutant.reachedBy.filter((test) => !distrusted.has(test));
  const chosen = fitting(ranked(mutant, mutants, trusted), budget);
  const first = fitting(chosen, FIRST_RUN);
  const runs = [first, chosen.filter((test) => !first.includes(test))].flatMap(runsOf);
  for (const tests of runs) {
    const { failed, stuck } = await runMutated(copy, mutant, tests);
    if (failed) return { catcher: failed };
    if (stuck && (await reallyHangs(copy, mutant, stuck))) return { catcher: stuck, hangs: true };
    if (stuck && tests.length > 1) runs.push(tests.filter((test) => test !== stuck));
  }
  return { tried: chosen.length };
}

/** Those of the tests that do not pass without a mutant, when they are picked out of their files. */
export async function failingAnyway(copy, tests) {
  const passed = [];
  for (const some of runsOf(tests))
    passed.push(...(await run(copy, some, { bail: false, limit: () => 120_000 })).passed);
  return tests.filter((test) => !passed.includes(test));
}
