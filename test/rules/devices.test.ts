import { expect, test } from 'vitest';
import { codeIn } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { shopServer } from '../support/world.ts';
import { alice, bob, changesNothing, DAY, eventsOf, mailOf, members, stopClock, textOf, typesOf } from './observe.ts';

const statusesOf = async (server) => (await server.devices('alice')).map(({ status }) => status);

test('a device goes from inactive to wiped, one step at a time and each with its event', async () => {
  const server = await shopServer({ settings: { API_SEND_EMAIL: true } });
  await server.member('alice');
  const ofDevices = async (...call) => (await eventsOf(server, ...call)).filter(([type]) => type.startsWith('device.'));
  expect(await ofDevices('registerdevice', { ...alice, name: 'Laptop' })).toEqual([
    ['device.registered', { deviceid: 1 }],
  ]);
  expect(server.lastMail().body).toContain('Laptop');
  const first = { activationcode: codeIn(server.lastMail().body) };
  const second = { activationcode: codeIn(await textOf(server, 'registerdevice', alice)) };
  const third = { activationcode: codeIn(await textOf(server, 'registerdevice', alice)) };
  const one = { ...alice, deviceid: 1 };

  await server.refuses('activateclient', { activationcode: 'short' }, -30106);
  await server.acme.refuses('activateclient', first, -30117);
  expect(await eventsOf(server, 'activateclient', first)).toEqual([['device.activated', { deviceid: 1 }]]);
  await server.refuses('activateclient', first, -30117);
  await server.refuses('confirmwipe', one, -30002);
  await server.refuses('wipedevice', { ...alice, devicelist: '1,99' }, -30121);
  expect(await ofDevices('wipedevice', { ...alice, devicelist: '1,2' })).toEqual([
    ['device.wipe_requested', { deviceid: 1 }],
    ['device.wipe_requested', { deviceid: 2 }],
  ]);
  await changesNothing(server, () => server.ok('wipedevice', one));
  await server.refuses('activateclient', second, -30117);
  await server.ok('activateclient', third);
  expect(await ofDevices('confirmwipe', one)).toEqual([['device.wiped', { deviceid: 1 }]]);
  await changesNothing(server, () => server.ok('confirmwipe', one));
  await changesNothing(server, () => server.ok('wipedevice', one));
  const admin = await signedIn(server);
  await changesNothing(server, () => admin.post('/admin/users/1/activate-device?device=2'));
  expect(await statusesOf(server)).toEqual(['wiped', 'towipe', 'activated']);
  expect(await ofDevices('removedevice', one)).toEqual([['device.removed', { deviceid: 1 }]]);
  expect(await statusesOf(server)).toEqual(['towipe', 'activated']);
});

test('without API_SEND_EMAIL a device is active at once, and its last poll is its activity', async () => {
  stopClock();
  const server = await shopServer();
  await members(server, 'alice', 'bob');
  expect(await mailOf(server, 'registerdevice', alice)).toEqual([]);
  server.clock.advance(DAY);
  await server.refuses('polldevice', { ...bob, deviceid: 1 }, -30121);
  await server.ok('polldevice', { ...alice, deviceid: 1 });
  expect(await server.devices('alice')).toMatchObject([
    { status: 'activated', devicecreated: '03/10/2031 00:00:00.00', deviceactive: '03/11/2031 00:00:00.00' },
  ]);
});

test('a wiped device has no licence, takes no seat, and does not count as a device', async () => {
  const server = await shopServer();
  await server.member('alice');
  const licensenumber = await server.license();
  const seat = { ...alice, licensenumber };
  await server.device('alice');
  await server.ok('wipedevice', alice);
  await server.ok('confirmwipe', { ...alice, deviceid: 1 });
  expect(await server.devices('alice')).toMatchObject([{ licensekey: '', feature: '' }]);
  await server.refuses('assignlicensetoclient', seat, -30121);
  await server.refuses('assignlicensetoclient', { ...seat, devicelist: 1, reserve: true }, -30121);

  const admin = await signedIn(server);
  await admin.submit('/admin/users/1/seat', { key: licensenumber });
  expect((await server.usage(licensenumber)).used).toBe('1');
  expect(await typesOf(server, 'removelicense', seat)).toEqual(['license.seat_freed']);

  await server.device('alice');
  await server.refuses('assignlicensetoclient', { ...seat, devicelist: '1,2' }, -30121);
  await admin.submit('/admin/users/1/seat', { key: licensenumber });
  expect(await server.keysOnDevices('alice')).toEqual(['', licensenumber]);
  await server.ok('removedevice', { ...alice, deviceid: 2 });
  expect((await server.usage(licensenumber)).used).toBe('0');
});
