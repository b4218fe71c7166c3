import { expect, test } from 'vitest';
import { codeIn } from '../support/api.ts';
import { shopServer } from '../support/world.ts';

const alice = { username: 'alice' };
const DAY = 86_400_000;

async function withUsers(names, settings) {
  const server = await shopServer({ settings });
  for (const name of names) {
    await server.register(name);
    await server.device(name);
  }
  return server;
}

test('a seat is a user, however many devices carry the licence', async () => {
  const server = await withUsers(['alice', 'bob']);
  const free = (await server.defaultOf('alice')).number;
  const licensenumber = await server.license({ ...alice });
  const second = await server.device('alice');
  await server.ok('assignlicensetoclient', { ...alice, licensenumber, devices: second });
  await server.device('alice');
  expect(await server.keysOnDevices('alice')).toEqual([free, licensenumber, licensenumber]);
  expect(await server.usage(licensenumber)).toMatchObject({ used: '1', userlist: 'alice' });
  await server.refuses(
    'assignlicensetoclient',
    { username: 'bob', licensenumber },
    -30211,
    'License already in use by another user',
  );

  await server.ok('removelicense', { ...alice, licensenumber: free });
  await server.ok('removelicense', { ...alice, licensenumber });
  expect(await server.keysOnDevices('alice')).toEqual([free, free, free]);
  expect((await server.licenses('alice')).map(({ used }) => used)).toEqual(['1', '0']);
  await server.ok('assignlicensetoclient', { username: 'bob', licensenumber });
});

test("assignlicensetoclient needs devices that are the user's, and a licence in force", async () => {
  const server = await withUsers(['alice', 'bob']);
  await server.register('carol');
  const licensenumber = await server.license({ validuntil: new Date().toISOString().slice(0, 10) });
  const tags = { ...alice, licensenumber };
  const notFound = expect.stringMatching(/^Device not found: /);
  await server.refuses('assignlicensetoclient', { username: 'carol', licensenumber }, -30121, notFound);
  await server.refuses('assignlicensetoclient', { ...tags, devicelist: '1;2' }, -30121, notFound);
  for (const devicelist of [',', 'x', '1,'.repeat(1001)])
    await server.refuses('assignlicensetoclient', { ...tags, devicelist }, -30002);
  await server.ok('deactivatelicense', tags);
  await server.refuses('assignlicensetoclient', tags, -30201, 'Unknown License');
  await server.ok('activatelicense', tags);
  server.clock.advance(DAY);
  await server.refuses('assignlicensetoclient', tags, -30214, 'License has expired');
});

test('while a licence is disabled or expired it keeps its seats, and its devices report the default', async () => {
  const server = await withUsers(['alice']);
  const free = (await server.defaultOf('alice')).number;
  const licensenumber = await server.license({ validuntil: '06/30/2090' });
  await server.ok('assignlicensetoclient', { ...alice, licensenumber });
  await server.ok('deactivatelicense', { licensenumber });
  expect(await server.devices('alice')).toMatchObject([{ licensekey: free, feature: '3' }]);
  await server.ok('activatelicense', { licensenumber });
  server.clock.advance(Date.parse('2090-06-30T23:50:00Z') - server.clock.now());
  expect(await server.devices('alice')).toMatchObject([{ licensekey: licensenumber, feature: '8' }]);
  server.clock.advance(600_000);
  expect(await server.keysOnDevices('alice')).toEqual([free]);
  expect((await server.usage(licensenumber)).used).toBe('1');
});

test('forcedecrease frees the longest-held seats, and no more than it must', async () => {
  const server = await withUsers(['alice', 'bob', 'carol']);
  const licensenumber = await server.license({ limit: 4 });
  for (const username of ['bob', 'carol', 'alice'])
    await server.ok('assignlicensetoclient', { username, licensenumber });
  await server.refuses('downgradelicense', { licensenumber, decreaselimit: 2 }, -30208, 'License downgrade failed');
  await server.refuses('cancellicense', { licensenumber, decreaselimit: 2 }, -30207, 'Cancel license failed');
  await server.ok('downgradelicense', { licensenumber, decreaselimit: 2, forcedecrease: '$true' });
  expect(await server.usage(licensenumber)).toMatchObject({ limit: '2', used: '2', userlist: 'carol,alice' });
  expect(await server.keysOnDevices('bob')).toEqual([(await server.defaultOf('bob')).number]);
});

test('racing for the last seats never overfills a licence', async () => {
  const names = ['user1', 'user2', 'user3', 'user4', 'user5', 'user6'];
  const server = await withUsers(names);
  const licensenumber = await server.license({ limit: 2 });
  const codes = await Promise.all(
    names.map((username) => server.code('assignlicensetoclient', { username, licensenumber })),
  );
  expect(codes.sort()).toEqual([-30211, -30211, -30211, -30211, 0, 0]);
});

test('without CreateDefaultLicense the free licence comes with the first activated device', async () => {
  const server = await shopServer({
    settings: { CreateDefaultLicense: false, API_SEND_EMAIL: true, DEFAULT_FREE_FEATURE: 5 },
  });
  await server.member('alice');
  await server.device('alice');
  for (const command of ['getlicensedata', 'getdefaultlicense', 'getusedlicense'])
    await server.refuses(command, alice, -30201, 'Unknown License');
  expect(await server.licenses('alice')).toEqual([]);
  await server.ok('activateclient', { activationcode: codeIn(server.lastMail().body) });
  expect(await server.licenses('alice')).toMatchObject([
    { isdefault: 'true', featurevalue: '5', limit: '1', used: '1', type: '0' },
  ]);
});

test('with CreateDefaultLicense the first read that finds no default makes one, once', async () => {
  const server = await shopServer({ settings: { CreateDefaultLicense: false } });
  await server.register('alice');
  await server.restart({});
  const reads = await Promise.all([1, 2, 3, 4].map(() => server.defaultOf('alice')));
  expect(await server.licenses('alice')).toEqual([reads[0]]);
});

test.each([
  ['deleted', (server, licensenumber) => server.ok('deletelicense', { licensenumber })],
  ['unassigned', (server, licensenumber) => server.ok('removeuserfromlicense', { licensenumber })],
  ['full', (server, licensenumber) => server.ok('assignlicensetoclient', { username: 'bob', licensenumber })],
])('a device whose default is %s gets a free one', async (_, spoil) => {
  const server = await withUsers(['bob'], { CreateDefaultLicense: false });
  await server.register('alice');
  await server.license({ ...alice, productname: 'server' });
  const paid = await server.license({ ...alice, validuntil: '01/01/2100' });
  expect((await server.defaultOf('alice')).number).toBe(paid);
  await spoil(server, paid);
  await server.device('alice');
  const defaults = (await server.licenses('alice')).filter(({ isdefault }) => isdefault === 'true');
  expect(defaults).toMatchObject([{ featurevalue: '3', used: '1' }]);
  expect(await server.keysOnDevices('alice')).toEqual([defaults[0].number]);
});

test('paid features end when a default expires under its devices', async () => {
  const server = await shopServer({ settings: { CreateDefaultLicense: false } });
  await server.register('alice');
  await server.license({ ...alice, validuntil: '01/01/2100' });
  const deviceid = await server.device('alice');
  server.clock.advance(200 * 365 * DAY);
  expect((await server.ok('polldevice', { ...alice, deviceid })).device.feature).toBe('3');
});

test('a shared default serves everyone until it is full, and no command for one user changes it', async () => {
  const server = await shopServer();
  const shared = await server.license({ limit: 2 });
  await server.share(shared.toLowerCase());
  for (const name of ['alice', 'bob', 'carol']) {
    await server.register(name);
    expect(await server.licenses(name)).toMatchObject([{ number: shared, isdefault: 'true' }]);
    await server.device(name);
  }
  expect((await server.usage(shared)).userlist).toBe('alice,bob');
  expect((await server.devices('carol'))[0].feature).toBe('3');

  await server.ok('upgradedefaultlicense', { ...alice, featurevalue: 'personal' });
  expect(await server.devices('alice')).toMatchObject([
    { licensekey: (await server.defaultOf('alice')).number, feature: '12' },
  ]);
  await server.ok('downgradedefaultlicense', { ...alice, featurevalue: '8' });
  expect((await server.defaultOf('alice')).featurevalue).toBe('4');
  await server.ok('removelicense', { username: 'bob', licensenumber: shared });
  await server.ok('assignusertolicense', { username: 'carol', licensenumber: shared });
  await server.ok('removeuser', { username: 'carol', deletelicense: true });
  expect(await server.licenses('bob')).toMatchObject([
    { number: shared, featurevalue: '8', status: 'enabled', used: '1' },
  ]);
});

test('a disabled default cannot be upgraded', async () => {
  const server = await withUsers(['alice']);
  await server.ok('deactivatelicense', { licensenumber: (await server.defaultOf('alice')).number });
  await server.refuses('upgradedefaultlicense', { ...alice, featurevalue: 4 }, -30202, 'License upgrade failed');
  await server.refuses('downgradedefaultlicense', { ...alice, featurevalue: 'gold' }, -30205, 'Feature unknown');
});

test.each([true, false])(
  'a default that comes back is the default again, though somebody looked meanwhile: shared %s',
  async (isShared) => {
    const server = await shopServer({ settings: { CreateDefaultLicense: false } });
    await server.register('alice');
    const licensenumber = await server.license(isShared ? {} : alice);
    if (isShared) await server.share(licensenumber);
    await server.device('alice');
    for (const _ of [1, 2]) {
      await server.ok('deactivatelicense', { licensenumber });
      expect(await server.devices('alice')).toMatchObject([{ licensekey: licensenumber, feature: '3' }]);
      await server.ok('activatelicense', { licensenumber });
      expect((await server.licenses('alice')).map(({ isdefault }) => isdefault)).toEqual(['true']);
    }
    await server.ok('downgradedefaultlicense', { ...alice, featurevalue: 'professional' });
    expect((await server.devices('alice'))[0].feature).toBe('0');
  },
);

test('a disabled default cannot be removed', async () => {
  const server = await withUsers(['alice']);
  const licensenumber = (await server.defaultOf('alice')).number;
  await server.ok('deactivatelicense', { licensenumber });
  await server.ok('removelicense', { ...alice, licensenumber });
  await server.ok('activatelicense', { licensenumber });
  expect(await server.defaultOf('alice')).toMatchObject({ number: licensenumber, used: '1' });
});

test.each(['removedevice', 'confirmwipe'])(
  'after %s on the only device, the next one has the paid licence',
  async (command) => {
    const server = await withUsers(['alice']);
    const licensenumber = await server.license();
    await server.ok('assignlicensetoclient', { ...alice, licensenumber });
    await server.ok('wipedevice', alice);
    await server.ok(command, { ...alice, deviceid: 1 });
    expect(await server.usage(licensenumber)).toMatchObject({ used: '0', userlist: '' });
    await server.device('alice');
    expect((await server.devices('alice')).at(-1)).toMatchObject({ licensekey: licensenumber, feature: '8' });
  },
);

test.each([
  ['removelicense', alice],
  ['downgradelicense', { decreaselimit: 1, forcedecrease: true }],
  ['deletelicense', {}],
])('%s ends the claim of a user who is between two devices', async (command, tags) => {
  const server = await withUsers(['alice']);
  const licensenumber = await server.license({ limit: 2 });
  await server.ok('assignlicensetoclient', { ...alice, licensenumber });
  await server.ok('removedevice', { ...alice, deviceid: 1 });
  await server.ok(command, { licensenumber, ...tags });
  await server.device('alice');
  expect(await server.devices('alice')).toMatchObject([{ feature: '3' }]);
});

test('a new device passes over a cancelled seat for one in force, but waits on it if there is no other', async () => {
  const server = await withUsers(['alice']);
  const [older, newer] = [await server.license({ featurevalue: 4 }), await server.license()];
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: older });
  await server.ok('assignlicensetoclient', {
    ...alice,
    licensenumber: newer,
    devicelist: await server.device('alice'),
  });
  await server.ok('cancellicense', { licensenumber: newer, decreaselimit: 0 });
  await server.device('alice');
  expect((await server.keysOnDevices('alice'))[2]).toBe(older);
  await server.ok('removelicense', { ...alice, licensenumber: older });
  await server.device('alice');
  await server.ok('activatelicense', { licensenumber: newer });
  expect((await server.devices('alice')).map(({ feature }) => feature)).toEqual(['3', '8', '8', '8']);
});

test('a reserved seat counts, is taken by the first device, and outlasts it', async () => {
  const server = await withUsers(['bob']);
  await server.register('alice');
  const licensenumber = await server.license();
  await server.refuses('assignlicensetoclient', { ...alice, licensenumber }, -30121);
  await server.ok('assignlicensetoclient', { ...alice, licensenumber, reserve: true });
  await server.refuses('assignlicensetoclient', { username: 'bob', licensenumber }, -30211);
  const deviceid = await server.device('alice');
  expect(await server.keysOnDevices('alice')).toEqual([licensenumber]);
  await server.ok('removedevice', { ...alice, deviceid });
  expect(await server.usage(licensenumber)).toMatchObject({ used: '1', userlist: 'alice' });
  await server.ok('removelicense', { ...alice, licensenumber });
  expect((await server.usage(licensenumber)).used).toBe('0');
});

test("a seat on an old free licence does not keep a new device from the user's paid default", async () => {
  const server = await withUsers(['alice'], { CreateDefaultLicense: false });
  await server.ok('removeuserfromlicense', { licensenumber: (await server.defaultOf('alice')).number });
  await server.license(alice);
  await server.device('alice');
  expect((await server.devices('alice')).at(-1).feature).toBe('8');
});

test('a former owner who was between two devices does not take the licence back', async () => {
  const server = await withUsers(['alice']);
  const licensenumber = await server.license(alice);
  await server.ok('assignlicensetoclient', { ...alice, licensenumber });
  await server.ok('removedevice', { ...alice, deviceid: 1 });
  await server.ok('removeuserfromlicense', { licensenumber });
  await server.device('alice');
  expect((await server.usage(licensenumber)).used).toBe('0');
});
