import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  copyFileSync,
  globSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { EXECUTABLE, launch, serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { needs, needsRoot, slowTest } from '../support/needs.ts';
import { mountDisk } from '../support/small-disk.ts';

const NOBODY = 65_534;

/** A folder that belongs to nobody, with the executable in it. */
function unprivilegedFolder() {
  needsRoot();
  const folder = temporaryFolder();
  const executable = join(folder, 'tdrs');
  copyFileSync(EXECUTABLE, executable);
  chmodSync(executable, 0o755);
  chownSync(folder, NOBODY, NOBODY);
  return { folder, executable };
}

slowTest('it runs unprivileged, with a read-only home, in a network that has only loopback', () => {
  const { folder } = unprivilegedFolder();
  needs('a network namespace, iproute2 and setpriv', 'unshare --net ip link && setpriv --version');
  const home = join(folder, 'home');
  mkdirSync(home, { mode: 0o555 });
  const asNobody = `
    ./tdrs serve > serve.log 2>&1 & server=$!
    trap 'kill $server; wait' EXIT
    for _ in $(seq 300); do grep -q Listening serve.log && break; sleep 0.1; done
    ./tdrs call registeruser username=alice useremail=alice@example.com password=correct-horse
    ./tdrs call searchuser 'username=*lic*'
    ./tdrs backup copy.db
    ./tdrs check`;
  const isolated = `ip link set lo up && exec setpriv --reuid ${NOBODY} --regid ${NOBODY} --clear-groups sh -ec "$0"`;
  const env = { PATH: process.env.PATH, HOME: home, TMPDIR: home };
  const output = execFileSync('unshare', ['--net', 'sh', '-c', isolated, asNobody], {
    cwd: folder,
    env,
    encoding: 'utf8',
  });
  expect(output).toMatch(/<total>1<[\s\S]*Wrote and verified[\s\S]*ok +database/);
});

slowTest("what root restores into a service user's folder stays that user's", async () => {
  const { folder, executable } = unprivilegedFolder();
  writeConfig(folder, { server: { data_dir: '.' } });
  expect((await tdrs(folder, ['restore', join(import.meta.dirname, '../fixtures/v1.db')])).status).toBe(0);
  const made = readdirSync(folder).filter((name) => !['tdrs', 'tdrs.toml'].includes(name));
  expect(made.map((name) => [name, statSync(join(folder, name)).uid])).toEqual([
    ['tdrs.db', NOBODY],
    ['tdrs.lock', NOBODY],
  ]);
  expect((await tdrs(folder, ['backup', 'backups'])).status).toBe(0);
  const backups = globSync('backup*/**', { cwd: folder });
  expect(backups.length).toBeGreaterThan(4);
  expect(backups.filter((name) => statSync(join(folder, name)).uid !== NOBODY)).toEqual([]);
  chmodSync(join(folder, 'tdrs.toml'), 0o600);
  expect((await tdrs(folder, ['check'])).stdout).toMatch(/^warning +settings +As user 65534.*permission denied/m);
  chmodSync(join(folder, 'tdrs.toml'), 0o644);
  await (await serve(folder, { executable, uid: NOBODY, gid: NOBODY })).user('alice');
});

slowTest('a noexec data folder gets a message that names native_dir, which then helps', async () => {
  const folder = temporaryFolder();
  mountDisk(join(folder, 'data'), 'noexec,size=32m');
  writeConfig(folder);
  expect(await tdrs(folder, ['serve'])).toMatchObject({ status: 1, stderr: expect.stringContaining('set native_dir') });
  writeConfig(folder, { server: { native_dir: 'native' } });
  const server = await serve(folder);
  await server.register('alice');
  await server.ok('searchuser', { username: '*lic*' });
});

slowTest('a user id with no passwd entry and no HOME can run it', async () => {
  const { folder, executable } = unprivilegedFolder();
  chmodSync(folder, 0o777);
  writeConfig(folder);
  const server = await serve(folder, { executable, uid: 54_321, gid: 54_321, env: { HOME: undefined } });
  await server.register('alice');
  await server.ok('searchuser', { username: '*lic*' });
});

slowTest("root's verbs work when the data and temporary folders are noexec", async () => {
  const { folder, executable } = unprivilegedFolder();
  for (const name of ['data', 'tmp']) mountDisk(join(folder, name), `noexec,size=64m,uid=${NOBODY}`);
  writeConfig(folder, { server: { native_dir: 'native' } });
  await (await serve(folder, { executable, uid: NOBODY, gid: NOBODY })).stop();
  for (const args of [['backup', 'copy.db'], ['check'], ['restore', 'copy.db', '--force']])
    expect(await tdrs(folder, args, { env: { TMPDIR: join(folder, 'tmp') } })).toMatchObject({ status: 0 });
  expect(readdirSync(join(folder, 'native'))).toHaveLength(1);
});

slowTest('a large import needs no writable folder except the data folder', async () => {
  const folder = temporaryFolder();
  needs('a mount namespace', 'unshare --mount true');
  mountDisk(join(folder, 'data'), 'size=256m');
  writeConfig(folder);
  const rows = Array.from({ length: 20_000 }, (_, n) => `user${n};user${n}@example.com;${'x'.repeat(200)}`);
  writeFileSync(join(folder, 'users.csv'), ['UserName;Email;Department', ...rows].join('\n'));
  const lockDown = 'for dir in /var/tmp /tmp; do mount --rbind $dir $dir; mount -o remount,bind,ro $dir; done';
  const through = ['unshare', '--mount', 'sh', '-ec', `${lockDown}; cd "$PWD"; ! touch file 2>&-; exec "$0" "$@"`];
  const { stdout } = await tdrs(folder, ['import', 'users.csv'], { through, env: { PATH: process.env.PATH } });
  expect(stdout).toContain('20,000');
});

test('a reload while the server is still starting does not end it', async () => {
  const folder = temporaryFolder();
  writeConfig(folder);
  const { child, output } = launch(folder, ['serve']);
  // From the moment that any code of ours runs.
  const catchesHangup = () =>
    BigInt(`0x${/SigCgt:\s*(\w+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]}`) & 1n;
  while (!catchesHangup());
  const timer = setInterval(() => child.kill('SIGHUP'), 20);
  await expect
    .poll(() => output.stdout)
    .toContain('is running')
    .finally(() => clearInterval(timer));
  expect(child.signalCode).toBeNull();
});
