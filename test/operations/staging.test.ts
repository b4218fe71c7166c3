import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { visitorOf } from '../support/console.ts';
import { blocksIn } from '../support/docs.ts';
import { EXECUTABLE, launch, serve, tdrs } from '../support/executable.ts';
import { fixture, installation, query } from '../support/fixtures.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { clientOf } from '../support/sandbox.ts';
import { rawServer, smtpSink } from '../support/smtp.ts';
import { receiver } from '../support/webhooks.ts';

const touch = (file) => ['/bin/sh', '-c', ': > "$0"', file];

describe('a restored copy with the live settings', () => {
  /** One listener stands for all that is live, and counts every connection. */
  async function copy() {
    const outside = { connections: 0, folder: temporaryFolder() };
    const smtp = await rawServer((socket) => {
      outside.connections++;
      socket.destroy();
    });
    const url = `http://127.0.0.1:${smtp.port}/`;
    const command = touch(join(outside.folder, 'ran'));
    const tables = {
      smtp: { ...smtp, username: 'tdrs', oauth2: { token_url: url, client_id: 'a', client_secret: 'b' } },
      webhooks: [{ url, secret: `whsec_${'A'.repeat(32)}` }],
      tdns: { salt: 'network', peers: [url] },
      backup: { dir: outside.folder, every: '1s', command },
      alerts: { to: ['ops@example.com'], command },
    };
    const { folder } = installation(undefined, tables);
    const restored = await tdrs(folder, ['restore', fixture('v2.db'), '--staging']);
    expect(restored.stdout).toContain('is marked as a copy');
    const expectSilence = () => expect([outside.connections, readdirSync(outside.folder)]).toEqual([0, []]);
    return { folder, tables, url, outside, expectSilence };
  }

  test('reaches nothing outside by any verb', async () => {
    const { folder, tables, url, outside, expectSilence } = await copy();
    writeConfig(folder, { ...tables, server: { listen: new URL(url).host } });
    for (const line of ['check', 'backup', 'mail retry', 'webhooks retry', 'backup data/mine.db'])
      expect((await tdrs(folder, line.split(' '))).status, line).toBe(0);
    symlinkSync(outside.folder, join(folder, 'data/backups'));
    writeFileSync(join(folder, 'live.jsonl'), '');
    const refused = [
      'backup data/backups',
      'export live.jsonl',
      'mail test a@example.com',
      'alerts test',
      'health',
      'call getuserdata',
      `call getuserdata --url ${url}`,
    ];
    for (const line of [...refused, `backup ${outside.folder}`, `backup ${outside.folder}/tdrs.db`])
      expect(await tdrs(folder, line.split(' ')), line).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('This is a copy'),
      });
    expect(readdirSync(join(folder, 'data/staging-backups')).join()).toMatch(/before-upgrade.*,tdrs-/);
    expectSilence();
  });

  test('reaches nothing outside through a sandbox with its settings', async () => {
    const { folder, expectSilence } = await copy();
    const { output } = launch(folder, ['sandbox', '--config', 'tdrs.toml'], { env: { TMPDIR: temporaryFolder() } });
    await expect.poll(() => output.stdout).toContain('\n');
    const sandbox = clientOf(JSON.parse(output.stdout));
    await sandbox.register('new');
    await sandbox.code('tdnslookup', { username: 'stranger' });
    await sandbox.control('clock', { advance: '1h' });
    expectSilence();
  });

  test('serves, shows its mail, says on every page what it is, and stays so after a reload or a restore', async () => {
    const { folder, expectSilence } = await copy();
    expect((await tdrs(folder, ['restore', fixture('v2.db'), '--force'])).stdout).toContain('is marked as a copy');
    await tdrs(folder, ['admin', 'add', 'anna'], { input: PASSWORD });
    const server = await serve(folder);
    expect(server.output.stdout).toContain('THIS IS A COPY');
    server.child.kill('SIGHUP');
    await expect.poll(() => server.output.stderr).toContain('Settings reloaded');
    const call = await tdrs(folder, [
      'call',
      'registeruser',
      'username=new',
      'useremail=new@example.com',
      `password=${PASSWORD}`,
    ]);
    expect(call.status).toBe(0);
    expect(await server.code('tdnslookup', { username: 'stranger' })).toBe(-30100);

    const admin = visitorOf(server);
    expect((await admin.get('/admin/login')).html).toContain('This is a copy');
    await admin.submit('/admin/login', { name: 'anna', password: PASSWORD });
    const [[id]] = query(join(folder, 'data/tdrs.db'), "SELECT id FROM outbox WHERE recipient = 'new@example.com'");
    for (const page of ['', '/users', '/mail', `/mail/${id}`, '/system/webhooks', '/nowhere'])
      expect((await admin.get(`/admin${page}`)).html.match(/This is a copy/g), page).toHaveLength(1);
    expect((await admin.get(`/admin/mail/${id}`)).html).toMatch(/[0-9a-f]{32}/);
    await admin.submit('/admin/mail/test', { address: 'anna@example.com' });
    await expect.poll(() => server.output.stderr).toContain('Backup written');
    await server.stop();
    expectSilence();
  });
});

test('a cloned machine stops sending when it is marked, and sends again only after a yes', async () => {
  const [sink, shop] = [await smtpSink(), await receiver()];
  const folder = temporaryFolder();
  writeConfig(folder, { smtp: sink.table, webhooks: [shop.table], settings: { CreateDefaultLicense: false } });
  const server = await serve(folder);
  for (const _ of [1, 2]) expect((await tdrs(folder, ['staging', 'on'])).status).toBe(0);
  await server.register('alice');
  for (const input of ['', 'n\n', 'maybe\n']) {
    const { status, stdout } = await tdrs(folder, ['staging', 'off'], { input });
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/1 waiting message through .*\n.*1 waiting event to http/),
    ]);
  }
  await sleep(1000);
  expect([sink.messages, shop.received]).toEqual([[], []]);

  expect((await tdrs(folder, ['staging', 'off'], { input: 'Yes\r\n' })).status).toBe(0);
  expect((await sink.next()).recipients).toEqual(['alice@example.com']);
  await expect.poll(() => shop.received.length).toBe(1);
});

test('no mark is left by a restore that is refused, or in a folder without data', async () => {
  const { folder } = installation('v3.db');
  writeFileSync(join(folder, 'empty.db'), '');
  for (const line of [
    ['restore', fixture('v2.db'), '--staging'],
    ['restore', 'empty.db', '--staging', '--force'],
  ])
    expect((await tdrs(folder, line)).status).toBe(1);
  expect(existsSync(join(folder, 'data/staging'))).toBe(false);
  expect((await tdrs(installation().folder, ['staging', 'on'])).stderr).toContain('There is no database');
});

test('whoever makes their live folder a copy by mistake is told how to undo it', async () => {
  const { folder } = installation('v3.db');
  const { stdout } = await tdrs(folder, ['restore', fixture('v2.db'), '--staging', '--force']);
  expect(stdout).toMatch(/WARNING: It was not a copy before.* restore \S+replaced-\S+tdrs.db/);
});

test('an upgrade is rehearsed as the guide says, and the live data stays as it is', async () => {
  const { folder, file } = installation('v2.db');
  const script = blocksIn('operations.md', 'Rehearse an upgrade')[0]
    .replace(/^install .*/m, 'mkdir copy')
    .replaceAll('/var/lib/tdrs-copy', join(folder, 'copy'))
    .replace('/etc/tdrs', folder)
    .replaceAll(':8081', ':0')
    .replace('./tdrs serve', './tdrs serve --stop-with-stdin')
    .replaceAll('./tdrs', EXECUTABLE);
  expect(execFileSync('bash', ['-ec', script], { cwd: folder, encoding: 'utf8', stdio: 'pipe' })).toContain(
    'THIS IS A COPY',
  );
  const formatOf = (path) => query(path, 'PRAGMA user_version')[0][0];
  expect([formatOf(file), formatOf(join(folder, 'copy/tdrs.db')) > 2]).toEqual([2, true]);
  expect(existsSync(join(folder, 'data/staging'))).toBe(false);
});
