import { expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { ADDRESSES } from '../support/folder.ts';
import { shopServer } from '../support/world.ts';
import {
  alice,
  bob,
  carol,
  changesNothing,
  eventsOf,
  members,
  rowsIn,
  SECOND,
  stopClock,
  typesOf,
  wordsIn,
} from './observe.ts';

const toAcme = (user, tags) => ['setdistributor', { ...user, distributor: ' acme', ...tags }];

test("a move is an event for both providers, and takes the user's own mail along, but not the seller's", async () => {
  const server = await shopServer({
    providers: { ACME: { HOST_SERVER_URL: 'https://acme.example', DEFAULT_FREE_FEATURE: 2 } },
  });
  await members(server, 'alice', 'bob');
  await server.license({ ...alice, sendmail: true });
  for (const user of [alice, bob]) await server.ok('sendpassword', user);
  await server.ok('setdepotforuser', { ...alice, depot: 'one' });
  await server.device('alice');
  expect(await typesOf(server, ...toAcme(alice))).toEqual(['user.moved', 'user.moved']);
  expect(
    server
      .history()
      .slice(-2)
      .map(({ provider }) => provider),
  ).toEqual(['TDRS', 'ACME']);
  expect(server.mail().map(({ provider }) => provider)).toEqual(['TDRS', 'ACME', 'TDRS']);
  expect(await server.acme.devices('alice')).toMatchObject([{ feature: '3' }]);
  await server.acme.ok('getdefaultdepotdata', alice);
  await changesNothing(server, () => server.ok(...toAcme(alice)));

  expect(await eventsOf(server, ...toAcme(alice, { switchdepot: true }))).toEqual([
    ['depot.requested', { hosturl: 'https://acme.example' }],
  ]);
  await server.acme.refuses('getdefaultdepotdata', alice, -30107);
  await server.ok(...toAcme(alice, { switchlicense: true, licensereference: 'fresh' }));
  expect(await server.acme.defaultOf('alice')).toMatchObject({
    licensereference: 'fresh',
    featurevalue: '2',
    used: '1',
  });
});

test("a moved user without a default gets the new provider's", async () => {
  const server = await shopServer({ providers: { TDRS: { CreateDefaultLicense: false } } });
  await server.member('alice');
  expect((await typesOf(server, ...toAcme(alice))).at(-1)).toBe('license.created');
});

test("the seller may name a licence's moved owner, and nobody else of the other provider", async () => {
  const server = await shopServer({ providers: { ACME: { API_REDIRECT: 'https://acme.example/api' } } });
  await server.member('alice', { reference: 'r-1', authid: 'a-1' });
  await members(server, 'bob', 'carol');
  await server.acme.member('stranger');
  const [licensenumber, foreign] = [
    await server.license({ ...alice, limit: 3 }),
    await server.acme.license({ username: 'stranger' }),
  ];
  await server.ok('assignlicensetoclient', { ...bob, licensenumber, reserve: true });
  await server.ok('assignlicensetoclient', { ...carol, licensenumber, reserve: true });
  for (const user of [alice, bob]) await server.ok(...toAcme(user));
  const usage = (names) => ['getusedlicense', { licensenumber, ...names }];

  for (const names of [
    { username: 'ALICE' },
    { useroremail: 'Alice@example.com' },
    { reference: 'r-1' },
    { authid: 'a-1' },
  ])
    await server.ok(...usage(names));
  for (const names of [{ reference: 'r-2' }, { authid: 'a-2' }, { username: 'nobody' }])
    await server.refuses(...usage(names), -30100);
  for (const names of [bob, { ...alice, useroremail: 'bob' }, { ...alice, authid: 'a-2' }])
    await server.refuses(...usage(names), -30004);
  await server.refuses(...usage(carol), -30201);
  await server.refuses('getusedlicense', { username: 'stranger', licensenumber: foreign }, -30004);

  await server.acme.ok('assignlicensetoclient', { ...alice, licensenumber, reserve: true });
  await server.acme.refuses('assignlicensetoclient', { ...bob, licensenumber, reserve: true }, -30114);
  expect((await server.usage(licensenumber)).userlist).toBe('bob,carol,alice');
  const seen = (await server.acme.ok('getusedlicense', alice)).licensedata.license;
  expect(seen.find(({ number }) => number === licensenumber).userlist).toBe('bob,alice');

  await server.refuses('removelicense', { username: 'stranger', licensenumber }, -30004);
  await server.refuses('removelicense', { username: 'stranger', licensenumber: foreign }, -30004);
  await server.refuses('removelicense', { ...carol, licensenumber: foreign }, -30114);
  await server.refuses('removelicense', { ...carol, licensenumber: 'unknown' }, -30201);
  await server.acme.refuses('removelicense', { username: 'stranger', licensenumber }, -30114);
  await server.ok('removelicense', { ...bob, licensenumber });
  await server.acme.ok('removelicense', { ...alice, licensenumber });
  await changesNothing(server, () => server.ok('removelicense', { authid: 'a-1', licensenumber }));
  expect((await server.usage(licensenumber)).userlist).toBe('carol');

  await server.ok('deletelicense', { licensenumber });
  await server.refuses('removelicense', { username: 'nobody', licensenumber }, -30213);
  await server.acme.refuses('removelicense', { username: 'stranger', licensenumber }, -30114);
  for (const command of ['removelicense', 'assignlicensetoclient'])
    await server.acme.refuses(command, { ...alice, licensenumber }, -30213);
});

test("the new provider may copy a moved user's default only if it is paid for once", async () => {
  const server = await shopServer({ settings: { CreateDefaultLicense: false } });
  for (const [type, code] of Object.entries({ permanent: 0, nfr: 0, monthly: -30114 })) {
    await server.member(type);
    await server.license({ username: type, type });
    await server.ok(...toAcme({ username: type }));
    const upgrade = ['upgradedefaultlicense', { username: type, featurevalue: 'banner' }];
    await (code ? server.acme.refuses(...upgrade, code) : server.acme.ok(...upgrade));
    expect((await server.acme.defaultOf(type)).featurevalue).toBe(code ? '8' : '9');
  }
});

test('a provider that logs users in by address makes their address a name for other providers too', async () => {
  const server = await shopServer({
    providers: { ACME: { USE_EMAIL_AS_REFERENCE: true, API_REDIRECT: 'https://acme.example/api' } },
  });
  await server.member('alice');
  await server.acme.member('bob');
  await server.refuses(
    'loginuser',
    { username: 'bob@example.com', password: PASSWORD },
    -30004,
    'https://acme.example/api',
  );
  await server.refuses('loginuser', { username: 'alice@example.com', password: PASSWORD }, -30100);
  await server.acme.ok('setinviteduser', { ...bob, inviteduser: 'alice@example.com' });
  await server.acme.ok('getuserdata', { ...bob, distributor: 'acme' });
});

test('the console shows when each key was last used, to the minute, and how many users each provider has', async () => {
  stopClock();
  const keys = ['shop', 'portal', 'spare'].map((name) => ({
    name,
    salt: `the-long-salt-of-the-${name}`,
    access: [ADDRESSES.TDRS],
  }));
  const server = await shopServer({ providers: { TDRS: { keys } } });
  const admin = await signedIn(server);
  const [shop, portal] = keys.map(({ salt }) => server.as({ salt }));
  const page = async () => (await admin.get('/admin/system/providers')).html;
  const lastUses = async () => {
    await server.db.write(() => {});
    const rows = rowsIn(await page());
    return keys.map(({ name }) => /\d\d:\d\d$|Not yet$/.exec(rows.find((row) => row.startsWith(name)))[0]);
  };
  server.clock.advance(30 * SECOND);
  await shop.register('alice');
  await portal.register('bob');
  expect(await lastUses()).toEqual(['00:00', '00:00', 'Not yet']);
  server.clock.advance(59 * SECOND);
  await shop.user('alice');
  expect(await lastUses()).toEqual(['00:00', '00:00', 'Not yet']);
  server.clock.advance(SECOND);
  await shop.user('alice');
  expect(await lastUses()).toEqual(['00:01', '00:00', 'Not yet']);
  await server.acme.register('carol');
  expect(
    wordsIn(await page())
      .match(/\d+ users?/g)
      .sort(),
  ).toEqual(['1 user', '2 users']);
});
