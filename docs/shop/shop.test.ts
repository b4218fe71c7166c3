import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { ExchangeError, startTestServer } from 'tdrs';
import { buy, renew } from './shop.ts';

const server = await startTestServer({ strict: true });
const { api } = server;
const username = 'carol';
const today = await server.now();

await api.registeruser({ username, useremail: 'carol@example.com', password: 'correct-horse' });
await api.activateuser({ username, activationcode: (await server.mail())[0]?.code ?? '' });
const { deviceid } = await api.registerdevice({ username });
const customer = await server.snapshot();

beforeEach(() => server.reset(customer));
after(server.stop);

const isProfessional = async () => (await api.polldevice({ username, deviceid })).device.feature === 8;
const paidLicenses = async () =>
  (await api.getlicensedata({ username })).licensedata.license.filter(({ featurevalue }) => featurevalue === 8).length;

test('a purchase', async () => {
  await buy(api, 'order-1', username, today);
  assert.equal(await isProfessional(), true);
});

test('a lost reply sells one licence', async () => {
  await server.addFault({ command: 'createlicense', fault: 'drop-reply' });
  await buy(api, 'order-1', username, today);
  assert.equal(await paidLicenses(), 1);
});

test('after an outage in the middle, the order can be run again', async () => {
  await server.addFault({ command: 'assignlicensetoclient', times: 4, fault: 'unavailable' });
  await assert.rejects(buy(api, 'order-1', username, today), ExchangeError);
  await buy(api, 'order-1', username, today);
  assert.deepEqual([await paidLicenses(), await isProfessional()], [1, true]);
});

test('the licence expires, and a late renewal brings it back', async () => {
  await buy(api, 'order-1', username, today);
  const later = await server.advanceClock('400d');
  assert.equal((await server.events()).at(-1)?.type, 'license.expired');
  assert.equal(await isProfessional(), false);
  await renew(api, 'order-1', later);
  assert.equal(await isProfessional(), true);
});
