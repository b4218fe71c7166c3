// Encrypted backups, and a standby with Litestream.
import { execFileSync } from 'node:child_process';
import { globSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { generateIdentity, identityToRecipient } from 'age-encryption';
import { installLitestream, replicationArguments } from '../support/litestream.ts';
import { nameOf } from './population.ts';
import { fine, LARGE, SMALL, serving, whole, writeRate } from './sections.ts';
import { installation } from './subjects.ts';
import { alone, peakMemoryDuring, start } from './workspace.ts';
import { mediansOf } from './wrk.ts';

async function costOf(running) {
  const started = performance.now();
  const MiB = await peakMemoryDuring(running, running.ended);
  if ((await running.ended) !== 0) throw new Error(`${running.child.spawnargs[1]} failed`);
  return { s: (performance.now() - started) / 1000, MiB };
}

export async function encryption() {
  const key = await generateIdentity();
  const recipients = `recipients = ["${await identityToRecipient(key)}"]`;
  const costs = { 'Encrypted backup': [], 'Restoring it': [] };
  for (const users of [SMALL, LARGE]) {
    using site = await installation(users, (settings) => settings.replace('recipients = []', recipients));
    using empty = await installation(0);
    writeFileSync(join(empty.folder, 'key.txt'), key);
    costs['Encrypted backup'].push(await costOf(site.run('backup', 'copy.db.age')));
    costs['Restoring it'].push(
      await costOf(empty.run('restore', join(site.folder, 'copy.db.age'), '--identity', 'key.txt')),
    );
  }
  return Object.entries(costs).flatMap(([name, [small, large]]) =>
    [
      ['time', 's', 12],
      ['memory', 'MiB', 1.5],
    ].map(([what, unit, bound]) => [
      `${name}: ${what} at 1,000,000 users, against 100,000`,
      `${fine(large[unit])} ${unit} against ${fine(small[unit])} ${unit}`,
      large[unit] / small[unit],
      '≤',
      bound,
    ]),
  );
}

export async function standby() {
  await using stack = new AsyncDisposableStack();
  const program = installLitestream();
  const [plain, site] = [await serving(stack, SMALL), await serving(stack, SMALL)];
  const litestream = stack.use(start(program, replicationArguments(site.folder)));
  while (globSync('replica/**/*.snapshot.lz4', { cwd: site.folder }).length === 0) await sleep(200);
  const rate = await mediansOf(
    {
      plain: alone(plain.running, () => writeRate(plain)),
      replicated: alone([site.running, litestream], () => writeRate(site)),
    },
    { warmUp: true },
  );
  await plain.running[Symbol.asyncDispose]();

  // One user's reference is a clock, so the restored one tells how much was lost.
  let isRunning = true;
  let [largestWal, lastAcknowledged] = [0, 0];
  const ticking = (async () => {
    while (isRunning) {
      const time = Date.now();
      const { error } = await site.call('setreference', { username: nameOf(0), newreference: time });
      if (error) throw new Error(error.message);
      lastAcknowledged = time;
      largestWal = Math.max(largestWal, statSync(join(site.folder, 'data/tdrs.db-wal')).size);
      await sleep(20);
    }
  })();
  for (const verb of ['backup', 'export']) {
    let isDone = false;
    const cost = costOf(site.run(verb, `copy.${verb}`)).finally(() => (isDone = true));
    while (!isDone) await writeRate(site, 5);
    await cost;
  }
  const writing = writeRate(site, 10).catch(() => {});
  await sleep(9000);
  isRunning = false;
  await ticking;
  for (const { child } of [site.running, litestream]) child.kill('SIGKILL');
  await writing;
  rmSync(join(site.folder, 'data'), { recursive: true });

  const started = performance.now();
  execFileSync(program, ['restore', '-o', 'latest.db', `file://${site.folder}/replica`], {
    cwd: site.folder,
    stdio: 'ignore',
  });
  await costOf(site.run('restore', 'latest.db'));
  stack.use(await site.serve());
  const recovery = (performance.now() - started) / 1000;
  const restored = Number((await site.call('getuserdata', { username: nameOf(0) })).data.userdata.reference);
  return [
    [
      '`setdepartment` beside Litestream, against without',
      `${whole(rate.replicated)}/s against ${whole(rate.plain)}/s`,
      rate.replicated / rate.plain,
    ],
    [
      'The WAL beside Litestream, through a backup and an export under full load',
      'MiB at the peak',
      largestWal / 2 ** 20,
      '≤',
      1024,
    ],
    ['Changes lost with the data folder, under full load', 'Seconds', (lastAcknowledged - restored) / 1000, '≤', 5],
    ['From the replica to the first reply, at 100,000 users', 'Seconds', recovery],
  ];
}
