import { openSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';
import { mountDisk } from '../support/small-disk.ts';

slowTest('on a full disk writes are refused truthfully, reads go on, and all recovers without a restart', async () => {
  const folder = temporaryFolder();
  const data = join(folder, 'data');
  const disk = mountDisk(data, 'size=32m');
  writeConfig(folder, { settings: { API_SEND_EMAIL: false }, backup: { every: '1s', keep: 1 } });
  // The log is on the full disk too.
  const server = await serve(folder, { stdio: ['ignore', 'pipe', openSync(join(data, 'log'), 'a')] });
  const get = (path) => fetch(server.url + path);
  const metrics = async () => (await get('/metrics')).text();
  const alice = { username: 'alice' };
  await server.register('alice');
  await server.register('bob');
  await expect.poll(metrics).toMatch(/^tdrs_backup_last_success_timestamp_seconds [1-9]/m);

  let stored = 0;
  await expect
    .poll(async () => {
      disk.fill();
      const code = await server.code('setdepartment', { ...alice, department: stored + 1 });
      if (code === 0) stored++;
      return [code, /^tdrs_backup_failed 1/m.test(await metrics())];
    })
    .toEqual([-30005, true]);

  const applicant = { username: 'carol', useremail: 'carol@example.com', password: PASSWORD };
  const writes = [
    ['registeruser', applicant],
    ['registeruser', applicant],
    ['sendpassword', alice],
    ['removeuser', alice],
    ['createlicense', { ...alice, productname: 'client', type: 'yearly' }],
    ['registerdevice', alice],
  ];
  for (const reply of await Promise.all(writes.map(([command, tags]) => server.call(command, tags)))) {
    expect(reply).toMatchObject({
      status: 503,
      error: { code: -30005, message: expect.stringContaining('the disk is full') },
    });
  }
  expect((await server.user('alice')).department).toBe(stored ? `${stored}` : '');
  await server.ok('loginuser', { ...alice, password: PASSWORD });
  await server.ok('searchuser', { username: '*lic*' });
  const health = await get('/healthz');
  expect([health.status, await health.text()]).toEqual([503, expect.stringContaining('the disk is full')]);

  for (const verb of ['backup', 'export']) {
    expect(await tdrs(folder, [verb, 'data/copy'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('the disk is full'),
    });
  }
  expect(readdirSync(data).filter((name) => name.includes('copy'))).toEqual([]);
  await expect
    .poll(() => readdirSync(join(data, 'backups')))
    .toEqual([expect.stringMatching(/^tdrs-.*\.db$/), expect.stringMatching(/\.sha256$/)]);
  expect(await tdrs(folder, ['check'])).toMatchObject({ status: 1, stdout: expect.stringMatching(/^failure +disk/m) });

  // A guess that cannot be counted must not tell right from wrong.
  await expect.poll(() => server.code('loginuser', { username: 'bob', password: 'wrong' })).toBe(-30005);
  expect(await server.code('loginuser', { username: 'bob', password: PASSWORD })).toBe(-30005);

  disk.free();
  await server.ok('registeruser', applicant);
  await server.ok('loginuser', { username: 'bob', password: PASSWORD });
  expect((await get('/healthz')).status).toBe(200);
  await expect.poll(metrics).toMatch(/^tdrs_backup_failed 0/m);
  expect((await tdrs(folder, ['check'])).stdout).toMatch(/^ok +database/m);
});
