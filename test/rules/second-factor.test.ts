import { TOTP } from 'otpauth';
import { expect, test } from 'vitest';
import { HOUR, MINUTE, SECOND } from '../../src/runtime/time.ts';
import { PASSWORD } from '../support/api.ts';
import { alertIn, signedIn } from '../support/console.ts';
import { contentsOf, testServer } from '../support/server.ts';
import { ACCOUNTS, isSignedIn, lastEntry, refuses, signIn } from './sign-in.ts';

const ENROLMENT = '/admin/account/second-factor';
const STEP = 30 * SECOND;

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
  await refuses(server, admin, ENROLMENT, { secret: '1', code: app.codeIn(0) }, 'form is damaged');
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
