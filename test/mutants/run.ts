// `npm run mutate`: how many small faults in src/registry/ the tests would notice.
import { hash, randomInt } from 'node:crypto';
import { Command, InvalidArgumentError } from 'commander';
import { Copy } from './copy.ts';
import HARMLESS from './harmless.json' with { type: 'json' };
import { failingAnyway, judge } from './judge.ts';
import { findMutants } from './mutants.ts';
import { recordReach } from './reach.ts';

function positive(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(text);
}

const { seed, size, only, seconds, unreached } = new Command('npm run mutate --')
  .option('--seed <text>', 'chooses the sample', `${randomInt(1_000_000)}`)
  .option('--size <count>', 'how many mutants to try', positive, 200)
  .option(
    '--only <pattern>',
    'only mutants whose "FILE:LINE KEY" matches this regular expression',
    (text) => new RegExp(text),
    /./,
  )
  .option('--seconds <count>', 'a mutant has survived once tests that take this long have passed', positive, 20)
  .option('--unreached', 'only list the mutants that no test reaches')
  .parse()
  .opts();

const started = Date.now();
const elapsed = () => `${((Date.now() - started) / 60_000).toFixed(1)} min`;
const describe = ({ file, line, key }) => `${file}:${line} ${key}`;

const copy = new Copy();
process.on('exit', () => copy.remove());
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));

const mutants = findMutants(copy.root);
const harmless = new Set(HARMLESS.flatMap(({ mutants }) => mutants));
for (const key of harmless.difference(new Set(mutants.map(({ key }) => key))))
  console.error(`harmless.json names a mutant that no longer exists: ${key}`);
const pool = mutants.filter((mutant) => !harmless.has(mutant.key) && only.test(describe(mutant)));

console.error('Recording which tests reach which mutant…');
const tests = await recordReach(copy, mutants, console.error);
for (const mutant of mutants) mutant.reachedBy = tests.filter(({ reached }) => reached.has(mutant.id));
console.error(`${tests.length} tests, after ${elapsed()}`);

if (unreached) {
  const missed = pool.filter(({ reachedBy }) => reachedBy.length === 0);
  console.log([...missed.map(describe), `No test reaches ${missed.length} of ${pool.length} mutants.`].join('\n'));
} else report(await tryAll(sampleOf(pool)));
process.exit(0);

/** By each mutant's own hash, so that a seed keeps most of its sample when the code changes. */
function sampleOf(pool) {
  const lots = new Map(pool.map((mutant) => [mutant, hash('sha256', `${seed} ${mutant.key}`)]));
  return pool.toSorted((a, b) => (lots.get(a) < lots.get(b) ? -1 : 1)).slice(0, size);
}

async function tryAll(sample) {
  const verdicts = new Map();
  const distrusted = new Set();
  let open = sample;
  while (open.length > 0) {
    for (const [index, mutant] of open.entries()) {
      const verdict = await judge(copy, mutant, mutants, { budget: seconds * 1000, distrusted });
      verdicts.set(mutant, verdict);
      const outcome = verdict.hangs ? 'hangs' : verdict.catcher ? 'caught' : 'SURVIVED';
      console.error(
        `${index + 1}/${open.length} ${elapsed()} ${outcome} ${describe(mutant).slice(0, 160)}${verdict.catcher ? ` (${verdict.catcher.file})` : ''}`,
      );
    }
    const catchers = new Set(open.flatMap((mutant) => verdicts.get(mutant).catcher ?? []));
    for (const test of await failingAnyway(copy, [...catchers])) {
      console.error(`Left out, because it fails without a mutant: ${test.file}: ${test.name}`);
      distrusted.add(test);
    }
    open = open.filter((mutant) => distrusted.has(verdicts.get(mutant).catcher));
  }
  return verdicts;
}

function report(verdicts) {
  const survivors = [...verdicts].filter(([, { catcher }]) => !catcher).sort(([a], [b]) => a.id - b.id);
  for (const [mutant, { tried }] of survivors) {
    const { length } = mutant.reachedBy;
    console.log(
      `${describe(mutant)}\n    ${length ? `passed ${tried} of the ${length} tests that reach it` : 'not reached'}`,
    );
  }
  const caught = verdicts.size - survivors.length;
  const hanging = [...verdicts.values()].filter(({ hangs }) => hangs).length;
  console.log(`
Seed      ${seed}
Sample    ${verdicts.size} of ${pool.length} mutants, without the ${mutants.filter(({ key }) => harmless.has(key)).length} in harmless.json
Caught    ${caught} (${hanging} by a hang)
Survived  ${survivors.length}
Share     ${((100 * caught) / (verdicts.size || 1)).toFixed(1)}%
Time      ${elapsed()}

Numbers, regular expressions and the wording of messages are not mutated. Tests that run the executable do not count.`);
}
