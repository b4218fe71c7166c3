import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { codeIn } from '../support/api.ts';
import { launch, serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { freePort } from '../support/port.ts';
import { smtpError, smtpSink } from '../support/smtp.ts';

async function folderWithServer(tables = {}) {
  const folder = temporaryFolder();
  writeConfig(folder, { server: { listen: `127.0.0.1:${await freePort()}` }, ...tables });
  return { folder, server: await serve(folder) };
}

test('the first serve writes a private configuration for loopback, with a salt of its own', async () => {
  const salts = [];
  for (const folder of [temporaryFolder(), temporaryFolder()]) {
    // It goes on to listen on the default port, or fails to; either way the file comes first.
    const { child, ended } = launch(folder, ['serve']);
    await expect.poll(() => existsSync(join(folder, 'data/tdrs.db'))).toBe(true);
    child.kill();
    await ended;
    const text = readFileSync(join(folder, 'tdrs.toml'), 'utf8');
    expect(text).toContain('listen = "127.0.0.1:8080"');
    salts.push(/^APIChecksumSalt = "([0-9a-f]{48})"$/m.exec(text)[1]);
  }
  expect(salts[0]).not.toBe(salts[1]);
});

test('a configuration that is named but missing is an error, not a first run', async () => {
  const folder = temporaryFolder();
  for (const run of [
    tdrs(folder, ['serve', '--config', 'x.toml']),
    tdrs(folder, ['serve'], { env: { TDRS_CONFIG: 'x.toml' } }),
  ]) {
    expect(await run).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(/x\.toml.*tdrs init/) });
  }
  expect(existsSync(join(folder, 'x.toml'))).toBe(false);
});

test('init never overwrites', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'tdrs.toml'), 'mine');
  expect(await tdrs(folder, ['init'])).toMatchObject({ status: 1, stderr: expect.stringContaining('already exists') });
  expect(readFileSync(join(folder, 'tdrs.toml'), 'utf8')).toBe('mine');
});

test('every verb has help with an example, and wrong usage exits with 2', async () => {
  const folder = temporaryFolder();
  const { stdout } = await tdrs(folder, ['--help']);
  const verbs = [
    ...stdout
      .split('Commands:')[1]
      .split('Example')[0]
      .matchAll(/^ {2}(\w+)/gm),
  ].map(([, name]) => name);
  expect(verbs).toEqual(expect.arrayContaining(['serve', 'init', 'call', 'mail']));
  for (const name of verbs.filter((verb) => verb !== 'help')) {
    const help = await tdrs(folder, [name, '--help']);
    expect(help).toMatchObject({ status: 0, stdout: expect.stringMatching(/--config[\s\S]*Example:\n {2}\S/) });
  }
  for (const args of [
    [],
    ['nonsense'],
    ['serve', '--nonsense'],
    ['call'],
    ['call', 'loginuser', 'hunter2'],
    ['mail', 'show', 'x'],
  ]) {
    const result = await tdrs(folder, args);
    expect(result, args.join(' ')).toMatchObject({ status: 2, stdout: '' });
    expect(result.stderr).not.toContain('hunter2');
  }
});

test('a second server on the same database, or the same port, is refused with a sentence', async () => {
  const { folder, server } = await folderWithServer();
  expect(await tdrs(folder, ['serve'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('already running'),
  });
  const other = temporaryFolder();
  writeConfig(other, { server: { listen: new URL(server.url).host } });
  expect(await tdrs(other, ['serve'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/in use\. Change listen/),
  });
  expect((await fetch(`${server.url}/healthz`)).status).toBe(200);
});

test('call signs, reads a secret from standard input, and exits with 1 on an exception', async () => {
  const { folder, server } = await folderWithServer();
  const tags = ['username=alice', 'useremail=alice@example.com', 'department=R&D <a=b>', 'password=-'];
  const registered = await tdrs(folder, ['call', 'registeruser', ...tags, '--json'], { input: ' pass phrase \n' });
  expect(JSON.parse(registered.stdout).userdata).toMatchObject({ username: 'alice', department: 'R&D <a=b>' });
  expect(await server.code('loginuser', { username: 'alice', password: ' pass phrase ' })).toBe(-30102);

  const refused = await tdrs(folder, ['call', 'getuserdata', 'username=bob']);
  expect(refused).toMatchObject({ status: 1, stdout: expect.stringContaining('<primarycode>-30100<') });

  await server.stop();
  const unreachable = await tdrs(folder, ['call', 'getuserdata', 'username=alice']);
  expect(unreachable).toMatchObject({ status: 1, stderr: expect.stringContaining('Is "tdrs serve" running') });
});

test('mail list and show give a held code, and retry sends what had failed', async () => {
  const { folder, server } = await folderWithServer();
  await server.register('alice');
  expect((await tdrs(folder, ['mail', 'list'])).stdout).toMatch(/^1 .* queued +alice@example\.com +Activate/m);
  await server.ok('activateuser', {
    username: 'alice',
    activationcode: codeIn((await tdrs(folder, ['mail', 'show', '1'])).stdout),
  });
  expect(await tdrs(folder, ['mail', 'show', '2'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no message 2'),
  });
  await server.ok('sendpassword', { username: 'alice' });
  await server.stop();

  let refusal = smtpError(550, 'No such mailbox');
  const sink = await smtpSink({ onRcptTo: (_address, _session, done) => done(refusal) });
  writeConfig(folder, { smtp: sink.table });
  await serve(folder);
  await expect.poll(async () => (await tdrs(folder, ['mail', 'list'])).stdout).toMatch(/failed .*No such mailbox/);
  expect((await tdrs(folder, ['mail', 'list'])).stdout).toMatch(/^1 .* skipped .*because the user is active by now/m);
  expect((await tdrs(folder, ['mail', 'retry', '1'])).stderr).toContain('cannot be retried');
  refusal = undefined;
  expect((await tdrs(folder, ['mail', 'retry'])).stdout).toContain('1 message');
  expect((await sink.next()).recipients).toEqual(['alice@example.com']);
});

test('mail test sends a message, or names the step that failed', async () => {
  const folder = temporaryFolder();
  const sink = await smtpSink();
  const attempt = (smtp) =>
    tdrs(folder, ['mail', 'test', 'you@example.com', '--config', writeConfig(folder, smtp && { smtp })]);
  expect((await attempt(sink.table)).status).toBe(0);
  expect((await sink.next()).subject).toMatch(/^Test message/);
  for (const [smtp, step] of [
    [undefined, 'Add an [smtp] table'],
    [{ ...sink.table, port: await freePort() }, 'Connecting to 127.0.0.1'],
    [{ ...sink.table, security: 'starttls' }, 'STARTTLS failed'],
    [{ ...sink.table, username: 'a', password: 'b' }, 'Signing in (AUTH) failed'],
  ]) {
    expect(await attempt(smtp)).toMatchObject({ status: 1, stderr: expect.stringContaining(step) });
  }
});
