import { expect, test } from 'vitest';
import { codeIn, linkIn } from '../support/api.ts';
import { shopServer } from '../support/world.ts';

const alice = { username: 'alice' };
const statuses = async (server) => (await server.devices('alice')).map(({ status }) => status);

test("a device's code activates it once, and its inactive user with it", async () => {
  const server = await shopServer({ settings: { API_SEND_EMAIL: true } });
  await server.register('alice');
  const userCode = codeIn(server.lastMail().body);
  const { deviceid } = await server.ok('registerdevice', {
    ...alice,
    platform: 'win',
    version: '4.10',
    name: 'Laptop',
  });
  const activationcode = codeIn(server.lastMail().body);
  expect(await statuses(server)).toEqual(['inactive']);
  for (const wrong of ['', 'abc'])
    await server.refuses('activateclient', { activationcode: wrong }, -30106, 'Wrong activation code');
  await server.refuses('activateclient', { activationcode: userCode }, -30117, 'Activation code not found');
  await server.ok('activateclient', { activationcode });
  await server.refuses('activateclient', { activationcode }, -30117);
  expect((await server.user('alice')).status).toBe('activated');

  server.clock.advance(Date.parse('2090-07-25T15:06:00Z') - server.clock.now());
  expect(Object.entries((await server.ok('polldevice', { ...alice, deviceid })).device)).toEqual([
    ['deviceid', deviceid],
    ['status', 'activated'],
    ['licensekey', (await server.defaultOf('alice')).number],
    ['feature', '3'],
    ['devicecreated', expect.any(String)],
    ['deviceactive', expect.stringMatching(/^07\/25\/2090 15:06:\d\d\.00$/)],
    ['version', '4.10'],
    ['platform', 'win'],
  ]);

  await server.device('alice');
  await fetch(linkIn(server.lastMail().body), { method: 'POST' });
  await server.device('alice');
  await server.ok('wipedevice', { ...alice, deviceid: 3 });
  await server.refuses('activateclient', { activationcode: codeIn(server.lastMail().body) }, -30117);
  expect(await statuses(server)).toEqual(['activated', 'activated', 'towipe']);
});

test('a wipe reaches a disabled user, and frees the seat with the last device', async () => {
  const server = await shopServer();
  for (const name of ['alice', 'bob']) await server.register(name);
  const [first, second, foreign] = [
    await server.device('alice'),
    await server.device('alice'),
    await server.device('bob'),
  ];
  await server.refuses('confirmwipe', { ...alice, deviceid: first }, -30002);
  await server.refuses('wipedevice', { ...alice, devicelist: `${first},${foreign}` }, -30121);
  await server.refuses('wipedevice', { ...alice, devicelist: ',' }, -30002);
  await server.refuses('removedevice', alice, -30002);
  await server.refuses('removedevice', { ...alice, deviceid: foreign }, -30121);
  await server.ok('disableuser', alice);
  await server.ok('wipedevice', alice);
  expect((await server.ok('polldevice', { ...alice, deviceid: first })).device.status).toBe('towipe');
  await server.ok('confirmwipe', { ...alice, deviceid: first });
  expect([await statuses(server), (await server.defaultOf('alice')).used]).toEqual([['wiped', 'towipe'], '1']);
  await server.ok('removedevice', { ...alice, deviceid: second });
  expect([await statuses(server), (await server.defaultOf('alice')).used]).toEqual([['wiped'], '0']);
});
