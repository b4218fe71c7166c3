import { expect, test } from 'vitest';
import { shopServer } from '../support/world.ts';
import { alice, bob, carol, changesNothing, DAY, eventsOf, members, stopClock, typesOf } from './observe.ts';

const NO_DEFAULTS = { settings: { CreateDefaultLicense: false } };

test('seats can be given back down to those in use and to one, and further only by force', async () => {
  const server = await shopServer();
  await members(server, 'alice', 'bob', 'carol', 'dora');
  const licensenumber = await server.license({ limit: 6 });
  const less = (decreaselimit, tags) => ({ licensenumber, decreaselimit, ...tags });
  for (const username of ['dora', 'carol', 'alice', 'bob']) {
    await server.device(username);
    await server.ok('assignlicensetoclient', { username, licensenumber });
  }
  await server.ok('removedevice', { username: 'dora', deviceid: 1 });
  // More devices do not make a seat younger.
  await server.device('carol');
  await server.ok('assignlicensetoclient', { ...carol, licensenumber, reserve: true });
  await server.ok('downgradelicense', less(1, { forcedecrease: true }));
  await server.ok('cancellicense', less(1));
  await server.ok('downgradelicense', less(1));
  expect(await server.usage(licensenumber)).toMatchObject({
    limit: '3',
    userlist: 'carol,alice,bob',
    status: 'enabled',
  });
  await server.refuses('cancellicense', less(1), -30207);
  await server.refuses('downgradelicense', less(1), -30208);
  await server.refuses('downgradelicense', less(3, { forcedecrease: true }), -30208);
  await server.ok('downgradelicense', less(2, { forcedecrease: true }));
  expect(await server.usage(licensenumber)).toMatchObject({ limit: '1', used: '1', userlist: 'bob' });
  expect((await server.usage((await server.defaultOf('carol')).number)).used).toBe('1');

  await server.ok('upgradelicense', { licensenumber, limit: 3 });
  await server.device('dora');
  expect(await server.devices('dora')).toMatchObject([{ feature: '3' }]);
  await server.ok('cancellicense', less(0));
  await changesNothing(server, () => server.ok('cancellicense', less(0)));
  await server.refuses('deactivatelicense', { licensenumber }, -30210);
  await server.refuses('upgradelicense', { licensenumber, limit: 1 }, -30202);
});

test('a seat waits for the next device through changes that do not end it', async () => {
  const server = await shopServer();
  await members(server, 'alice', 'bob');
  const [licensenumber, other] = [await server.license({ productname: 'server', limit: 0 }), await server.license()];
  const deviceid = await server.device('alice');
  expect(await eventsOf(server, 'assignlicensetoclient', { ...alice, licensenumber })).toEqual([
    ['license.seat_freed', {}],
    ['license.seat_taken', {}],
    ['license.assigned', { devices: [1] }],
  ]);
  expect(await eventsOf(server, 'assignlicensetoclient', { ...bob, licensenumber, reserve: true })).toEqual([
    ['license.seat_taken', {}],
    ['license.assigned', { devices: [], reserved: true }],
  ]);
  expect(await typesOf(server, 'assignlicensetoclient', { ...bob, licensenumber, reserve: true })).toEqual([
    'license.assigned',
  ]);
  await server.ok('removedevice', { ...alice, deviceid });
  await server.ok('downgradelicense', { licensenumber, featurevalue: 'banner', forcedecrease: true });
  await server.refuses('downgradelicense', { licensenumber, decreaselimit: 1, forcedecrease: true }, -30208);
  await server.ok('deletelicense', { licensenumber: other });
  await server.ok('assignusertolicense', { ...bob, licensenumber });
  await server.ok('removeuserfromlicense', { licensenumber });
  await server.device('alice');
  expect(await server.keysOnDevices('alice')).toEqual([licensenumber]);
  await server.ok('assignusertolicense', { ...alice, licensenumber });
  await server.ok('removeuserfromlicense', { licensenumber });
  expect((await server.usage(licensenumber)).userlist).toContain('alice');
});

test('a user has a seat on each licence that one of their devices carries, and loses only the one that is taken', async () => {
  const server = await shopServer();
  await server.member('alice');
  const [first, second] = [await server.license(), await server.license({ featurevalue: 'personal' })];
  for (const licensenumber of [first, second])
    await server.ok('assignlicensetoclient', { ...alice, licensenumber, devicelist: await server.device('alice') });
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: first, devicelist: 1, reserve: true });
  await server.ok('removedevice', { ...alice, deviceid: 2 });
  expect([(await server.usage(first)).used, (await server.usage(second)).used]).toEqual(['1', '0']);
  await server.ok('assignlicensetoclient', {
    ...alice,
    licensenumber: second,
    devicelist: await server.device('alice'),
  });
  expect(await server.keysOnDevices('alice')).toEqual([first, second]);
  await server.ok('removelicense', { ...alice, licensenumber: second });
  const { number: free } = await server.defaultOf('alice');
  expect(await server.keysOnDevices('alice')).toEqual([first, first]);

  // On the default itself, only the reservation ends.
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: free, reserve: true });
  await server.ok('removelicense', { ...alice, licensenumber: free });
  expect((await server.usage(free)).used).toBe('1');
  await server.ok('removedevice', { ...alice, deviceid: '1,3' });
  expect((await server.usage(free)).used).toBe('0');
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: free, reserve: true });
  await server.ok('removelicense', { ...alice, licensenumber: free });
  expect((await server.usage(free)).used).toBe('0');
});

test('a licence serves to the last millisecond of its last day, and a default that is full stands in for nobody else', async () => {
  stopClock();
  const server = await shopServer(NO_DEFAULTS);
  await members(server, 'alice', 'bob');
  const own = await server.license({ ...alice, featurevalue: 'personal' });
  const ending = await server.license({ validuntil: '2031-03-10' });
  await server.device('alice');
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: ending });
  server.clock.advance(DAY - 1);
  expect(await server.devices('alice')).toMatchObject([{ licensekey: ending, feature: '8' }]);
  server.clock.advance(1);
  await expect.poll(() => server.devices('alice')).toMatchObject([{ licensekey: own, feature: '4' }]);
  await server.refuses('assignlicensetoclient', { ...bob, licensenumber: own, reserve: true }, -30211);
  await server.ok('setlicensevaliduntil', { licensenumber: ending, validuntil: 'remove' });
  await server.ok('assignlicensetoclient', { ...bob, licensenumber: own, reserve: true });
  await server.ok('deactivatelicense', { licensenumber: ending });
  expect(await server.devices('alice')).toMatchObject([{ licensekey: ending, feature: '3' }]);
  await server.ok('removelicense', { ...alice, licensenumber: ending });
  const defaults = (await server.licenses('alice')).map(({ featurevalue, used, isdefault }) => [
    featurevalue,
    used,
    isdefault,
  ]);
  expect(defaults).toEqual([
    ['4', '1', 'false'],
    ['3', '1', 'true'],
  ]);
});

test('only a client licence becomes the default of a user who has none, and a lost default is replaced at once', async () => {
  const server = await shopServer({ ...NO_DEFAULTS, providers: { ACME: { CreateDefaultLicense: true } } });
  await members(server, 'alice', 'bob');
  await server.license({ ...alice, productname: 'server' });
  await server.refuses('getdefaultlicense', alice, -30201);
  const [first, second] = [await server.license(), await server.license()];
  for (const licensenumber of [first, second]) await server.ok('assignusertolicense', { ...alice, licensenumber });
  await changesNothing(server, () => server.ok('assignusertolicense', { ...alice, licensenumber: first }));
  await server.refuses('assignusertolicense', { ...bob, licensenumber: first }, -30211);
  expect((await server.licenses('alice')).map(({ isdefault }) => isdefault)).toEqual(['false', 'true', 'false']);
  await server.ok('upgradedefaultlicense', { ...bob, featurevalue: 'professional' });
  expect(await server.licenses('bob')).toMatchObject([
    { featurevalue: '11', limit: '1', type: '0', isdefault: 'true' },
  ]);

  await server.acme.member('carol');
  for (const command of ['removeuserfromlicense', 'deletelicense']) {
    const { number: licensenumber } = await server.acme.defaultOf('carol');
    await server.acme.ok(command, { licensenumber });
    expect(server.history().at(-1).type, command).toBe('license.created');
  }
});

test("DEFAULT_LICENSEKEY counts only if it names one of the provider's client licences that is not deleted", async () => {
  const server = await shopServer();
  const [good, deleted] = [await server.license({ limit: 9, validuntil: '2090-01-01' }), await server.license()];
  await server.ok('deletelicense', { licensenumber: deleted });
  for (const key of [deleted, await server.license({ productname: 'server' }), await server.acme.license()]) {
    await server.share(key);
    await server.register(key);
    expect(await server.defaultOf(key)).toMatchObject({ featurevalue: '3' });
  }
  await server.share(good.toLowerCase());
  await server.member('alice');
  const other = await server.license({ featurevalue: 'personal' });
  await server.device('alice');
  await server.ok('assignlicensetoclient', {
    ...alice,
    licensenumber: other,
    devicelist: await server.device('alice'),
  });
  await server.ok('upgradedefaultlicense', { ...alice, featurevalue: 'banner' });
  const copy = await server.defaultOf('alice');
  expect(copy).toMatchObject({ featurevalue: '9', validuntil: '01/01/2090', used: '1' });
  expect(await server.keysOnDevices('alice')).toEqual([copy.number, other]);
  expect((await server.usage(good)).used).toBe('0');
});
