import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { launch, serve, tdrs } from '../support/executable.ts';
import { filledServer, repliesOf } from '../support/filled.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { keepBusy } from '../support/load.ts';
import { testServer } from '../support/server.ts';

const HOUR = 3_600_000;

function newInstallation() {
  const folder = temporaryFolder();
  writeConfig(folder);
  return folder;
}

async function backupOfFilledServer() {
  const filled = await filledServer();
  expect((await tdrs(filled.folder, ['backup', 'copy.db'])).status).toBe(0);
  return { filled, file: join(filled.folder, 'copy.db') };
}

test('a backup taken under load restores to a server that gives the same replies', async () => {
  const filled = await filledServer();
  await filled.stop();
  const { folder } = filled;
  const original = await serve(folder);
  const keys = [];
  const load = keepBusy(8, async () => {
    keys.push(
      (await original.ok('createlicensewithoutuser', { productname: 'client', type: 'yearly' })).licensedata.number,
    );
  });
  await expect.poll(() => keys.length).toBeGreaterThan(100);
  const lastBefore = keys.at(-1);
  expect(await tdrs(folder, ['backup', 'copy.db'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('verified'),
  });
  expect(await load.stop()).toEqual([]);
  expect(statSync(join(folder, 'copy.db')).mode & 0o777).toBe(0o600);
  expect(readdirSync(folder).sort()).toEqual(['copy.db', 'copy.db.sha256', 'data', 'tdrs.toml']);

  const elsewhere = newInstallation();
  const restore = await tdrs(elsewhere, ['restore', join(folder, 'copy.db')]);
  expect(restore).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Restored 3 users[\s\S]*will go out again/),
  });
  const restored = await serve(elsewhere);
  expect(await repliesOf(restored)).toEqual(await repliesOf(original));
  await restored.ok('getusedlicense', { licensenumber: lastBefore });
});

test('backup replaces an older backup, and nothing else', async () => {
  const { filled } = await backupOfFilledServer();
  const backup = (path) => tdrs(filled.folder, ['backup', path]);
  expect((await backup('copy.db')).status).toBe(0);
  expect((await backup('.')).stdout).toMatch(/tdrs-20.*Z\.db/);
  expect(await backup('tdrs.toml')).toMatchObject({ status: 1, stderr: expect.stringContaining('is not a backup') });
  expect(await backup('data/tdrs.db')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('the live database'),
  });
  const other = await testServer();
  await other.stop();
  expect((await backup(join(other.folder, 'data/tdrs.db'))).stderr).toContain('is not a backup');
  expect(await backup('nowhere/copy.db')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no such file or folder'),
  });
  expect(await tdrs(newInstallation(), ['backup', 'x.db'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no database'),
  });
});

test('restore refuses a running server, and any file that is not a whole backup of ours', async () => {
  const { filled, file } = await backupOfFilledServer();
  const restore = (path) => tdrs(filled.folder, ['restore', path, '--force']);
  expect(await restore(file)).toMatchObject({ status: 1, stderr: expect.stringContaining('already running') });
  await filled.stop();

  // As with 1.0.0's backups, only the structure is left to check.
  rmSync(`${file}.sha256`);
  const bytes = readFileSync(file);
  const edited = (sql, start = bytes) => {
    const path = join(temporaryFolder(), 'edited.db');
    writeFileSync(path, start);
    new Sqlite(path).exec(sql).close();
    return readFileSync(path);
  };
  const misspelt = Buffer.from(bytes);
  misspelt.write('x', bytes.indexOf('alice@example.comalice@example.com') + 20);
  const cases = [
    [Buffer.alloc(0), 'is empty'],
    [Buffer.from('{"format":"tdrs-export"}'), 'tdrs import'],
    [bytes.subarray(0, bytes.length - 100), 'cut short'],
    [bytes.subarray(0, bytes.length - 8192), 'cut short'],
    [Buffer.from(bytes).fill(0xff, 4096 * 3, 4096 * 6), 'damaged'],
    [misspelt, 'damaged'],
    [edited('CREATE TABLE users (id)', ''), "another program's"],
    [edited('PRAGMA user_version = 99'), 'newer tdrs'],
  ];
  const live = readFileSync(join(filled.folder, 'data/tdrs.db'));
  for (const [content, cause] of cases) {
    writeFileSync(file, content);
    expect(await restore(file)).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
  }
  expect(readFileSync(join(filled.folder, 'data/tdrs.db')).equals(live)).toBe(true);
  expect(readdirSync(join(filled.folder, 'data')).sort()).toEqual(['native', 'tdrs.db', 'tdrs.lock']);
});

test('restore needs --force over data, sets it aside with its last changes, and can bring it back', async () => {
  const { file } = await backupOfFilledServer();
  const folder = newInstallation();
  const crashed = await serve(folder);
  await crashed.register('newer');
  await crashed.stop('SIGKILL');
  const wal = readFileSync(join(folder, 'data/tdrs.db-wal'));
  expect(await tdrs(folder, ['restore', file])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--force'),
  });

  const aside = /now in (.*)\./.exec((await tdrs(folder, ['restore', file, '--force'])).stdout)[1];
  expect(existsSync(join(folder, 'data/tdrs.db-wal'))).toBe(false);
  let server = await serve(folder);
  expect([
    await server.code('getuserdata', { username: 'alice' }),
    await server.code('getuserdata', { username: 'newer' }),
  ]).toEqual([0, -30100]);
  await server.stop();

  expect((await tdrs(folder, ['restore', join(aside, 'tdrs.db'), '--force'])).status).toBe(0);
  server = await serve(folder);
  await server.user('newer');
  await server.stop();

  // A -wal that has lost its database, beside the target and beside the backup.
  rmSync(join(folder, 'data/tdrs.db'));
  for (const stale of [join(folder, 'data/tdrs.db-wal'), `${file}-wal`]) writeFileSync(stale, wal);
  expect((await tdrs(folder, ['restore', file])).status).toBe(0);
  await (await serve(folder)).user('alice');
});

test('scheduled backups keep the newest, never prune after a failure, and report one', async () => {
  const server = await testServer({ backup: { every: '24h', keep: 2 } });
  await server.register('alice');
  const dir = join(server.folder, 'data/backups');
  const written = () =>
    server.logs.filter(({ msg }) => msg === 'Backup written').map(({ file }) => file.split('/').at(-1));
  const check = () => tdrs(server.folder, ['check']);
  mkdirSync(dir);
  writeFileSync(join(dir, 'mine.db'), '');
  for (const count of [1, 2, 3]) {
    server.clock.advance(count === 1 ? 61_000 : 24 * HOUR);
    await expect.poll(() => written().length).toBe(count);
  }
  expect(readdirSync(dir).sort()).toEqual([
    'mine.db',
    ...written()
      .slice(1)
      .flatMap((name) => [name, `${name}.sha256`]),
  ]);

  // The server keeps its open file, but the backup cannot find it.
  const database = join(server.folder, 'data/tdrs.db');
  renameSync(database, `${database}.away`);
  server.clock.advance(24 * HOUR);
  await expect.poll(() => server.logs.at(-1)).toMatchObject({ level: 'error', msg: 'The backup failed' });
  renameSync(`${database}.away`, database);
  expect(readdirSync(dir)).toHaveLength(5);
  expect(await (await fetch(`${server.url}/metrics`)).text()).toMatch(/^tdrs_backup_failed 1/m);
  await expect
    .poll(check)
    .toMatchObject({ status: 1, stdout: expect.stringMatching(/^failure +backup +The last backup failed/m) });

  server.clock.advance(HOUR);
  await expect.poll(() => written().length).toBe(4);
  await expect.poll(async () => (await check()).stdout).not.toContain('failed');
});

test('a database that has vanished beside its backups is not silently made anew', async () => {
  const { filled } = await backupOfFilledServer();
  await tdrs(filled.folder, ['backup', 'data/backups']);
  rmSync(join(filled.folder, 'data/tdrs.db'));
  expect((await fetch(`${filled.url}/healthz`)).status).toBe(503);
  await filled.stop();
  for (const args of [
    ['admin', 'add', 'root'],
    ['import', '-', '--dry-run'],
  ]) {
    expect((await tdrs(filled.folder, args, { input: 'username,email' })).stderr).toContain('there are backups');
  }
  expect(await tdrs(filled.folder, ['serve'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/tdrs restore .*Z\.db/),
  });
  expect(await tdrs(filled.folder, ['check'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('there are backups'),
  });
});

test('Ctrl-C in the middle of an import leaves no file behind, and no user', async () => {
  const server = await testServer();
  const partials = () => readdirSync(join(server.folder, 'data')).filter((name) => name.includes('partial'));
  const { child, ended } = launch(server.folder, ['import', '-']);
  child.stdin.end(
    `username,email,password\n${Array.from({ length: 2000 }, (_, n) => `u${n},u${n}@example.com,a-secret\n`).join('')}`,
  );
  await expect.poll(partials).toHaveLength(1);
  child.kill('SIGINT');
  await ended;
  expect([partials(), server.history()]).toEqual([[], []]);
});

test('an empty database gets no scheduled backup, which would hide the newest real one', async () => {
  const server = await testServer({ backup: { every: '24h' } });
  const { backups } = server.running.console;
  server.clock.advance(120_000);
  await backups.runIfDue();
  await server.register('alice');
  await backups.runIfDue();
  await expect.poll(async () => (await backups.status()).files).toHaveLength(1);
  const { dir } = server.running.registry.config.backup;
  const file = join(dir, (await backups.status()).files[0].name);
  expect((await tdrs(server.folder, ['restore', file, '--dry-run'])).stdout).toContain('It holds 1 user,');
});
