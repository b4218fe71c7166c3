import { readRate, SMALL, serving, whole, writeRate } from './sections.ts';
import { released } from './subjects.ts';
import { alone } from './workspace.ts';
import { mediansOf } from './wrk.ts';

const VERSION = '1.1.0';

export async function lastRelease() {
  await using stack = new AsyncDisposableStack();
  const [ours, theirs] = [await serving(stack, SMALL), await serving(stack, SMALL, undefined, await released(VERSION))];
  const rows = [];
  for (const [command, rateAt] of Object.entries({ getuserdata: readRate, setdepartment: writeRate })) {
    const { now, before } = await mediansOf(
      { now: alone(ours.running, () => rateAt(ours)), before: alone(theirs.running, () => rateAt(theirs)) },
      { turns: 5, warmUp: true },
    );
    const figures = `${whole(now)}/s against ${whole(before)}/s`;
    rows.push([`\`${command}\` at 100,000 users, against ${VERSION}`, figures, now / before, '≥', 1]);
  }
  return rows;
}
