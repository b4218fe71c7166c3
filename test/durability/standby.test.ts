import { execFileSync } from 'node:child_process';
import { globSync, readdirSync, statSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { blocksIn } from '../support/docs.ts';
import { EXECUTABLE, launch, serve, tdrs } from '../support/executable.ts';
import { filledServer } from '../support/filled.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { installLitestream, installLitestreamFromConda, replicationArguments } from '../support/litestream.ts';
import { keepBusy } from '../support/load.ts';
import { needs, skipUnless, slowTest } from '../support/needs.ts';

test("an export leaves out other programs' tables", async () => {
  const { db, folder } = await filledServer();
  const before = (await tdrs(folder, ['export', '-'])).stdout;
  db.connection.exec(`CREATE TABLE _litestream_lock (id INTEGER);
    CREATE TABLE theirs (id INTEGER PRIMARY KEY AUTOINCREMENT); INSERT INTO theirs VALUES (1)`);
  expect(await tdrs(folder, ['export', '-'])).toMatchObject({ status: 0, stdout: before });
});

function litestreamOf(release) {
  skipUnless(process.platform === 'linux' && process.arch === 'x64', 'Linux on x64, for Litestream');
  if (release === '0.3') return installLitestream();
  needs('micromamba');
  return installLitestreamFromConda();
}

/** Under load, a checkpoint of 0.5.10 can miss changes, which damages the replica. 0.5.16 should not need this. */
const NO_CHECKPOINTS = ['min-checkpoint-page-count: 10000000', 'truncate-page-n: 10000000', 'checkpoint-interval: 1h'];

slowTest.for([
  // Long enough for the server to try to erase the removed user from the WAL.
  { release: '0.3', seconds: 35 },
  { release: '0.5', seconds: 8, settings: NO_CHECKPOINTS },
])(
  'beside Litestream $release no call fails, and a second machine takes over, or goes back in time, by the docs',
  async ({ release, seconds, settings }) => {
    const program = litestreamOf(release);
    const folder = temporaryFolder();
    writeConfig(folder);
    const server = await serve(folder);
    const litestream = launch(folder, replicationArguments(folder, settings), { executable: program });
    await expect.poll(() => litestream.output.stdout + litestream.output.stderr).toMatch(/snapshot (written|complete)/);
    await server.register('early');
    await sleep(3000);
    const earlier = new Date().toISOString();
    await sleep(1500);
    await server.register('late');

    const acknowledged = [];
    let largestWal = 0;
    const load = keepBusy(16, async () => {
      const { licensedata } = await server.ok('createlicensewithoutuser', { productname: 'client', type: 'yearly' });
      acknowledged.push({ key: licensedata.number, at: Date.now() });
      largestWal = Math.max(largestWal, statSync(join(folder, 'data/tdrs.db-wal')).size);
    });
    await server.ok('removeuser', { username: 'early' });
    // Nobody reads this export's output.
    const stalled = launch(folder, ['export', '-']);
    stalled.child.stdout.pause();
    const startedAt = Date.now();
    while (Date.now() - startedAt < seconds * 1000) {
      for (const args of [
        ['backup', 'copy.db'],
        ['export', 'all.jsonl'],
      ])
        expect((await tdrs(folder, args)).status).toBe(0);
    }
    expect(await load.stop()).toEqual([]);
    const diedAt = Date.now();
    for (const { child } of [server, litestream, stalled]) child.kill('SIGKILL');
    stalled.child.stdout.resume();
    await litestream.ended;
    if (release === '0.3') {
      expect(largestWal).toBeLessThan(512 * 1024 * 1024);
      expect(readdirSync(join(folder, 'replica/generations'))).toHaveLength(1);
    }

    const second = temporaryFolder();
    writeConfig(second);
    const env = { PATH: [dirname(EXECUTABLE), dirname(program), process.env.PATH].join(':'), HOME: second };
    const follow = (heading, cwd) => {
      const script = blocksIn('standby.md', heading)
        .at(-1)
        .replace('/mnt/standby/tdrs', join(folder, 'replica'))
        .replace(/2026-\S+/, earlier);
      return execFileSync('bash', ['-ec', script], { cwd, env, encoding: 'utf8', stdio: 'pipe' });
    };
    expect(follow('Take over on a second machine', second)).toContain('Held back: 1 message.');
    const stored = new Set((await tdrs(second, ['export', '-'])).stdout.match(/TDRS(-\d{4}){3}/g));
    expect(acknowledged.filter(({ key, at }) => !stored.has(key) && at < diedAt - 5000)).toEqual([]);
    expect((await tdrs(second, ['mail', 'list'])).stdout).toMatch(/failed +late@example.com/);

    // In the folder that Litestream has used, and on into the same replica.
    follow('Go back to a point in time', folder);
    const past = await serve(folder);
    launch(folder, replicationArguments(folder), { executable: program });
    await past.register('again');
    const usersOfReplica = async () => {
      const third = temporaryFolder();
      writeConfig(third);
      follow('Take over on a second machine', third);
      return [...new Set((await tdrs(third, ['export', '-'])).stdout.match(/\w+(?=@example.com)/g))].sort();
    };
    await expect.poll(usersOfReplica, { interval: 1000 }).toEqual(['again', 'early']);
    // The check of the replica, beside the running server.
    follow('Set up', folder);
    console.info(`Litestream ${release}: ${acknowledged.length} changes, and a WAL of at most ${largestWal >> 20} MiB`);
  },
);

slowTest('with the documented settings, Litestream 0.5 keeps three days', async () => {
  const executable = litestreamOf('0.5');
  const folder = temporaryFolder();
  writeConfig(folder);
  const server = await serve(folder);
  const snapshots = () => globSync(join(folder, 'replica/ltx/9/*.ltx')).sort();
  const replicateOnce = async (option) =>
    expect(
      await launch(folder, [...replicationArguments(folder), '-once', option], { executable }).ended,
    ).toMatchObject({ status: 0 });
  for (const hours of [73, 71, 0]) {
    await server.register(`user${hours}`);
    await replicateOnce('-force-snapshot');
    // In a folder, a snapshot's age is that of its file.
    const time = new Date(Date.now() - hours * 3_600_000);
    utimesSync(snapshots().at(-1), time, time);
  }
  const [, ...younger] = snapshots();
  expect(younger).toHaveLength(2);
  await replicateOnce('-enforce-retention');
  expect(snapshots()).toEqual(younger);
});
