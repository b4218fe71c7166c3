import { expect, test } from 'vitest';
import { liftSignInLocks } from '../../src/registry/admins/accounts.ts';
import { HOUR, MINUTE } from '../../src/runtime/time.ts';
import { PASSWORD } from '../support/api.ts';
import { createAdmin, signedIn, visitorOf } from '../support/console.ts';
import { contentsOf, testServer } from '../support/server.ts';
import { ACCOUNTS, isSignedIn, lastEntry, refuses, signIn, twice } from './sign-in.ts';

test('a session is listed with its browser, is stored only as a hash, and lasts twelve hours', async () => {
  const server = await testServer();
  await createAdmin(server, 'boss');
  const first = await signIn(server, ' BOSS ', PASSWORD, { 'user-agent': 'Early Browser' });
  const details = { admin: 'boss', provider: 'all', address: '127.0.0.1' };
  expect(lastEntry(server)).toEqual(['admin.signed_in', 'console boss', details]);
  expect(JSON.stringify(contentsOf(server.db))).not.toContain(first.cookies.get('tdrs_session'));
  server.clock.advance(12 * HOUR - MINUTE);
  const second = await signIn(server, 'boss', PASSWORD, { 'user-agent': 'Late Browser' });
  const listed = async () => (await second.get('/admin/account')).html.match(/\w+ Browser/g);
  expect([await isSignedIn(first), await listed()]).toEqual([true, ['Late Browser', 'Early Browser']]);
  server.clock.advance(MINUTE);
  expect([await isSignedIn(first), await listed()]).toEqual([false, ['Late Browser']]);
});

test('a session that began while the clock was ahead ends twelve hours after it is set right', async () => {
  const server = await testServer();
  server.clock.advance(100 * HOUR);
  const admin = await signedIn(server);
  server.clock.advance(-100 * HOUR);
  await server.restart();
  await expect.poll(() => server.logs.map(({ msg }) => msg)).toContain('The clock went back');
  server.clock.advance(11 * HOUR);
  expect(await isSignedIn(admin)).toBe(true);
  server.clock.advance(HOUR);
  expect(await isSignedIn(admin)).toBe(false);
});

test("lifting the console's locks leaves those of users", async () => {
  const server = await testServer({ settings: { ALLOWED_LOGIN_ATTEMPTS: 1 } });
  await createAdmin(server, 'boss');
  await server.member('alice');
  await server.call('loginuser', { username: 'alice', password: 'wrong' });
  for (let n = 0; n < 10; n++) await signIn(server, 'boss', 'wrong');
  await server.db.write(() => liftSignInLocks(server.running.registry));
  expect(await isSignedIn(await signIn(server))).toBe(true);
  await server.refuses('loginuser', { username: 'alice', password: PASSWORD }, -30101);
});

test('signing out ends that session on the server, and no other', async () => {
  const server = await testServer();
  const [admin, elsewhere, copy] = [await signedIn(server), await signIn(server), visitorOf(server)];
  copy.cookies.set('tdrs_session', admin.cookies.get('tdrs_session'));
  expect(await isSignedIn(copy)).toBe(true);
  await admin.post('/admin/logout');
  expect([await isSignedIn(copy), await isSignedIn(elsewhere)]).toEqual([false, true]);
  expect(lastEntry(server)).toMatchObject(['admin.signed_out', 'console boss', { address: '127.0.0.1' }]);
});

test('changing your password takes the old one, and signs you out everywhere', async () => {
  const server = await testServer();
  const [admin, elsewhere, other] = [await signedIn(server), await signIn(server), await signedIn(server, 'other')];
  const path = '/admin/account/password';
  await refuses(server, admin, path, { current: 'wrong', ...twice('8 letter') }, 'password is wrong');
  await refuses(server, admin, path, { current: PASSWORD, ...twice('7 short') }, '8 characters');
  await admin.submit(path, { current: PASSWORD, ...twice('8 letter') });
  expect(lastEntry(server)[0]).toBe('admin.password_changed');
  expect(await Promise.all([admin, elsewhere, other].map(isSignedIn))).toEqual([false, false, true]);
  expect(await isSignedIn(await signIn(server))).toBe(false);
  expect(await isSignedIn(await signIn(server, 'boss', '8 letter'))).toBe(true);
});

test.each(['boss', 'nobody'])('ten wrong passwords lock the name %s for five minutes, and no other', async (name) => {
  const server = await testServer();
  for (const account of ['boss', 'other']) await createAdmin(server, account);
  for (let n = 0; n < 10; n++)
    expect((await signIn(server, n % 2 ? name : name.toUpperCase(), 'wrong')).alert).toContain('name or the password');
  expect(await isSignedIn(await signIn(server, 'other'))).toBe(true);
  server.clock.advance(4 * MINUTE);
  expect((await signIn(server, name)).alert).toContain('Locked');
  server.clock.advance(MINUTE);
  expect((await signIn(server, name)).alert).toBe(name === 'boss' ? undefined : 'The name or the password is wrong.');
});

test('thirty wrong passwords lock their address for every name, and no other address', async () => {
  const server = await testServer({ server: { trusted_proxies: ['127.0.0.1'] } });
  await createAdmin(server, 'boss');
  const from = (address, name = 'boss') => signIn(server, name, PASSWORD, { 'x-forwarded-for': address });
  for (let n = 0; n < 30; n++) expect((await from('127.0.0.5', `name${n}`)).alert).toContain('name or the password');
  server.clock.advance(4 * MINUTE);
  expect((await from('127.0.0.5')).alert).toContain('Locked');
  expect(await isSignedIn(await from('127.0.0.6'))).toBe(true);
  server.clock.advance(MINUTE);
  expect(await isSignedIn(await from('127.0.0.5'))).toBe(true);
});

test("a password that an owner sets ends the account's lock and its sessions", async () => {
  const server = await testServer();
  const [boss, anna] = [await signedIn(server), await signedIn(server, 'anna')];
  for (let n = 0; n < 10; n++) await signIn(server, 'anna', 'wrong');
  await boss.submit(`${ACCOUNTS}/2/password`, twice('a new password'));
  expect(await isSignedIn(anna)).toBe(false);
  expect(await isSignedIn(await signIn(server, 'anna', 'a new password'))).toBe(true);
});

test('a new account needs a free name, a known role and provider, and a long enough password', async () => {
  const server = await testServer();
  const boss = await signedIn(server);
  const form = { name: 'Anna', role: 'Viewer', sees: 'acme', ...twice(PASSWORD) };
  for (const [fields, alert] of [
    [{ name: ' ' }, 'name is missing'],
    [{ name: 'BOSS' }, 'has that name already'],
    [{ role: 'king' }, 'viewer, support or owner'],
    [{ sees: 'NONE' }, /provider/i],
    [twice('7 short'), '8 characters'],
  ])
    await refuses(server, boss, `${ACCOUNTS}/new`, { ...form, ...fields }, alert);
  await boss.submit(`${ACCOUNTS}/new`, form);
  const added = { admin: 'Anna', provider: 'ACME', role: 'viewer' };
  expect(lastEntry(server)).toEqual(['admin.added', 'console boss', added]);
  expect((await boss.get(ACCOUNTS)).html).toMatch(/Anna<small>viewer of ACME.*boss<small>owner of all/s);

  await boss.submit(`${ACCOUNTS}/2/edit`, { role: 'support' });
  const changed = { admin: 'Anna', provider: 'all', role: 'support' };
  expect(lastEntry(server)).toEqual(['admin.changed', 'console boss', changed]);
  expect(JSON.parse(server.history().at(-1).previous)).toEqual({ role: 'viewer', provider: 'ACME' });
  await boss.submit(`${ACCOUNTS}/2/remove`);
  expect(lastEntry(server)).toEqual(['admin.removed', 'console boss', { admin: 'Anna', provider: 'all' }]);
  expect(await isSignedIn(await signIn(server, 'Anna'))).toBe(false);
});

test.each([
  ['of the whole server', ''],
  ['of one provider, where there is no other', 'ACME'],
])('the last owner %s stays one until there is a second', async (_, sees) => {
  const server = await testServer();
  const boss = await signedIn(server, 'boss', sees || undefined);
  await createAdmin(server, 'anna', sees || undefined, 'support');
  const before = contentsOf(server.db);
  for (const action of ['remove', 'edit'])
    expect((await boss.post(`${ACCOUNTS}/1/${action}`, { role: 'support', sees })).html).toContain('the last owner');
  expect(contentsOf(server.db)).toEqual(before);
  await boss.submit(`${ACCOUNTS}/2/edit`, { role: 'owner', sees });
  await boss.submit(`${ACCOUNTS}/1/edit`, { role: 'support', sees });
  expect((await boss.get(ACCOUNTS)).status).toBe(403);
});

const setupLink = (server) => `/admin/setup?token=${server.running.console.setupTicket.token}`;
const setupStatus = async (server, link = setupLink(server)) => (await visitorOf(server).get(link)).status;

test('the setup link makes one owner, even when it is sent twice at once', async () => {
  const server = await testServer();
  expect([await setupStatus(server, '/admin/setup'), await setupStatus(server, `${setupLink(server)}x`)]).toEqual([
    403, 403,
  ]);
  const visitors = [visitorOf(server), visitorOf(server)];
  await Promise.all(visitors.map((it, n) => it.post(setupLink(server), { name: `first${n}`, ...twice(PASSWORD) })));
  expect((await Promise.all(visitors.map(isSignedIn))).sort()).toEqual([false, true]);
  expect(server.db.all('SELECT role, provider FROM admins')).toEqual([{ role: 'owner', provider: null }]);
});

test.each([1, -1])('the setup link ends when the clock has moved thirty minutes, times %i', async (direction) => {
  const server = await testServer();
  server.clock.advance(direction * 29 * MINUTE);
  expect(await setupStatus(server)).toBe(200);
  server.clock.advance(direction * 2 * MINUTE);
  const { status } = await visitorOf(server).post(setupLink(server), { name: 'late', ...twice(PASSWORD) });
  expect([status, server.history()]).toEqual([403, []]);
});

test.each([
  ['it made', (server) => visitorOf(server).submit(setupLink(server), { name: 'boss', ...twice(PASSWORD) })],
  ['was there at the start', (server) => createAdmin(server, 'boss').then(() => server.restart())],
])('the setup link stays closed when the account that %s is gone', async (_, makeAccount) => {
  const server = await testServer();
  await makeAccount(server);
  // As the command line may; the console keeps the last owner.
  await server.db.write(() => server.db.run('DELETE FROM admins'));
  expect(await setupStatus(server)).toBe(403);
});

test.each([
  ['/admin/account/password', 'password_hash'],
  ['/admin/system/accounts/1/password', 'password_hash'],
  ['/admin/account/remove-second-factor', 'totp_secret'],
  ['/admin/system/accounts/1/reset-second-factor', 'totp_secret'],
])("a browser that was left open is not enough to take its owner's account over by %s", async (path, column) => {
  const server = await testServer();
  const owner = await signedIn(server);
  await server.db.write(() => server.db.run('UPDATE admins SET totp_secret = ?', 'A'.repeat(32)));
  const stored = () => server.db.value(`SELECT ${column} FROM admins`);
  const [before, form] = [stored(), { password: 'a new passphrase', repeat: 'a new passphrase' }];
  expect((await owner.get(path)).html).toContain('name="current"');
  for (const current of ['', 'a guess']) expect((await owner.post(path, { ...form, current })).status).toBe(401);
  expect(stored()).toBe(before);
  await owner.submit(path, { ...form, current: PASSWORD });
  expect(stored()).not.toBe(before);
});
