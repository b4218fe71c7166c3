import { expect, test } from 'vitest';
import { codeIn, PASSWORD, passwordIn } from '../support/api.ts';
import { testServer } from '../support/server.ts';

const alice = { username: 'alice' };
const right = { ...alice, password: PASSWORD };
const wrong = { ...alice, password: 'wrong' };
const LOCKED = expect.stringMatching(/^Wrong password: .*try again in \d+ seconds$/);

async function withAlice(settings) {
  const server = await testServer({ settings });
  await server.member('alice');
  return server;
}

async function temporaryPassword(server) {
  await server.ok('sendpassword', alice);
  return passwordIn(server.lastMail().body);
}

test('the temporary password stays the same until it is used, and is no login', async () => {
  const server = await withAlice();
  await server.refuses(
    'changepassword',
    { ...alice, password: 'another one' },
    -30105,
    'Temporary password does not match',
  );
  const tmppassword = await temporaryPassword(server);
  expect(await temporaryPassword(server)).toBe(tmppassword);
  await server.ok('loginuser', right);
  await server.refuses('loginuser', { ...alice, password: tmppassword }, -30101);
  await server.refuses('changepassword', { ...alice, tmppassword, password: 'short' }, -30109, 'Password invalid');
  const codes = await Promise.all(
    [1, 2].map(() => server.code('changepassword', { ...alice, tmppassword, password: 'another one' })),
  );
  expect(codes.sort()).toEqual([-30105, 0]);
  expect(server.lastMail().topic).toBe('passwd-changed');
  await server.ok('loginuser', { ...alice, password: 'another one' });
  await server.refuses('loginuser', right, -30101);
});

test.each([
  ['updatepassword', { newpassword: 'another one' }],
  ['resetpassword', {}],
])('%s voids the old password, the temporary one and a pending address', async (command, tags) => {
  const server = await withAlice();
  const tmppassword = await temporaryPassword(server);
  await server.ok('changeemail', { ...alice, newemail: 'thief@example.org' });
  const activationcode = codeIn(server.lastMail().body);
  await server.ok(command, { ...alice, ...tags });
  expect(server.lastMail().topic).toBe(command === 'resetpassword' ? 'web-emailchangedtonew' : 'passwd-changed');
  for (const password of [PASSWORD, '']) await server.refuses('loginuser', { ...alice, password }, -30101);
  await server.refuses('changepassword', { ...right, tmppassword }, -30105);
  await server.refuses('confirmnewemail', { ...alice, activationcode }, -30106);
  await server.refuses('updatepassword', { ...alice, newpassword: 'short' }, -30109, 'Password invalid');
});

test('wrong tries lock their own secret for a while, across a restart', async () => {
  const server = await withAlice({ ALLOWED_LOGIN_ATTEMPTS: 3, FAILED_LOGIN_TIMER: 300 });
  await server.member('bob');
  const tmppassword = await temporaryPassword(server);
  await server.refuses('loginuser', wrong, -30101, 'Wrong password');
  await server.refuses('loginuser', wrong, -30101, 'Wrong password');
  for (const _ of [1, 2, 3])
    await server.refuses(
      'changepassword',
      { ...right, tmppassword: 'wrong' },
      -30105,
      'Temporary password does not match',
    );
  await server.refuses('confirmuserdelete', wrong, -30101, 'Wrong password');
  await server.restart();
  await server.refuses('loginuser', right, -30101, LOCKED);
  await server.refuses('changepassword', { ...right, tmppassword }, -30105, expect.stringContaining('try again'));
  await server.ok('loginuser', { ...right, username: 'bob' });
  server.clock.advance(240_000);
  await server.refuses('loginuser', wrong, -30101, LOCKED);
  server.clock.advance(61_000);
  await server.refuses('loginuser', wrong, -30101, 'Wrong password');
  await server.ok('loginuser', right);
});

test('tries that are far apart do not lock, and a new password ends a lock', async () => {
  const server = await withAlice({ ALLOWED_LOGIN_ATTEMPTS: 2, FAILED_LOGIN_TIMER: 300 });
  await server.call('loginuser', wrong);
  server.clock.advance(301_000);
  await server.call('loginuser', wrong);
  await server.ok('loginuser', right);
  await server.call('loginuser', wrong);
  await server.refuses('loginuser', right, -30101, LOCKED);
  await server.ok('updatepassword', { ...alice, newpassword: PASSWORD });
  await server.ok('loginuser', right);
});

test('parallel tries get no more verdicts than allowed, and parallel logins are not tries', async () => {
  const server = await withAlice({ ALLOWED_LOGIN_ATTEMPTS: 3 });
  const twenty = (tags) => Promise.all(Array.from({ length: 20 }, () => server.call('loginuser', tags)));
  expect((await twenty(right)).filter(({ error }) => error)).toEqual([]);
  expect((await twenty(wrong)).filter(({ error }) => error.message === 'Wrong password')).toHaveLength(3);
});

test('a change id that is repeated with another password is a new call, and with the same one a repeat', async () => {
  const server = await testServer({ settings: { CHANGEID_IS_IDEMPOTENCY_KEY: true } });
  await server.member('alice');
  const change = (newpassword) => server.ok('updatepassword', { username: 'alice', newpassword, changeid: 'ticket-1' });
  for (const password of ['the first one', 'the second one', 'the second one']) await change(password);
  await server.ok('loginuser', { username: 'alice', password: 'the second one' });
  expect(server.history().filter(({ type }) => type === 'user.password_changed')).toHaveLength(2);
});
