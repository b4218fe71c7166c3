import { TOTP } from 'otpauth';
import { expect, test } from 'vitest';
import { HOUR, MINUTE, SECOND } from '../../src/runtime/time.ts';
import { PASSWORD } from '../support/api.ts';
import { createAdmin, signedIn, visitorOf } from '../support/console.ts';
import { contentsOf, testServer } from '../support/server.ts';

const ACCOUNTS = '/admin/system/accounts';
const ENROLMENT = '/admin/account/second-factor';
const STEP = 30 * SECOND;

const twice = (password) => ({ password, repeat: password });
const alertIn = ({ html }) => /role="alert">(.*?)</.exec(html)?.[1];
const isSignedIn = async (visitor) => (await visitor.get('/admin/users')).status === 200;
const lastEntry = (server) => {
  const { type, actor, details } = server.history().at(-1);
  return [type, actor, JSON.parse(details)];
};

/** Expects the form to come back with this alert, and that nothing changed. */
async function refuses(server, visitor, path, fields, alert) {
  const before = contentsOf(server.db);
  expect(alertIn(await visitor.post(path, fields))).toMatch(alert);
  expect(contentsOf(server.db)).toEqual(before);
}

async function signIn(server, name = 'boss', password = PASSWORD, headers = {}) {
  const visitor = visitorOf(server);
  return { ...visitor, alert: alertIn(await visitor.post('/admin/login', { name, password }, headers)) };
}

/** The secret on the enrolment page, and the codes of an app that has it. */
async function appFor(server, admin) {
  // From the start of a step, so that none ends during the test.
  server.clock.advance(STEP - (server.clock.now() % STEP));
  const secret = /name="secret" value="(\w+)"/.exec((await admin.get(ENROLMENT)).html)[1];
  return { secret, codeIn: (time) => new TOTP({ secret }).generate({ timestamp: server.clock.now() + time }) };
}

async function enrol(server, admin) {
  const app = await appFor(server, admin);
  const { html } = await admin.post(ENROLMENT, { secret: app.secret, code: app.codeIn(0) });
  return { ...app, recoveryCodes: html.match(/\b[0-9a-f]{5}(-[0-9a-f]{5}){3}\b/g) };
}

/** "signed in", or the alert. */
async function tryCode(server, code, name = 'boss') {
  const visitor = await signIn(server, name);
  const page = await visitor.post('/admin/login/code', { code });
  return (await isSignedIn(visitor)) ? 'signed in' : alertIn(page);
}

test('a code from the app works once, and no earlier one works after it', async () => {
  const server = await testServer();
  const { codeIn } = await enrol(server, await signedIn(server));
  expect(await tryCode(server, codeIn(0)), 'the code that enrolled').toContain('has been used');
  server.clock.advance(3 * STEP);
  expect(await tryCode(server, codeIn(STEP).replace(/^.../, '$& '))).toBe('signed in');
  for (const time of [STEP, 0, -STEP]) expect(await tryCode(server, codeIn(time))).toContain('has been used');
  server.clock.advance(STEP);
  expect(await tryCode(server, codeIn(STEP))).toBe('signed in');
});

test('of two sign-ins that send one code together, one gets in', async () => {
  const server = await testServer();
  const { codeIn, recoveryCodes } = await enrol(server, await signedIn(server));
  for (const code of [codeIn(STEP), recoveryCodes[0]]) {
    const visitors = [await signIn(server), await signIn(server)];
    await Promise.all(visitors.map((visitor) => visitor.post('/admin/login/code', { code })));
    expect((await Promise.all(visitors.map(isSignedIn))).sort()).toEqual([false, true]);
  }
});

test('a code may be one step off, and one that is minutes or whole hours off blames the clock', async () => {
  const server = await testServer();
  const { codeIn } = await enrol(server, await signedIn(server));
  server.clock.advance(10 * STEP);
  for (const time of [2 * STEP, -25 * MINUTE, 14 * HOUR, -14 * HOUR])
    expect(await tryCode(server, codeIn(time))).toContain('for another time');
  expect(await tryCode(server, codeIn(-STEP))).toBe('signed in');
  expect(await tryCode(server, '12345')).toBe('The code is wrong.');
});

test('a clock that is set back does not make every code a used one', async () => {
  const server = await testServer();
  const { codeIn } = await enrol(server, await signedIn(server));
  server.clock.advance(-HOUR);
  expect(await tryCode(server, codeIn(0))).toBe('signed in');
});

test('each of ten recovery codes signs in once, however it is typed, and only its own account', async () => {
  const server = await testServer();
  const admin = await signedIn(server);
  const { recoveryCodes } = await enrol(server, admin);
  await enrol(server, await signedIn(server, 'other'));
  expect(new Set(recoveryCodes).size).toBe(10);
  expect(JSON.stringify(contentsOf(server.db))).not.toContain(recoveryCodes[0].replaceAll('-', ''));
  expect(await tryCode(server, recoveryCodes[0], 'other')).toBe('The code is wrong.');
  expect(await tryCode(server, recoveryCodes[0].toUpperCase().replaceAll('-', ' '))).toBe('signed in');
  expect(await tryCode(server, recoveryCodes[0])).toBe('The code is wrong.');
  expect(await tryCode(server, recoveryCodes[1])).toBe('signed in');
  expect((await admin.get('/admin/account')).html).toContain('8 recovery codes left');
});

test.each([
  ['an owner resets it', (boss) => boss.submit(`${ACCOUNTS}/2/reset-second-factor`)],
  ['its admin removes it', (_, anna) => anna.submit('/admin/account/remove-second-factor', { current: PASSWORD })],
])("a second factor's recovery codes and lock end when %s", async (_, remove) => {
  const server = await testServer();
  const [boss, anna] = [await signedIn(server), await signedIn(server, 'anna')];
  const [old, others] = [await enrol(server, anna), await enrol(server, boss)];
  for (let n = 0; n < 5; n++) await tryCode(server, 'wrong', 'anna');
  expect(await tryCode(server, old.recoveryCodes[0], 'anna')).toContain('Locked');
  await remove(boss, anna);
  expect(lastEntry(server)).toMatchObject(['admin.second_factor_removed', expect.any(String), { admin: 'anna' }]);
  expect(await isSignedIn(await signIn(server, 'anna'))).toBe(true);

  const fresh = await enrol(server, anna);
  expect(await tryCode(server, old.recoveryCodes[0], 'anna')).toBe('The code is wrong.');
  expect(await tryCode(server, fresh.recoveryCodes[0], 'anna')).toBe('signed in');
  expect(await tryCode(server, others.recoveryCodes[0])).toBe('signed in');
});

test('enrolling takes a right code, ends the other sessions, and cannot replace a second factor', async () => {
  const server = await testServer();
  const [admin, elsewhere] = [await signedIn(server), await signIn(server)];
  const [app, second] = [await appFor(server, admin), await appFor(server, admin)];
  await refuses(server, admin, ENROLMENT, { secret: app.secret, code: 'wrong' }, 'The code is wrong');
  await refuses(server, admin, ENROLMENT, { secret: app.secret, code: app.codeIn(2 * STEP) }, 'another time');
  await admin.post(ENROLMENT, { secret: app.secret, code: app.codeIn(-STEP) });
  expect(lastEntry(server)).toEqual(['admin.second_factor_added', 'console boss', { admin: 'boss', provider: 'all' }]);
  expect([await isSignedIn(admin), await isSignedIn(elsewhere)]).toEqual([true, false]);
  await refuses(server, admin, ENROLMENT, { secret: second.secret, code: second.codeIn(0) }, 'second factor already');
  await refuses(server, admin, '/admin/account/remove-second-factor', { current: 'wrong' }, 'password is wrong');
});

test('the password alone opens only the page for the code, for ten minutes', async () => {
  const server = await testServer();
  const admin = await signedIn(server);
  const { codeIn } = await enrol(server, admin);
  const waiting = await signIn(server);
  expect(await isSignedIn(waiting)).toBe(false);
  expect(lastEntry(server)[0]).toBe('admin.second_factor_added');
  expect((await admin.get('/admin/account')).html).not.toContain('end-session');
  server.clock.advance(9 * MINUTE);
  expect((await waiting.get('/admin/login/code')).status).toBe(200);
  server.clock.advance(MINUTE);
  expect((await waiting.post('/admin/login/code', { code: codeIn(0) })).location).toBe('/admin/login');
  expect(await isSignedIn(waiting)).toBe(false);
});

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
