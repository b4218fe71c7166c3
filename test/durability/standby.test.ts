import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { blocksIn } from '../support/docs.ts';
import { EXECUTABLE, launch, serve, tdrs } from '../support/executable.ts';
import { filledServer } from '../support/filled.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { installLitestream, replicationArguments } from '../support/litestream.ts';
import { keepBusy } from '../support/load.ts';
import { skipUnless, slowTest } from '../support/needs.ts';

test("an export leaves out other programs' tables", async () => {
  const { db, folder } = await filledServer();
  const before = (await tdrs(folder, ['export', '-'])).stdout;
  db.connection.exec(`CREATE TABLE _litestream_lock (id INTEGER);
    CREATE TABLE theirs (id INTEGER PRIMARY KEY AUTOINCREMENT); INSERT INTO theirs VALUES (1)`);
  expect(await tdrs(folder, ['export', '-'])).toMatchObject({ status: 0, stdout: before });
});

slowTest(
  'beside Litestream no call fails, and a second machine takes over, or goes back in time, by the docs',
  async () => {
    skipUnless(process.platform === 'linux' && process.arch === 'x64', 'Linux on x64, for Litestream');
    const program = installLitestream();
    const folder = temporaryFolder();
    writeConfig(folder);
    const server = await serve(folder);
    const litestream = launch(folder, replicationArguments(folder), { executable: program });
    await expect.poll(() => litestream.output.stdout + litestream.output.stderr).toContain('snapshot written');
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
    // Long enough for the server to try to erase the removed user from the WAL.
    while (Date.now() - startedAt < 35_000) {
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
    rmSync(join(folder, 'data'), { recursive: true });
    expect(largestWal).toBeLessThan(512 * 1024 * 1024);
    expect(readdirSync(join(folder, 'replica/generations'))).toHaveLength(1);

    const second = temporaryFolder();
    writeConfig(second);
    const env = { PATH: [dirname(EXECUTABLE), dirname(program), process.env.PATH].join(':'), HOME: second };
    const follow = (heading) => {
      const script = blocksIn('standby.md', heading)[0]
        .replace('/mnt/standby/tdrs', join(folder, 'replica'))
        .replace(/2026-\S+/, earlier);
      return execFileSync('bash', ['-ec', script], { cwd: second, env, encoding: 'utf8', stdio: 'pipe' });
    };
    expect(follow('Take over on a second machine')).toContain('Held back: 1 message.');
    const stored = new Set((await tdrs(second, ['export', '-'])).stdout.match(/TDRS(-\d{4}){3}/g));
    expect(acknowledged.filter(({ key, at }) => !stored.has(key) && at < diedAt - 5000)).toEqual([]);
    expect((await tdrs(second, ['mail', 'list'])).stdout).toMatch(/failed +late@example.com/);

    follow('Go back to a point in time');
    const past = await serve(second);
    expect([
      await past.code('getuserdata', { username: 'early' }),
      await past.code('getuserdata', { username: 'late' }),
    ]).toEqual([0, -30100]);
    console.info(`Beside Litestream: ${acknowledged.length} changes, and a WAL of at most ${largestWal >> 20} MiB`);
  },
);
