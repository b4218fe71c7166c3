import * as fc from 'fast-check';
import { expect, test } from 'vitest';

const SECONDS = Number(process.env.TDRS_FUZZ_SECONDS ?? 0);
/** In milliseconds of processor time. Only a long run looks at it. */
const SLOW = 1000;

/** Pieces in any order. Now and then some are repeated thousands of times, which is what makes a reader slow. */
export function textOf(pieces, mostRepeats = 5000) {
  const piece = fc.oneof(
    { weight: 8, arbitrary: fc.constantFrom(...pieces) },
    fc.string({ unit: 'grapheme', maxLength: 3 }),
  );
  const run = fc.tuple(fc.array(piece, { maxLength: 3 }), fc.nat(mostRepeats)).map(([it, n]) => it.join('').repeat(n));
  return fc.array(fc.oneof({ weight: 60, arbitrary: piece }, run), { maxLength: 12 }).map((it) => it.join(''));
}

/** A seeded, quick run; or with TDRS_FUZZ_SECONDS, many from new seeds. `check` is made once, by `setUp`. */
export function fuzz(name, runs, inputs, setUp) {
  test(name, { timeout: (SECONDS + 120) * 1000 }, async () => {
    const check = await setUp();
    let count = 0;
    const property = fc.asyncProperty(inputs, async (input) => {
      count++;
      const before = process.cpuUsage();
      await check(input);
      if (SECONDS) expect(process.cpuUsage(before).user / 1000).toBeLessThan(SLOW);
    });
    if (!SECONDS) return fc.assert(property, { seed: 20_260_101, numRuns: runs });
    for (const end = Date.now() + SECONDS * 1000; Date.now() < end; ) await fc.assert(property, { numRuns: runs });
    console.log(`${name}: ${count} inputs`);
  });
}
