import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, copyFileSync, globSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { EXECUTABLE, serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { needs, needsRoot } from '../support/needs.ts';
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

test('it runs unprivileged, with a read-only home, in a network that has only loopback', () => {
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

test("what root restores into a service user's folder stays that user's", async () => {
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

test('a noexec data folder gets a message that names native_dir, which then helps', async () => {
  const folder = temporaryFolder();
  mountDisk(join(folder, 'data'), 'noexec,size=32m');
  writeConfig(folder);
  expect(await tdrs(folder, ['serve'])).toMatchObject({ status: 1, stderr: expect.stringContaining('set native_dir') });
  writeConfig(folder, { server: { native_dir: 'native' } });
  const server = await serve(folder);
  await server.register('alice');
  await server.ok('searchuser', { username: '*lic*' });
});
