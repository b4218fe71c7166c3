import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { verifyWebhook } from '../../src/client/index.ts';
import { launch, serve } from '../support/executable.ts';
import { SALT, temporaryFolder, writeConfig } from '../support/folder.ts';
import { clientOf } from '../support/sandbox.ts';
import { smtpSink } from '../support/smtp.ts';

async function sandbox(args = [], folder = temporaryFolder()) {
  const { child, output, ended } = launch(folder, ['sandbox', ...args], { env: { TMPDIR: temporaryFolder() } });
  await expect.poll(() => output.stdout + output.stderr).toContain('\n');
  const about = JSON.parse(output.stdout || output.stderr);
  return { ...clientOf(about), stop: () => child.kill() && ended };
}

test('it serves any address, refuses an unknown tag, guards its controls, and leaves nothing behind', async () => {
  const box = await sandbox(['--salt', 'mine']);
  await box.register('alice', { useremail: 'alice+1@example.com' });
  await box.register('bob');
  const { error } = await box.call('createlicensewithoutuser', { username: 'as specified', validUntil: '01/01/2031' });
  expect(error).toEqual({ code: -30002, message: expect.stringContaining('did you mean <validuntil>?') });
  expect(await box.control('mail?to=Alice+1@example.com')).toMatchObject([
    { code: expect.stringMatching(/^\w{32}$/), link: expect.stringContaining('/account/') },
  ]);
  expect(await box.control('calls')).toMatchObject([
    { command: 'registeruser', code: 0, tags: { password: '********' } },
    {},
    { code: -30002 },
  ]);
  expect((await box.send('mail', undefined, 'wrong')).status).toBe(401);
  expect((await fetch(box.about.console, { redirect: 'manual' })).headers.get('set-cookie')).toContain('tdrs_session');
  expect(await box.stop()).toMatchObject({ status: 0, stderr: '' });
  expect(existsSync(box.about.config)).toBe(false);
});

test('each call lists the commands and tags of ours that it used', async () => {
  const box = await sandbox();
  const { userid } = await box.register('alice');
  await box.call('getuserdata', { username: 'alice', userid: '' });
  await box.call('getdevices', { userid });
  await box.call('assignlicensetoclient', {
    username: 'alice',
    licensenumber: 'X',
    reserve: true,
    idempotencykey: 'k',
  });
  await box.call('loginuser', { useroremail: 'alice', password: 'wrong' });
  await box.call('getuserdata', { useroremail: 'alice' });
  expect((await box.control('calls')).map(({ extensions }) => extensions.sort())).toEqual([
    [],
    [],
    ['getdevices', 'userid'],
    ['idempotencykey', 'reserve'],
    [],
    ['useroremail'],
  ]);
});

test('serve has no controls', async () => {
  const folder = temporaryFolder();
  writeConfig(folder);
  const { url } = await serve(folder);
  expect((await fetch(`${url}/sandbox/mail`, { headers: { authorization: `Bearer ${SALT}` } })).status).toBe(404);
});

test('the clock answers when all that fell due has happened, and signatures keep real time', async () => {
  const secret = `whsec_${Buffer.alloc(32).toString('base64')}`;
  const received = [];
  const receiver = createServer(async (request, response) => {
    received.push(verifyWebhook(secret, await text(request), request.headers));
    response.end();
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  onTestFinished(() => receiver.close().closeAllConnections());
  const [folder, sink] = [temporaryFolder(), await smtpSink()];
  const webhooks = [{ url: `http://127.0.0.1:${receiver.address().port}`, secret }];
  const settings = { API_REQUEST_TIME_WINDOW: 60, LICENSE_REMINDER_MAIL: true };
  const box = await sandbox(['--config', writeConfig(folder, { webhooks, settings, smtp: sink.table })], folder);
  await box.control('clock', { set: '2090-01-01' });
  await box.ok('createlicensewithoutuser', {
    productname: 'client',
    type: 'yearly',
    validuntil: '03/31/2090',
    email: 'a@example.com',
  });
  expect((await box.control('clock', { advance: '100d' })).now).toMatch(/^2090-04-11/);
  expect(received.map(({ type, timestamp }) => `${timestamp.slice(5, 10)} ${type}`)).toEqual([
    '01-01 license.created',
    '03-01 license.expiring',
    '03-24 license.expiring',
    '04-01 license.expired',
  ]);
  expect(await box.control('events')).toEqual(received);
  expect([(await box.control('mail')).length, sink.messages, readdirSync(folder)]).toEqual([3, [], ['tdrs.toml']]);
});

test('a reset brings back the data, the clock, the faults and the locks', async () => {
  const box = await sandbox(['--sample']);
  const logIn = (password) => box.code('loginuser', { username: 'amber.badger', password });
  await box.control('clock', { set: '2090-01-01T00:00:00Z' });
  await box.control('faults', { command: 'gethostfordepot', fault: -30107 });
  const { name } = await box.control('snapshots', {});
  const state = () => Promise.all(['mail', 'events', 'calls'].map((route) => box.control(route)));
  const before = await state();
  for (const _ of [1, 2]) {
    expect([await logIn('demo-password'), await box.code('gethostfordepot')]).toEqual([0, -30107]);
    await box.register('alice');
    await box.control('clock', { advance: '1d' });
    for (let n = 0; n < 10; n++) await logIn('wrong');
    expect((await box.control('reset', { snapshot: name })).now).toMatch(/^2090-01-01/);
    expect(await state()).toEqual(before);
  }
  expect(Date.parse((await box.control('reset', {})).now)).toBeLessThanOrEqual(Date.now());
  expect([await state(), await box.code('gethostfordepot'), (await box.register('alice')).userid]).toEqual([
    [[], [], []],
    0,
    '1',
  ]);
  expect((await box.ok('searchuser', { username: '*lic*' })).searchresult.total).toBe('1');
  await box.control('reset', { snapshot: 'sample' });
  expect(await logIn('demo-password')).toBe(0);
});
