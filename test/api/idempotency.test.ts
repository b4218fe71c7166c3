import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/api/catalog.ts';
import { DAY } from '../../src/runtime/time.ts';
import { PASSWORD } from '../support/api.ts';
import { contentsOf } from '../support/server.ts';
import { shopServer, stage } from '../support/world.ts';

const alice = { username: 'alice' };
const registration = { ...alice, useremail: 'alice@example.com', password: PASSWORD, idempotencykey: 'sign-up-alice' };

test('every command that changes something does so once, also for calls that arrive together', async () => {
  for (const { name } of [...COMMANDS.values()].filter(({ isRepeatable }) => !isRepeatable)) {
    const server = await shopServer({ settings: { API_SEND_EMAIL: true } });
    const tags = { ...(await stage(server, name)), idempotencykey: 'once' };
    const [first, ...others] = await Promise.all([1, 2, 3].map(() => server.call(name, tags)));
    expect(first.error, name).toBeUndefined();
    const after = contentsOf(server.db);
    others.push(await server.call(name, { ...tags, requesttime: 1 }));
    expect(others, name).toEqual([first, first, first]);
    expect(contentsOf(server.db), name).toEqual(after);
    await server.stop();
  }
});

test('a key lasts seven days, belongs to one provider and one set of tags, and remembers no refusal', async () => {
  const server = await shopServer();
  const licensenumber = await server.license();
  const order = { licensenumber, limit: 5, idempotencykey: 'order-1' };
  await server.ok('deactivatelicense', { licensenumber });
  await server.refuses('upgradelicense', order, -30202);
  await server.ok('activatelicense', { licensenumber });
  await Promise.all([1, 2, 3].map(() => server.ok('upgradelicense', order)));
  await server.refuses('upgradelicense', { ...order, limit: 6 }, -30002, expect.stringContaining('other tags'));
  await server.refuses('deletelicense', order, -30002);
  await server.refuses('upgradelicense', { ...order, idempotencykey: 'x'.repeat(256) }, -30002);
  await server.acme.license({ idempotencykey: 'order-1' });

  server.clock.advance(7 * DAY - 60_000);
  await server.ok('upgradelicense', { idempotencykey: 'order-1', limit: 5, licensenumber });
  expect((await server.usage(licensenumber)).limit).toBe('6');
  server.clock.advance(60_000);
  await server.ok('upgradelicense', order);
  expect((await server.usage(licensenumber)).limit).toBe('11');
});

test('a password is compared but is stored only under argon2id, and the replies go with their user', async () => {
  const server = await shopServer();
  await server.ok('registeruser', registration);
  await server.refuses('registeruser', { ...registration, password: 'another one' }, -30002);
  await server.ok('sendtemplatemail', {
    ...alice,
    template: 'web-newpassword',
    fields: { password: 'x' },
    idempotencykey: 'mail',
  });
  expect(server.db.value("SELECT count(*) FROM stored_replies WHERE fingerprint GLOB '$argon2id$*'")).toBe(2);
  await server.ok('setemail', { useroremail: 'alice@example.com', newemail: 'a@example.org', idempotencykey: 'move' });
  const removal = { ...alice, idempotencykey: 'remove-alice' };
  await server.ok('removeuser', removal);
  await server.ok('removeuser', removal);
  expect(server.db.all('SELECT reply FROM stored_replies')).toEqual([{ reply: '{"intresult":0}' }]);
  expect(JSON.stringify(contentsOf(server.db))).not.toContain('alice');
});

test.each([
  [false, '9'],
  [true, '6'],
])('with CHANGEID_IS_IDEMPOTENCY_KEY %s, orders that share a change id leave %s seats', async (setting, seats) => {
  const server = await shopServer({ settings: { CHANGEID_IS_IDEMPOTENCY_KEY: setting } });
  const licensenumber = await server.license({ changeid: 'order-1' });
  for (const limit of [3, 3, 2]) await server.ok('upgradelicense', { licensenumber, limit, changeid: 'order-1' });
  expect((await server.usage(licensenumber)).limit).toBe(seats);
});

test.each([
  ['an idempotency key', { idempotencykey: 'once' }],
  ['a change id', { changeid: 'once' }],
])('%s is no way to try passwords past the lock-out', async (_, repeated) => {
  const server = await shopServer({ settings: { ALLOWED_LOGIN_ATTEMPTS: 3, CHANGEID_IS_IDEMPOTENCY_KEY: true } });
  const register = (password) =>
    server.code('registeruser', { username: 'alice', useremail: 'alice@example.com', password, ...repeated });
  expect([await register(PASSWORD), await register(PASSWORD)]).toEqual([0, 0]);
  const wrong = [await register('wrong one'), await register('wrong two'), await register('wrong three')];
  expect(wrong).not.toContain(0);
  expect([await register(PASSWORD), await register('wrong four')]).toEqual([-30002, -30002]);
  await server.refuses(
    'loginuser',
    { username: 'alice', password: PASSWORD },
    -30101,
    expect.stringContaining('locked'),
  );
  server.clock.advance(DAY);
  expect(await register(PASSWORD)).toBe(0);
});

test("repeats with other passwords count toward a licence's lock-out too", async () => {
  const server = await shopServer({ settings: { ALLOWED_LOGIN_ATTEMPTS: 2 } });
  const tags = { ...(await stage(server, 'setlicensepassword')), idempotencykey: 'once' };
  await server.ok('setlicensepassword', tags);
  for (const password of ['wrong one', 'wrong two'])
    await server.refuses('setlicensepassword', { ...tags, password }, -30002);
  const change = { licensenumber: tags.licensenumber, password: tags.password, newpassword: PASSWORD };
  await server.refuses('changelicensepassword', change, -30101, expect.stringContaining('locked'));
});

test('a shop that sends one key for all its customers locks none of them out', async () => {
  const server = await shopServer({ settings: { ALLOWED_LOGIN_ATTEMPTS: 1 } });
  await server.register('alice', { idempotencykey: 'always' });
  const bob = { username: 'bob', useremail: 'bob@example.com', password: 'another one', idempotencykey: 'always' };
  await server.refuses('registeruser', bob, -30002);
  await server.ok('loginuser', { username: 'alice', password: PASSWORD });
});

test('under a change id, a lock neither runs a repeat again nor keeps a new password from being set', async () => {
  const server = await shopServer({ settings: { ALLOWED_LOGIN_ATTEMPTS: 1, CHANGEID_IS_IDEMPOTENCY_KEY: true } });
  await server.member('alice');
  const first = { ...alice, newpassword: 'the first one', changeid: 'order-1' };
  await server.ok('updatepassword', first);
  await server.ok('updatepassword', { ...alice, newpassword: 'the second one' });
  await server.call('loginuser', { ...alice, password: 'wrong' });
  await server.refuses('updatepassword', first, -30002, expect.stringContaining('locked'));
  await server.ok('updatepassword', { ...first, newpassword: 'the third one' });
  await server.ok('loginuser', { ...alice, password: 'the third one' });
});

test('under one change id, a mistyped password counts once, and a right one does not count', async () => {
  const server = await shopServer({ settings: { ALLOWED_LOGIN_ATTEMPTS: 2, CHANGEID_IS_IDEMPOTENCY_KEY: true } });
  const { licensenumber } = await stage(server, 'changelicensepassword');
  const change = (password, newpassword) =>
    server.code('changelicensepassword', { licensenumber, password, newpassword, changeid: 'shop' });
  expect(await change(PASSWORD, 'password one')).toBe(0);
  expect(await change('password on', 'password two')).toBe(-30101);
  expect([await change('password one', 'password two'), await change('password two', PASSWORD)]).toEqual([0, 0]);
});
