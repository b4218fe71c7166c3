import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { scopeOf } from '../../src/registry/scope.ts';
import { registerUser } from '../../src/registry/users/registration.ts';
import { shopServer } from '../support/world.ts';

const settings = { RegNameComplexity: 'printable-unicode' };

/** Many users at once, without the cost of their passwords. */
function addUsers({ db, running: { registry } }, names) {
  const scope = scopeOf(registry, registry.config.defaultProvider, 'test');
  return db.write(() =>
    names.map((username, n) => registerUser(scope, { username, email: `u${n}@example.com` }, { passwordHash: null })),
  );
}

const namesFound = async (api, tags) =>
  (await api.ok('searchuser', tags)).userlist?.user.map(({ username }) => username) ?? [];

test('patterns agree with a plain regular expression, and only * is a wildcard', async () => {
  const server = await shopServer({ settings });
  const letters = fc.constantFrom(...'aabbÜü%_?[" 😀');
  const sampled = await fc.sample(fc.string({ unit: letters, minLength: 3, maxLength: 13 }), { seed: 1, numRuns: 300 });
  const names = [...new Map(sampled.map((name) => [`a${name}b`.toLowerCase(), `a${name}b`])).values()];
  await addUsers(server, names);
  const patterns = fc
    .tuple(fc.constantFrom(...names), fc.array(fc.tuple(fc.nat(13), fc.nat(2)), { maxLength: 3 }))
    .map(([name, stars]) => stars.reduce((text, [at, cut]) => text.toSpliced(at, cut, '*'), [...name]).join(''))
    .filter((pattern) => [...pattern.replaceAll('*', '')].length >= 3);
  await fc.assert(
    fc.asyncProperty(patterns, async (username) => {
      const expression = new RegExp(`^${username.split('*').map(RegExp.escape).join('.*')}$`, 'i');
      expect(await namesFound(server, { username })).toEqual(
        names.filter((name) => expression.test(name)).slice(0, 50),
      );
    }),
    { seed: 2, numRuns: 400 },
  );
});

test('results come in pages by id, with the same total', async () => {
  const server = await shopServer();
  await addUsers(
    server,
    Array.from({ length: 70 }, (_, n) => `user${69 - n}`),
  );
  for (const criteria of [{}, { username: 'user*' }, { email: '*example*' }]) {
    const first = await server.ok('searchuser', criteria);
    expect(first.searchresult).toEqual({ current: '50', maximum: '50', total: '70' });
    const second = await server.ok('searchuser', { ...criteria, startid: first.userlist.user.at(-1).userid });
    expect([second.searchresult.current, second.searchresult.total, second.userlist.user[0].userid]).toEqual([
      '20',
      '70',
      '51',
    ]);
  }
  expect(await server.ok('searchuser', { username: 'user1', email: 'u1@example.com' })).toEqual({
    apiversion: '1.0.007',
    searchresult: { current: '0', maximum: '50', total: '0' },
  });
  for (const tags of [{ username: 'a*b' }, { username: '***' }, { username: 'user*', email: 'u*' }]) {
    await server.refuses('searchuser', tags, -30116, expect.stringMatching(/^Search string too short/));
  }
});

test('the search follows changes at once', async () => {
  const server = await shopServer();
  await server.register('alice');
  await server.ok('setemail', { username: 'alice', newemail: 'a@elsewhere.org' });
  expect([
    await namesFound(server, { email: '*elsewhere*' }),
    await namesFound(server, { email: '*example*' }),
  ]).toEqual([['alice'], []]);
  await server.ok('removeuser', { username: 'alice' });
  expect(await namesFound(server, { username: '*lic*' })).toEqual([]);
});

test("another provider's user is found only by name or exact address, and shows little", async () => {
  const server = await shopServer();
  await server.register('alice', { reference: 'r', authid: 'a', department: 'Sales' });
  await server.device('alice');
  for (const tags of [{ username: '*lic*' }, { email: 'ALICE@example.com' }]) {
    const { userlist } = await server.acme.ok('searchuser', { ...tags, showdevice: true });
    expect(userlist.user).toMatchObject([
      { username: 'alice', distributor: 'TDRS', email: '', reference: '', department: '', devicelist: { amount: '0' } },
    ]);
  }
  for (const tags of [
    {},
    { email: 'ali*' },
    { username: 'alice', email: 'ali*' },
    { reference: 'r' },
    { authid: 'a' },
    { username: 'alice', onlyownusers: true },
  ]) {
    expect([await namesFound(server.acme, tags), await namesFound(server, tags)]).toEqual([[], ['alice']]);
  }
  expect((await server.ok('searchuser', {})).userlist.user[0]).not.toHaveProperty('devicelist');
});
