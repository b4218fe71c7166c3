import { execFileSync, spawn } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { HOUR } from '../../src/runtime/time.ts';
import { PASSWORD } from '../support/api.ts';
import { signedIn, visitorOf } from '../support/console.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { needs, slowTest } from '../support/needs.ts';
import { testServer } from '../support/server.ts';
import { mountDisk } from '../support/small-disk.ts';

const backupsIn = (dir) => readdirSync(dir).filter((name) => /\.db(\.age)?$/.test(name));
const metricsOf = async ({ url }) => (await fetch(`${url}/metrics`)).text();
const backUp = (server, kind) => server.running.console.backups.runNow(kind);

test('one changed letter, or a cut, fails check, the console, the metric and restore', async () => {
  const server = await testServer({ backup: { every: '24h' } });
  await server.register('alice', { department: 'Sales' });
  const admin = await signedIn(server);
  const dir = join(server.folder, 'data/backups');
  const file = /verified (\S+)/.exec((await tdrs(server.folder, ['backup'])).stdout)[1];
  expect(execFileSync('sha256sum', ['-c', `${file}.sha256`], { cwd: dir, encoding: 'utf8' })).toBe(
    `${basename(file)}: OK\n`,
  );
  expect((await tdrs(server.folder, ['check'])).stdout).toMatch(/^ok +backup .*matches its checksum/m);
  await expect.poll(() => metricsOf(server)).toMatch(/^tdrs_backup_verified 1/m);
  expect(await tdrs(server.folder, ['restore', file, '--dry-run'])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /Nothing was changed.*made at 20\d\d-.*1 user, 1 licence and 0 devices.*matches its checksum/s,
    ),
  });

  const bytes = readFileSync(file);
  bytes.write('B', bytes.indexOf('Sales'));
  for (const spoil of [() => writeFileSync(file, bytes), () => truncateSync(file, 20_480)]) {
    spoil();
    const named = expect.stringContaining(`${basename(file)}, does not match its checksum`);
    expect(await tdrs(server.folder, ['check'])).toMatchObject({ status: 1, stdout: named });
    await expect.poll(async () => (await admin.get('/admin')).html).toEqual(named);
    expect(await metricsOf(server)).toMatch(/^tdrs_backup_failed 1\n.*^tdrs_backup_verified 0/ms);
    expect(await tdrs(server.folder, ['restore', file, '--dry-run'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('does not match'),
    });
  }
});

slowTest(
  'a server prunes only its own, also beside one that was restored from it or copied, and each kind apart',
  async () => {
    const dir = temporaryFolder();
    const tables = { backup: { dir, keep: 1 } };
    const live = await testServer(tables);
    writeFileSync(join(dir, 'tdrs-2020-01-01T00-00-00Z.db'), 'from 1.0.0');
    const scheduled = await backUp(live, 'scheduled');
    for (const _ of [1, 2, 3]) await backUp(live);
    const ofLive = backupsIn(dir);
    expect(ofLive).toEqual(['tdrs-2020-01-01T00-00-00Z.db', scheduled, expect.any(String)]);
    await live.stop();

    const [restored, copied] = [temporaryFolder(), temporaryFolder()];
    writeConfig(restored, tables);
    await tdrs(restored, ['restore', join(dir, ofLive[2])]);
    cpSync(live.folder, copied, { recursive: true });
    for (const folder of [restored, copied]) {
      const other = await testServer(tables, folder);
      expect((await other.running.console.backups.status()).newest).toBeUndefined();
      other.clock.advance(HOUR);
      for (const kind of ['scheduled', 'console', 'scheduled']) await backUp(other, kind);
    }
    expect(backupsIn(dir)).toEqual(expect.arrayContaining(ofLive));
    expect(backupsIn(dir)).toHaveLength(7);
  },
);

slowTest.each([
  ['is gone', () => {}],
  ['has an empty one in its place', mkdirSync],
])('a backup folder that %s fails loudly, until the operator starts a new one', async (_, replace) => {
  const server = await testServer({ backup: { dir: 'mount/backups' } });
  const dir = join(server.folder, 'mount/backups');
  await backUp(server);
  renameSync(dir, `${dir}.away`);
  replace(dir);
  await expect(backUp(server)).rejects.toThrow('Check that its disk is mounted');
  for (const verb of ['backup', 'check']) expect((await tdrs(server.folder, [verb])).status).toBe(1);
  expect(existsSync(dir) ? readdirSync(dir) : []).toEqual([]);
  expect((await tdrs(server.folder, ['backup', '--new-folder'])).status).toBe(0);
  await backUp(server);
});

slowTest('while the backup folder hangs only the backup fails, and the server still stops', async () => {
  needs('bindfs and FUSE', 'command -v bindfs && test -w /dev/fuse');
  const folder = temporaryFolder();
  const [real, dir] = ['real', 'share'].map((name) => mkdirSync(join(folder, name), { recursive: true }));
  const share = spawn('bindfs', ['-f', real, dir]);
  onTestFinished(() => share.kill('SIGKILL') && execFileSync('fusermount', ['-uz', dir]));
  await expect.poll(() => readFileSync('/proc/mounts', 'utf8')).toContain(dir);
  writeConfig(folder, { settings: { API_SEND_EMAIL: false }, backup: { dir, every: '1s', keep: 100 } });
  const server = await serve(folder);
  await server.register('alice');
  await expect.poll(() => backupsIn(real)).not.toEqual([]);

  await tdrs(folder, ['admin', 'add', 'boss'], { input: `${PASSWORD}\n` });
  const admin = visitorOf(server);
  await admin.submit('/admin/login', { name: 'boss', password: PASSWORD });
  const [download] = /\/admin\/data\/backups\/[^"]+/.exec((await admin.get('/admin/data')).html);

  share.kill('SIGSTOP');
  // More than there are threads for files and for hashing.
  for (let n = 0; n < 6; n++) admin.get(download).catch(() => {});
  const check = tdrs(folder, ['check']);
  await expect
    .poll(
      async () => {
        await server.ok('loginuser', { username: 'alice', password: PASSWORD });
        expect((await fetch(`${server.url}/healthz`)).status).toBe(200);
        return metricsOf(server);
      },
      { timeout: 60_000 },
    )
    .toMatch(/^tdrs_backup_failed 1/m);
  expect(await check).toMatchObject({ status: 1, stdout: expect.stringContaining('does not answer') });
  expect((await server.stop()).status).toBe(0);
  await (await serve(folder)).user('alice');
});

slowTest.each([
  [['sh', '-c', 'echo no route to host >&2; exit 3'], 'failed with status 3 (no route to host)'],
  [['no-such-program'], 'was not found'],
  [['sleep', '60'], 'was stopped after 1 second'],
])('a command that fails is named everywhere, and costs no backup: %j', async (command, cause) => {
  const server = await testServer({ backup: { keep: 1 } });
  const first = await backUp(server);
  await server.restart({ backup: { keep: 1, command, command_timeout: '1s' } });
  const second = await backUp(server);
  await expect.poll(() => metricsOf(server)).toMatch(/^tdrs_backup_command_failed 1/m);
  expect((await (await signedIn(server)).get('/admin/data')).html).toContain(cause);
  expect(await tdrs(server.folder, ['check'])).toMatchObject({ status: 1, stdout: expect.stringContaining(cause) });
  expect(backupsIn(join(server.folder, 'data/backups'))).toEqual([first, second]);

  await server.restart({ backup: { keep: 1, command: ['cp', '{file}', '{checksum}', server.folder] } });
  server.clock.advance(HOUR);
  await expect.poll(() => backupsIn(join(server.folder, 'data/backups'))).toEqual([second]);
  expect(readdirSync(server.folder)).toEqual(expect.arrayContaining([second, `${second}.sha256`]));
});

test('making a database is said aloud, and create_database = false forbids it', async () => {
  const folder = temporaryFolder();
  writeConfig(folder, { server: { create_database: false } });
  for (const args of [['serve'], ['admin', 'add', 'root']])
    expect(await tdrs(folder, args)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('its disk is mounted'),
    });
  expect(await tdrs(folder, ['check'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('create_database'),
  });
  expect(readdirSync(folder)).toEqual(['tdrs.toml']);
  writeConfig(folder);
  expect((await (await serve(folder)).stop()).stdout).toContain('A NEW, EMPTY DATABASE');
  writeConfig(folder, { server: { create_database: false } });
  expect((await (await serve(folder)).stop()).stdout).not.toContain('EMPTY');
});

slowTest(
  'after a new folder was accepted once, the next unmount fails again, and any good backup clears that',
  async () => {
    const folder = temporaryFolder();
    const dir = join(folder, 'disk');
    const server = await testServer({ backup: { dir, every: '24h' } }, folder);
    const run = async (...args) => (await tdrs(folder, args)).status;
    const swap = () => execFileSync('sh', ['-c', 'mv disk x; mv away disk; mv x away'], { cwd: folder });
    for (const name of ['disk', 'away']) mkdirSync(join(folder, name));
    expect(await run('backup')).toBe(0);
    swap();
    await expect(backUp(server)).rejects.toThrow('is gone');
    expect([await run('check'), await run('backup', '--new-folder'), await run('check')]).toEqual([1, 0, 0]);
    await expect.poll(() => metricsOf(server)).toMatch(/^tdrs_backup_failed 0/m);
    swap();
    expect([await run('backup'), await run('check')]).toEqual([1, 1]);
  },
);

slowTest('a full data disk does not stop backups to another one', async () => {
  const folder = temporaryFolder();
  const disk = mountDisk(join(folder, 'data'), 'size=16m');
  const dir = join(folder, 'other');
  const server = await testServer({ backup: { dir, every: '1h' } }, folder);
  await server.register('alice');
  disk.fill();
  server.clock.advance(HOUR);
  await expect.poll(() => server.logs.map(({ msg }) => msg)).toContain('Backup written');
  await server.running.console.backups.runIfDue();
  await server.stop();
  expect(backupsIn(dir)).toHaveLength(1);
});

slowTest('the command runs once for a backup that "tdrs backup" makes beside the server', async () => {
  const command = ['/bin/sh', '-c', 'echo >> runs; /bin/sleep 2.5'];
  const server = await testServer({ backup: { command } });
  server.clock.advance(2 * 60_000);
  expect((await tdrs(server.folder, ['backup'])).status).toBe(0);
  expect(readFileSync(join(server.folder, 'runs'), 'utf8')).toBe('\n');
});
