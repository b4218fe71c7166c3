import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { prune } from '../../src/upkeep/prune.ts';
import { apiOf, PASSWORD } from '../support/api.ts';
import { makeCertificates } from '../support/certificates.ts';
import { serve, tdrs } from '../support/executable.ts';
import { filledServer } from '../support/filled.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { freePort } from '../support/port.ts';
import { contentsOf, testServer } from '../support/server.ts';
import { smtpSink } from '../support/smtp.ts';

const DAY = 86_400_000;

async function reload(server, expected) {
  server.output.stderr = '';
  server.child.kill('SIGHUP');
  await expect.poll(() => server.output.stderr).toContain(expected);
}

test('SIGHUP takes up new settings and certificates, and keeps the old ones if the new are wrong', async () => {
  const folder = temporaryFolder();
  const first = makeCertificates(folder);
  const tls = { listen: `127.0.0.1:${await freePort()}`, tls_cert: 'cert.pem', tls_key: 'key.pem' };
  writeConfig(folder, { server: tls });
  const server = await serve(folder);
  const trusting = ({ ca }, salt) => apiOf(() => server.url, { ca, salt, agent: false });
  await trusting(first).register('alice');
  expect((await tdrs(folder, ['call', 'getuserdata', 'username=alice'])).status).toBe(0);

  const second = makeCertificates(folder);
  const sink = await smtpSink();
  writeConfig(folder, {
    server: { ...tls, data_dir: 'other' },
    settings: { APIChecksumSalt: 'new' },
    smtp: sink.table,
  });
  await reload(server, '"keys":["data_dir"]');
  await trusting(second, 'new').user('alice');
  expect((await sink.next()).recipients).toEqual(['alice@example.com']);

  writeConfig(folder, { server: tls, settings: { APIChecksumSalt: 'newer' } });
  writeFileSync(join(folder, 'key.pem'), first.pair.key);
  await reload(server, 'the key is not that of the certificate');
  writeConfig(folder, { settings: { Nonsense: 1 } });
  await reload(server, 'Nonsense is not a known key');
  await trusting(second, 'new').user('alice');
});

test('metrics count calls, and are for listed addresses only', async () => {
  const server = await testServer({ server: { trusted_proxies: ['127.0.0.1'] } });
  await server.register('alice');
  await server.call('anything-a-caller-likes');
  const text = await (await fetch(`${server.url}/metrics`)).text();
  expect(text).toContain('tdrs_api_calls_total{command="registeruser",code="0"} 1');
  expect(text).toContain('tdrs_api_calls_total{command="",code="-30001"} 1');
  expect(text).toContain('tdrs_outbox_entries{kind="mail",status="queued"} 1');
  expect((await fetch(`${server.url}/metrics`, { headers: { 'X-Forwarded-For': '192.0.2.1' } })).status).toBe(403);
});

test('pruning drops old mail and request logs, but no mail that waits and no history', async () => {
  const server = await filledServer();
  const { db } = server;
  await db.write(() => db.run("UPDATE outbox SET status = 'delivered', finished_at = ? WHERE id = 1", Date.now()));
  const { outbox, history } = contentsOf(db);
  const logged = () => db.value('SELECT count(*) FROM request_log');
  await prune(server.running.registry);
  expect([contentsOf(db).outbox, logged() > 0]).toEqual([outbox, true]);
  server.clock.advance(31 * DAY);
  await prune(server.running.registry);
  expect([contentsOf(db).outbox, server.history(), logged()]).toEqual([outbox.slice(1), history, 0]);
});

test('check passes a sound installation, and names each thing that is wrong', async () => {
  const sink = await smtpSink();
  const server = await testServer({ smtp: sink.table });
  const { folder } = server;
  await server.register('alice');
  await server.stop();
  const check = (tables) => tdrs(folder, ['check', '--config', writeConfig(folder, tables)]);
  expect(await check({ smtp: sink.table })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/ok +database[\s\S]*ok +mail/),
  });

  writeFileSync(join(folder, 'tdrs-2020-01-01T00-00-00Z.db'), 'old');
  const { status, stdout } = await check({
    smtp: { ...sink.table, port: await freePort() },
    backup: { every: '24h', dir: '.' },
    providers: { TDRS: { DEFAULT_LICENSEKEY: 'TDRS-0' } },
  });
  expect(status).toBe(1);
  for (const line of [
    /failure +mail +Connecting/,
    /failure +backup .*2020-01-01.*overdue/,
    /warning +settings +DEFAULT_LICENSEKEY/,
  ]) {
    expect(stdout).toMatch(line);
  }

  const file = join(folder, 'data/tdrs.db');
  writeFileSync(file, readFileSync(file).fill(0xff, 4096 * 3, 4096 * 6));
  expect(await check()).toMatchObject({ status: 1, stdout: expect.stringMatching(/failure +database .*damaged/) });
});

test('while another process holds the write lock, reads and logins go on and writes wait for it', async () => {
  const server = await testServer();
  await server.member('alice');
  const other = new Sqlite(join(server.folder, 'data/tdrs.db')).exec('BEGIN IMMEDIATE');
  const write = server.code('setdepartment', { username: 'alice', department: 'late' });
  await server.ok('loginuser', { username: 'alice', password: PASSWORD });
  expect((await server.user('alice')).department).toBe('');
  other.close();
  expect(await write).toBe(0);
});
