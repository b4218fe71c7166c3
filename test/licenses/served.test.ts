// Whoever has paid is served, also after something around the licence has changed.
import { expect, test } from 'vitest';
import { raiseExpiryEvents } from '../../src/registry/licenses/expiry.ts';
import { DAY, isoDay } from '../../src/runtime/time.ts';
import { dataFindings } from '../../src/upkeep/findings.ts';
import { lastDayFindings } from '../../src/upkeep/license-findings.ts';
import { PASSWORD } from '../support/api.ts';
import { alertIn, signedIn } from '../support/console.ts';
import { importInto } from '../support/csv.ts';
import { contentsOf } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

const [alice, bob] = [{ username: 'alice' }, { username: 'bob' }];

async function shop(settings, providers) {
  const server = await shopServer({ settings, providers });
  return Object.assign(server, {
    features: async (username, api = server) => (await api.devices(username)).map(({ feature }) => Number(feature)),
    set: (more, providers) => server.restart({ settings: { API_SEND_EMAIL: false, ...settings, ...more }, providers }),
    async withDevice(...names) {
      for (const name of names) await server.register(name).then(() => server.device(name));
    },
    inDays: (days) => isoDay(server.clock.now() + days * DAY),
    async wait(days) {
      server.clock.advance(days * DAY);
      await raiseExpiryEvents(server.running.registry);
    },
    events: (type) => server.history().filter((entry) => entry.type === type),
  });
}

test.each(['is moved', 'gets another'])('a user on the shared default who %s can buy more', async (what) => {
  const server = await shop();
  const terms = { type: 'permanent', featurevalue: 3, limit: 9 };
  await server.share(await server.license(terms));
  await server.withDevice('alice');
  if (what === 'is moved') await server.ok('setdistributor', { ...alice, distributor: 'ACME' });
  else await server.share(await server.license(terms));
  const api = what === 'is moved' ? server.acme : server;
  await api.ok('upgradedefaultlicense', { ...alice, featurevalue: 'professional' });
  expect(await server.features('alice', api)).toEqual([11]);
});

test('a feature that is bought for the default arrives, though the former shared default is as good', async () => {
  const server = await shop();
  await server.share(await server.license({ type: 'permanent', limit: 9 }));
  await server.withDevice('alice');
  await server.ok('setdistributor', { ...alice, distributor: 'ACME' });
  await server.acme.ok('upgradedefaultlicense', { ...alice, featurevalue: 'professional' });
  expect(await server.features('alice', server.acme)).toEqual([11]);
  await server.acme.ok('removedevice', { ...alice, deviceid: 1 });
  await server.acme.device('alice');
  expect(await server.features('alice', server.acme)).toEqual([11]);
});

test('a seat that stood in for an equal licence is given back when that is renewed', async () => {
  const server = await shop();
  const [shared, licensenumber] = [await server.license({ featurevalue: 11 }), await server.license()];
  await server.share(shared);
  await server.register('alice');
  await server.ok('assignlicensetoclient', { ...alice, licensenumber, reserve: true });
  await server.device('alice');
  const after = async (command) => {
    await server.ok(command, { licensenumber });
    return [...(await server.features('alice')), (await server.usage(shared)).used];
  };
  expect(await after('deactivatelicense')).toEqual([11, '1']);
  expect(await after('activatelicense')).toEqual([8, '0']);
});

test.each([
  ['removedevice', 'registerdevice'],
  ['registerdevice', 'removedevice'],
])('a laptop that is replaced by %s and %s keeps each paid seat', async (...steps) => {
  const server = await shop();
  const shared = await server.license();
  await server.share(shared);
  await server.withDevice('alice');
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: await server.license({ featurevalue: 4 }) });
  for (const step of steps) await server.ok(step, { ...alice, deviceid: 1 });
  await server.ok('deactivatelicense', { licensenumber: shared });
  expect(await server.features('alice')).toEqual([4]);
});

test.each(['removedevice', 'removeuserfromlicense'])(
  '%s leaves a licence on a device whose own has lapsed',
  async (command) => {
    const server = await shop();
    await server.withDevice('alice');
    const [firm, monthly] = [await server.license(alice), await server.license({ featurevalue: 4 })];
    await server.ok('assignlicensetoclient', { ...alice, licensenumber: firm });
    const devicelist = await server.device('alice');
    await server.ok('assignlicensetoclient', { ...alice, licensenumber: monthly, devicelist });
    await server.ok('deactivatelicense', { licensenumber: monthly });
    await server.ok('removedevice', { ...alice, deviceid: 1 });
    if (command !== 'removedevice') await server.ok(command, { licensenumber: firm });
    expect(await server.features('alice')).toEqual([8]);
  },
);

test('a former owner keeps a lapsed licence for which their device waits', async () => {
  const server = await shop();
  await server.register('alice');
  const key = { licensenumber: await server.license(alice) };
  await server.ok('assignlicensetoclient', { ...alice, ...key, reserve: true });
  await server.device('alice');
  for (const command of ['deactivatelicense', 'removeuserfromlicense', 'activatelicense'])
    await server.ok(command, key);
  expect(await server.features('alice')).toEqual([8]);
});

test('a free licence stays free when DEFAULT_FREE_FEATURE is lowered', async () => {
  const server = await shop();
  await server.withDevice('alice');
  await server.set({ DEFAULT_FREE_FEATURE: 1 });
  await importInto(server, 'Key;Owner;Features;Default\nPAID;alice;Professional;true');
  expect(await server.features('alice')).toEqual([8]);
});

test('a new laptop gets Professional, and not a newer and lesser seat', async () => {
  const server = await shop({ DEFAULT_FREE_FEATURE: 2, CreateDefaultLicense: false });
  await server.register('alice');
  await server.license(alice);
  const licensenumber = await server.license({ featurevalue: 'banner,webdavs' });
  await server.ok('assignlicensetoclient', { ...alice, licensenumber, reserve: true });
  await server.ok('removedevice', { ...alice, deviceid: await server.device('alice') });
  await server.device('alice');
  expect(await server.features('alice')).toEqual([8]);
});

test("a device that loses its monthly licence falls back on the firm's seat", async () => {
  const server = await shop();
  await server.withDevice('alice');
  const [firm, monthly] = [await server.license(), await server.license({ type: 'monthly', featurevalue: 4 })];
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: firm, reserve: true });
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: monthly });
  expect(await server.features('alice')).toEqual([4]);
  await server.ok('removelicense', { ...alice, licensenumber: monthly });
  expect(await server.devices('alice')).toMatchObject([{ licensekey: firm, feature: '8' }]);
});

test('a device that a list has left out stays out, until a call has no list', async () => {
  const server = await shop();
  await server.withDevice('alice');
  const key = await server.license();
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: key, devicelist: await server.device('alice') });
  await server.device('alice');
  expect(await server.features('alice')).toEqual([3, 8, 8]);
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: key });
  expect(await server.features('alice')).toEqual([8, 8, 8]);
});

test('a seat that came in on an expired licence serves once that is renewed', async () => {
  const server = await shop();
  await server.withDevice('alice');
  await importInto(server, 'Key;Features;ValidUntil;Seats\nOLD;Professional;2020-01-01;alice');
  await server.ok('setlicensevaliduntil', { licensenumber: 'OLD', validuntil: server.inDays(9) });
  expect([await server.features('alice'), (await server.usage('OLD')).used]).toEqual([[8], '1']);
});

test('a shared default that is imported after its users serves them all', async () => {
  const server = await shop({}, { TDRS: { DEFAULT_LICENSEKEY: 'OLD-SITE' } });
  await importInto(server, 'UserName,Email,Status\nalice,a@example.com,activated\nbob,b@example.com,activated');
  await server.device('alice');
  await importInto(server, 'Key;Features;Limit\nOLD-SITE;Professional;10');
  await server.device('bob');
  await server.withDevice('carol');
  for (const name of ['alice', 'bob', 'carol']) expect(await server.features(name), name).toEqual([8]);
});

test('an imported default does not remove a free one that everybody shares', async () => {
  const server = await shop();
  await server.register('alice');
  const { number } = await server.defaultOf('alice');
  await server.share(number);
  await importInto(server, 'Key;Owner;Features;Default\nPAID;alice;Professional;true');
  expect((await server.usage(number)).status).toBe('enabled');
});

test("switchlicense gives the new provider's shared default", async () => {
  const server = await shop();
  const key = await server.acme.license({ limit: 5 });
  await server.set({}, { ACME: { DEFAULT_LICENSEKEY: key } });
  await server.withDevice('alice');
  await server.ok('setdistributor', { ...alice, distributor: 'ACME', switchlicense: true });
  expect(await server.acme.devices('alice')).toMatchObject([{ licensekey: key, feature: '8' }]);
});

test('the successor of a deleted shared default serves a user who was read meanwhile', async () => {
  const server = await shop();
  const [first, second] = [await server.license({ limit: 5 }), await server.license({ limit: 5 })];
  await server.share(first);
  await server.withDevice('alice');
  for (const name of ['bob', 'carol']) await server.register(name);
  await server.ok('deletelicense', { licensenumber: first });
  await server.user('bob');
  await server.share(second);
  for (const name of ['bob', 'carol']) await server.device(name);
  for (const name of ['alice', 'bob', 'carol']) expect(await server.features(name), name).toEqual([8]);
});

test("a former owner's reservation goes with the licence", async () => {
  const server = await shop();
  await server.register('alice');
  await server.withDevice('bob');
  const key = { licensenumber: await server.license(alice) };
  await server.ok('assignlicensetoclient', { ...alice, ...key, reserve: true });
  await server.ok('removeuserfromlicense', key);
  await server.ok('assignusertolicense', { ...bob, ...key });
  await server.ok('assignlicensetoclient', { ...bob, ...key });
  await server.device('alice');
  expect([await server.features('alice'), await server.features('bob')]).toEqual([[3], [8]]);
});

test.each(['is disabled', 'runs out'])('a shared default gives out only its seats when a licence %s', async (what) => {
  const server = await shop();
  const shared = await server.license({ limit: 2, featurevalue: 'personal' });
  await server.share(shared);
  const firm = { licensenumber: await server.license({ limit: 6, validuntil: server.inDays(1) }) };
  const names = ['ann', 'ben', 'cat', 'dan', 'eve', 'fay'];
  for (const name of names) await server.register(name);
  for (const username of names.toReversed()) {
    await server.ok('assignlicensetoclient', { username, ...firm, reserve: true });
    await server.device(username);
  }
  if (what === 'is disabled') await server.ok('deactivatelicense', firm);
  else server.clock.advance(2 * DAY);
  const all = async () => (await Promise.all(names.map((name) => server.features(name)))).flat();
  await expect.poll(all).toEqual([4, 4, 3, 3, 3, 3]);
  expect(await server.usage(shared)).toMatchObject({ used: '2', userlist: 'ann,ben' });
  const warnings = (shown) => dataFindings(server.running.registry, shown).map(({ text }) => text);
  expect(warnings(-1)).toEqual([expect.stringContaining('4 users: cat, dan, eve and fay.')]);
  expect(warnings(1)).toEqual([expect.stringContaining('4 users: cat and 3 more.')]);

  await server.ok('upgradelicense', { licensenumber: shared, limit: 1 });
  await server.ok('removeuser', { username: 'ann' });
  expect((await server.usage(shared)).userlist).toBe('ben,cat,dan');
  await server.ok('setlicensevaliduntil', { ...firm, validuntil: 'remove' });
  await server.call('activatelicense', firm);
  expect([(await server.usage(shared)).used, warnings(-1)]).toEqual(['0', []]);
});

test('after a move, taking away a feature that the default lacks changes nothing', async () => {
  const server = await shop({ CreateDefaultLicense: false });
  await server.register('alice');
  await server.license({ ...alice, type: 'permanent' });
  await server.device('alice');
  await server.ok('setdistributor', { ...alice, distributor: 'ACME' });
  const before = contentsOf(server.db);
  await server.acme.ok('downgradedefaultlicense', { ...alice, featurevalue: 'banner' });
  expect(contentsOf(server.db)).toEqual(before);
});

test.each([
  ['accounts@firm.example', 'removeuserfromlicense', ['accounts@firm.example']],
  ['accounts@firm.example', 'removeuser', ['accounts@firm.example']],
  ['ALICE@example.com', 'removeuserfromlicense', []],
])('a licence with the address %s, after %s, reminds %j', async (email, command, reminded) => {
  const server = await shop({ LICENSE_REMINDER_MAIL: true });
  await server.register('alice');
  const licensenumber = await server.license({ ...alice, validuntil: server.inDays(100) });
  await server.ok('setlicenseemail', { licensenumber, email });
  await server.ok(command, { ...alice, licensenumber });
  await server.wait(95);
  expect(server.mail().map(({ recipient }) => recipient)).toEqual(reminded);
});

test('switchlicense twice with one reference makes one licence', async () => {
  const server = await shop();
  await server.register('alice');
  const move = { ...alice, distributor: 'ACME', switchlicense: true, licensereference: 'order-1' };
  for (const _ of [1, 2]) await server.ok('setdistributor', move);
  const { licensedata } = await server.acme.ok('getusedlicense', { licensereference: 'order-1' });
  expect(licensedata.license).toMatchObject([{ number: (await server.acme.defaultOf('alice')).number }]);
});

test("the seller cannot find a moved user by the new provider's reference", async () => {
  const server = await shop();
  await server.register('alice', { reference: 'ours' });
  const more = { licensenumber: await server.license(alice), limit: 1 };
  await server.ok('setdistributor', { ...alice, distributor: 'ACME' });
  await server.acme.ok('setreference', { ...alice, newreference: 'hidden' });
  await server.refuses('upgradelicense', { reference: 'hidden', ...more }, -30100);
  await server.ok('upgradelicense', { reference: 'ours', ...more });
});

test('a user with a generated name logs in by address after a move', async () => {
  const server = await shop({}, { TDRS: { USE_EMAIL_AS_REFERENCE: true } });
  const { username } = await server.register('', { useremail: 'alice@example.com' });
  await server.ok('setdistributor', { username, distributor: 'ACME' });
  await server.acme.ok('loginuser', { username: 'alice@example.com', password: PASSWORD });
});

test('a user who shares an address can be edited after UserEmailUnique is switched on', async () => {
  const server = await shop({ UserEmailUnique: false });
  for (const name of ['alice', 'bob']) await server.register(name, { useremail: 'desk@example.com' });
  await server.set({ UserEmailUnique: true });
  const admin = await signedIn(server);
  await admin.submit('/admin/users/2/edit', { email: 'desk@example.com', language: 'en', department: 'Sales' });
  expect((await server.user('bob')).department).toBe('Sales');
});

test("a depot's deletion withdraws its offer", async () => {
  const server = await shop();
  for (const name of ['alice', 'bob']) await server.register(name);
  const invitation = '<TeamDrive><HostURL>https://host.example</HostURL><DepotID>7</DepotID></TeamDrive>';
  for (const type of ['INV_TYPE_CREATEDEPOT', 'INV_TYPE_DELETEDEPOT'])
    await server.ok('sendinvitation', { ...bob, userlist: 'alice', type, invitation });
  const { messagelist } = await server.ok('polldevice', { ...alice, deviceid: await server.device('alice') });
  expect(messagelist.message.map(({ type }) => type)).toEqual(['INV_TYPE_DELETEDEPOT']);
});

test('no renewal goes past the year 9999', async () => {
  const server = await shop();
  await importInto(server, 'Key;Features;ValidUntil\nEVER;Professional;9999-12-31');
  await (await signedIn(server)).post('/admin/licenses/1/renew');
  expect((await server.ok('searchlicense')).licenselist.license).toMatchObject([{ validuntil: '12/31/9999' }]);
});

test.each(['+010000-12', '', '2030-02-30'])('a stored last day of %j holds up no other licence', async (day) => {
  const server = await shop();
  const [bad] = [
    await server.license({ validuntil: '2090-01-01' }),
    await server.license({ validuntil: server.inDays(1) }),
  ];
  await server.db.write(() => server.db.run('UPDATE licenses SET valid_until = ? WHERE key = ?', day, bad));
  await server.wait(2);
  expect(server.events('license.expired')).toMatchObject([{ license_id: 2 }]);
  expect(lastDayFindings(server.running.registry)).toMatchObject([{ text: expect.stringContaining(bad) }]);
});

test('a last day in the year 28 is refused, and the year is named', async () => {
  const server = await shop();
  const licensenumber = await server.license();
  const validuntil = '06/30/0028';
  await server.refuses('setlicensevaliduntil', { licensenumber, validuntil }, -30122, expect.stringContaining('0028'));
  const form = { type: '3', limit: '1', validuntil: '0028-06-30' };
  expect(alertIn(await (await signedIn(server)).post('/admin/licenses/1/edit', form))).toContain('year 0028');
});

test('nobody is asked to renew in the first half of a term', async () => {
  const server = await shop({ LICENSE_REMINDER_MAIL: true });
  await server.register('alice');
  await server.license({ ...alice, type: 'monthly', validuntil: server.inDays(31) });
  const mailedOn = [];
  for (let day = 1; day <= 31; day++) {
    await server.wait(1);
    if (server.mail().length > mailedOn.length) mailedOn.push(day);
  }
  expect(mailedOn).toEqual([24]);
});

test.each(['disableuser', 'deleteuser'])(
  'after %s, the shop hears of an expiry, and the user does not',
  async (command) => {
    const server = await shop({ LICENSE_REMINDER_MAIL: true });
    await server.register('alice');
    await server.license({ ...alice, validuntil: server.inDays(100) });
    await server.ok(command, alice);
    for (const days of [95, 10]) await server.wait(days);
    expect(
      server
        .history()
        .slice(-2)
        .map(({ type }) => type),
    ).toEqual(['license.expiring', 'license.expired']);
    expect(server.mail().filter(({ topic }) => topic.includes('license'))).toEqual([]);
  },
);
