import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, cpSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { connect } from 'node:tls';
import { gzipSync } from 'node:zlib';
import { bech32 } from '@scure/base';
import { armor, Encrypter, generateIdentity, identityToRecipient } from 'age-encryption';
import { expect, test } from 'vitest';
import { DAY } from '../../src/runtime/time.ts';
import { makeCertificates } from '../support/certificates.ts';
import { signedIn } from '../support/console.ts';
import { serve, tdrs } from '../support/executable.ts';
import { fixture, installation } from '../support/fixtures.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { freePort } from '../support/port.ts';
import { testServer } from '../support/server.ts';
import { smtpSink } from '../support/smtp.ts';

const check = (folder, ...options) => tdrs(folder, ['check', ...options]);

test('check is silent for cron when all is well, and gives a monitor one line', async () => {
  const sink = await smtpSink();
  const tables = {
    server: { public_url: 'https://reg.example.com' },
    smtp: { ...sink.table, helo_name: 'reg.example.com' },
    backup: { every: '24h' },
  };
  const server = await testServer(tables);
  await server.register('alice');
  await sink.next();
  const outcomes = async () => {
    const [quiet, plugin] = [await check(server.folder, '--quiet'), await check(server.folder, '--nagios')];
    expect(plugin.stdout + plugin.stderr).toMatch(/^TDRS [^\n|]+\n$/);
    return [
      quiet.status,
      quiet.stdout.replace(/ .*/g, '') + quiet.stderr.slice(0, 1),
      plugin.status,
      plugin.stdout.split(':')[0],
    ];
  };
  expect(await outcomes()).toEqual([0, 'warning\n', 1, 'TDRS WARNING']);
  await server.running.console.backups.runNow();
  expect(await outcomes()).toEqual([0, '', 0, 'TDRS OK']);
  await server.restart({ ...tables, backup: { every: '24h', command: ['/bin/sh', '-c', 'printf "a|b\\nc"; exit 1'] } });
  await tdrs(server.folder, ['backup']);
  expect(await outcomes()).toEqual([1, 'failure\n', 2, 'TDRS CRITICAL']);
  appendFileSync(join(server.folder, 'tdrs.toml'), 'nonsense');
  expect(await outcomes()).toEqual([1, '/', 3, 'TDRS UNKNOWN']);
});

test('the console and check tell of settings that are not in force, until they are', async () => {
  const server = await testServer();
  const admin = await signedIn(server);
  const file = join(server.folder, 'tdrs.toml');
  const written = readFileSync(file, 'utf8');
  async function bothSay(text) {
    await server.running.monitor.look();
    const { stdout, stderr } = await check(server.folder);
    return [(await admin.get('/admin')).html, stdout + stderr].map((all) => all.includes(text));
  }
  writeFileSync(file, `${written}kep = 3\n`);
  server.running.reload();
  expect(await bothSay('kep is not a known key')).toEqual([true, true]);
  writeFileSync(file, `${written}keep = 3\n`);
  expect(await bothSay('still has its old settings')).toEqual([true, true]);
  server.running.reload();
  expect(await bothSay('kep is not')).toEqual([false, false]);

  writeFileSync(file, written.replace('127.0.0.1:0', '127.0.0.1:1'));
  expect(await bothSay('Changed since the server read it')).toEqual([true, true]);
  server.running.reload();
  expect(await bothSay('The change of listen in [server] takes a restart')).toEqual([true, true]);
  await server.stop();
  expect((await check(server.folder)).stdout).not.toContain('restart');
});

test('the server picks up a renewed certificate, and keeps the old one while only half of it is there', async () => {
  const [folder, renewed] = [temporaryFolder(), temporaryFolder()];
  makeCertificates(folder, 'DNS:old.example');
  makeCertificates(renewed, 'DNS:new.example');
  const server = await testServer({ server: { tls_cert: 'cert.pem', tls_key: 'key.pem' } }, folder);
  async function shown() {
    const socket = connect({ host: '127.0.0.1', port: new URL(server.url).port, rejectUnauthorized: false });
    await once(socket, 'secureConnect');
    const { subjectaltname } = socket.getPeerCertificate();
    socket.destroy();
    return subjectaltname;
  }
  cpSync(join(renewed, 'cert.pem'), join(folder, 'cert.pem'));
  await server.running.monitor.look();
  expect(await shown()).toBe('DNS:old.example');
  expect((await check(folder)).stdout).toContain('still shows its earlier certificate');
  cpSync(join(renewed, 'key.pem'), join(folder, 'key.pem'));
  await expect.poll(shown, { interval: 250 }).toBe('DNS:new.example');
});

test('check and the dry run warn of backups from a clock that was ahead', async () => {
  const server = await testServer({ backup: { every: '24h' } });
  await server.register('alice');
  server.clock.advance(365 * DAY);
  const future = await server.running.console.backups.runNow();
  server.clock.advance(-365 * DAY);
  const present = await server.running.console.backups.runNow();
  expect((await check(server.folder)).stdout).toMatch(
    new RegExp(`^warning +backup +From the future: .*${future}`, 'm'),
  );
  const dryRun = async (name) => (await tdrs(server.folder, ['restore', `data/backups/${name}`, '--dry-run'])).stdout;
  expect(await dryRun(future)).toContain('WARNING: The backup is from the future');
  expect(await dryRun(present)).not.toContain('WARNING');
});

test.each([
  ['renamed, with its backups inside', renameSync, undefined, true],
  ['renamed, with its backups elsewhere', renameSync, 'elsewhere', true],
  ['copied, with its backups inside', cpSync, undefined, true],
  ["copied, and pointed at the original's backups", cpSync, 'data/backups', false],
])('a data folder that is %s', async (_, move, dir, areItsOwn) => {
  const backup = { every: '24h', keep: 1, ...(dir && { dir }) };
  const server = await testServer({ backup });
  await server.register('alice');
  const first = await server.running.console.backups.runNow();
  await server.stop();
  move(join(server.folder, 'data'), join(server.folder, 'moved'), { recursive: true });
  await server.restart({ backup, server: { data_dir: 'moved' } });
  expect((await check(server.folder)).stdout).toContain(areItsOwn ? `${first}, is from` : 'has no backup');
  await server.running.console.backups.runNow();
  expect(readdirSync(server.running.registry.config.backup.dir).includes(first)).toBe(!areItsOwn);
  if (move === cpSync) expect(readdirSync(join(server.folder, 'data/backups'))).toContain(first);
});

test.each([
  ['is on a new disk at the same path', 'cp -a data new && rm -r data && mv new data'],
  ['is renamed, and a link takes its place', 'mv data moved && ln -s moved data'],
])('a data folder that %s keeps its backups', async (_, script) => {
  const { folder } = installation('v3.db', { backup: { every: '24h' } });
  await tdrs(folder, ['backup']);
  execFileSync('sh', ['-c', script], { cwd: folder });
  expect((await check(folder)).stdout).toContain('It matches its checksum');
});

test("a plugin's key is named by check, and by the backup that it stops", async () => {
  const key = bech32.encode('age1yubikey', bech32.toWords(new Uint8Array(33)), false);
  const { folder } = installation('v3.db', { backup: { recipients: [key] } });
  const cause = expect.stringContaining('is for the plugin age-plugin-yubikey');
  expect(await check(folder)).toMatchObject({ status: 1, stdout: cause });
  expect(await tdrs(folder, ['backup'])).toMatchObject({ status: 1, stderr: cause });
});

test('a restore names the form of a key or a backup that it cannot read', async () => {
  const { folder } = installation();
  const [key, plain] = [await generateIdentity(), readFileSync(fixture('v2.db'))];
  const [forKey, withPassphrase] = [new Encrypter(), new Encrypter()];
  forKey.addRecipient(await identityToRecipient(key));
  withPassphrase.setPassphrase('open sesame');
  withPassphrase.setScryptWorkFactor(2);
  const [backup, lockedKey] = [await forKey.encrypt(plain), await withPassphrase.encrypt(key)];
  for (const [cause, file, identity] of [
    ['is protected by a passphrase', backup, lockedKey],
    ['is protected by a passphrase', backup, armor.encode(lockedKey)],
    ['holds the key of a plugin', backup, 'AGE-PLUGIN-YUBIKEY-1QQQ'],
    ['armoured text form of age', armor.encode(backup), key],
    ['is encrypted with a passphrase', await withPassphrase.encrypt(plain), key],
    ['is compressed', gzipSync(plain), key],
  ]) {
    writeFileSync(join(folder, 'backup'), file);
    writeFileSync(join(folder, 'key'), identity);
    expect(await tdrs(folder, ['restore', 'backup', '--identity', 'key'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(cause),
    });
  }
});

test.each([[['node', 'up.js', '{file}']], [['/bin/sh', '-c', 'node up.js "$0"', '{file}']]])(
  'the command %j runs Node, and its failure shows the last lines of both streams',
  async (command) => {
    const { folder } = installation('v3.db');
    writeConfig(folder, { backup: { command } });
    writeFileSync(
      join(folder, 'up.js'),
      `console.error('no route to host'); console.error('giving up');
      for (let line = 0; line < 500; line++) console.log('progress', line);
      console.log('quota exceeded for', require('path').extname(process.argv[2])); console.log('bye'); process.exitCode = 3;`,
    );
    const { stderr } = await tdrs(folder, ['backup'], { env: { PATH: dirname(process.execPath) } });
    expect(stderr).toMatch(
      /failed with status 3 \(.*quota exceeded for \.db \/ bye \/ no route to host \/ giving up\)/,
    );
  },
);

test("a verb without the server's variables says so, and discards none of its events", async () => {
  const folder = temporaryFolder();
  writeConfig(folder);
  const url = `http://127.0.0.1:${await freePort()}/hook`;
  const env = { TDRS_WEBHOOKS__0__URL: url, TDRS_WEBHOOKS__0__SECRET: `whsec_${'A'.repeat(32)}` };
  await (await serve(folder, { env })).register('alice');
  expect((await check(folder, '--quiet')).stdout).toContain('and this command does not');
  expect((await tdrs(folder, ['check'], { env })).stdout).not.toContain('and this command does not');
  expect(await tdrs(folder, ['webhooks', 'discard', url])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('may still use'),
  });
});
