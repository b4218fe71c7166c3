import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { expectUsable, openPage } from '../support/browser.ts';
import { createAdmin, signedIn, visitorOf } from '../support/console.ts';
import { blocksIn } from '../support/docs.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { needs, slowTest } from '../support/needs.ts';
import { testServer } from '../support/server.ts';

function oathtool(secret, at) {
  needs('oathtool');
  return execFileSync('oathtool', ['--totp', '-b', secret, '-N', `@${Math.floor(at / 1000)}`], {
    encoding: 'utf8',
  }).trim();
}

slowTest('everyone must enrol, codes from oathtool sign in, and the command line is the way back', async () => {
  const folder = temporaryFolder();
  writeConfig(folder, { console: { require_second_factor: true } });
  await tdrs(folder, ['admin', 'add', 'anna', '--role', 'support'], { input: PASSWORD });
  const server = await serve(folder);
  const page = await openPage(server.url, { viewport: { width: 360, height: 740 } });
  const enter = async (label, text) => {
    await page.getByLabel(label, { exact: true }).fill(text);
    await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
  };
  const signIn = async () => {
    await page.context().clearCookies();
    await page.goto('/admin/users');
    await page.getByLabel('Name').fill('anna');
    await enter('Password', PASSWORD);
  };
  const title = () => page.locator('h1').innerText();

  await signIn();
  expect(await title()).toBe('Set up a second factor');
  await expectUsable(page);
  const secret = await page.locator('main code').innerText();
  await enter('Code', oathtool(secret, Date.now()));
  await expectUsable(page);
  const [recovery] = (await page.locator('pre').innerText()).split('\n');

  for (const code of [oathtool(secret, Date.now() + 30_000), recovery]) {
    await signIn();
    await enter('Code', code);
    expect(await title()).toBe('Users');
    await signIn();
    await enter('Code', code);
    expect(await page.getByRole('alert').innerText()).toMatch(/has been used|is wrong/);
  }
  await enter('Code', oathtool(secret, Date.now() + 600_000));
  expect(await page.getByRole('alert').innerText()).toContain('clock');
  await expectUsable(page);

  await tdrs(folder, ['admin', 'reset-second-factor', 'anna']);
  await signIn();
  expect(await title()).toBe('Set up a second factor');

  const filter = /^failregex = (.*)$/m
    .exec(blocksIn('security.md', 'Who did what')[0])[1]
    .replace('<ADDR>', '127\\.0\\.0\\.1');
  expect((server.output.stdout + server.output.stderr).match(new RegExp(filter, 'gm'))).toHaveLength(3);
  const entries = (await tdrs(folder, ['history', '--since', '2020-01-01'])).stdout.trim().split('\n').map(JSON.parse);
  expect(entries.map(({ type }) => type.replace('admin.', '')).join(' ')).toBe(
    'added signed_in second_factor_added signed_in signed_in second_factor_removed signed_in',
  );
  expect((await tdrs(folder, ['history', '--since', '2999-01-01'])).stdout).toBe('');
});

test('wrong codes have a lock of their own, which the right password does not lift', async () => {
  const server = await testServer();
  const admin = await signedIn(server);
  const secret = /name="secret" value="(\w+)"/.exec((await admin.get('/admin/account/second-factor')).html)[1];
  await admin.post('/admin/account/second-factor', { secret, code: oathtool(secret, server.clock.now()) });
  const tryCode = async (code) => {
    const visitor = visitorOf(server);
    await visitor.post('/admin/login', { name: 'boss', password: PASSWORD });
    expect((await visitor.get('/admin/users')).status).toBe(303);
    return visitor.post('/admin/login/code', { code });
  };
  for (let n = 0; n < 5; n++) await tryCode('wrong');
  server.clock.advance(60_000);
  expect((await tryCode(oathtool(secret, server.clock.now()))).html).toContain('Locked after too many');
  server.clock.advance(300_000);
  expect((await tryCode(oathtool(secret, server.clock.now()))).location).toBe('/admin');
});

test('owners manage accounts, but the last owner stays, and a confined owner cannot widen their view', async () => {
  const server = await testServer();
  const [boss, local] = [await signedIn(server), await signedIn(server, 'local', 'ACME')];
  for (const [action, fields] of [['remove'], ['edit', { role: 'viewer' }], ['edit', { role: 'owner', sees: 'ACME' }]])
    expect((await boss.post(`/admin/system/accounts/1/${action}`, fields)).html).toContain('the last owner');
  const account = { name: 'new', role: 'owner', sees: '', password: PASSWORD, repeat: PASSWORD };
  await local.submit('/admin/system/accounts/new', account);
  expect(server.db.value("SELECT provider FROM admins WHERE name = 'new'")).toBe('ACME');
  await boss.submit('/admin/system/accounts/2/edit', { role: 'viewer', sees: 'ACME' });
  expect((await local.get('/admin/system/accounts')).status).toBe(403);
  await boss.submit('/admin/system/accounts/2/remove');
  expect((await local.get('/admin/users')).status).toBe(303);
});

test('an admin ends a session of their own, and not one of somebody else', async () => {
  const server = await testServer();
  const [first, second, other] = [await signedIn(server), visitorOf(server), await signedIn(server, 'other')];
  await second.submit('/admin/login', { name: 'boss', password: PASSWORD });
  const [end] = /\/admin\/account\/end-session\?session=[\w-]+/.exec((await first.get('/admin/account')).html);
  await other.post(end);
  expect((await second.get('/admin/users')).status).toBe(200);
  await first.submit(end);
  expect([(await first.get('/admin/users')).status, (await second.get('/admin/users')).status]).toEqual([200, 303]);
  expect(server.history().at(-1)).toMatchObject({ type: 'admin.signed_out', actor: 'console boss' });
});

test('[console] access closes the console to other addresses, and leaves the API open', async () => {
  const server = await testServer({ console: { access: ['127.0.0.9'] } });
  await createAdmin(server, 'boss');
  expect((await visitorOf(server).post('/admin/login', { name: 'boss', password: PASSWORD })).status).toBe(403);
  await server.register('alice');
  await server.restart({ console: { access: ['127.0.0.0/24'] } });
  await visitorOf(server).submit('/admin/login', { name: 'boss', password: PASSWORD });
});
