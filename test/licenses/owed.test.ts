import { test } from 'vitest';
import { Auditor } from './auditor.ts';
import { liveAll } from './life.ts';
import { World } from './world.ts';

const LIVES = Number(process.env.TDRS_LIVES ?? 60);

test(`in ${LIVES} lives, each customer has what they are owed`, { timeout: 60_000 + LIVES * 2000 }, async () => {
  const world = new World();
  await liveAll(LIVES, () => new Auditor(world));
});
