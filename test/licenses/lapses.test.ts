import { expect, test } from 'vitest';
import { raiseExpiryEvents } from '../../src/registry/licenses/expiry.ts';
import { DAY, isoDay } from '../../src/runtime/time.ts';
import { codeIn, linkIn, PASSWORD, passwordIn } from '../support/api.ts';
import { contentsOf } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

const alice = { username: 'alice' };

/** Alice's default is paid, and ends in 40 days. */
async function withPaidDefault(settings, user) {
  const server = await shopServer({ settings: { CreateDefaultLicense: false, ...settings } });
  await server.member('alice', user);
  const inDays = (days) => isoDay(server.clock.now() + days * DAY);
  const licensenumber = await server.license({ ...alice, validuntil: inDays(40) });
  let seen = 0;
  return Object.assign(server, {
    key: { licensenumber },
    renew: (days) => server.ok('setlicensevaliduntil', { licensenumber, validuntil: inDays(days) }),
    feature: async () => (await server.ok('polldevice', { ...alice, deviceid: 1 })).device.feature,
    /** Moves the clock, and returns the stages that were raised since the last time. */
    async wait(days) {
      server.clock.advance(days * DAY);
      await raiseExpiryEvents(server.running.registry);
      const events = server.history().filter(({ type }) => type.startsWith('license.expir'));
      const stages = events.slice(seen).map(({ details }) => JSON.parse(details).days ?? 'expired');
      seen = events.length;
      return stages;
    },
  });
}

test('an expired default stays the default, no read changes anything, and renewing it restores all', async () => {
  const server = await withPaidDefault();
  await server.device('alice');
  await server.wait(41);
  const before = contentsOf(server.db);
  expect(await server.devices('alice')).toMatchObject([{ licensekey: server.key.licensenumber, feature: '3' }]);
  expect(await server.licenses('alice')).toMatchObject([{ number: server.key.licensenumber, isdefault: 'true' }]);
  expect((await server.defaultOf('alice')).number).toBe(server.key.licensenumber);
  expect(contentsOf(server.db)).toEqual(before);

  await server.ok('upgradedefaultlicense', { ...alice, featurevalue: 'professional' });
  expect(await server.feature()).toBe('3');
  await server.renew(30);
  expect(await server.feature()).toBe('8');
  await server.ok('deletelicense', server.key);
  expect(await server.feature()).toBe('3');
});

test('a first device waits on a disabled default, which cannot be upgraded, whoever has looked', async () => {
  const server = await withPaidDefault();
  await server.ok('deactivatelicense', server.key);
  await server.device('alice');
  expect(await server.feature()).toBe('3');
  await server.refuses('upgradedefaultlicense', { ...alice, featurevalue: 4 }, -30202);
  await server.ok('activatelicense', server.key);
  expect(await server.feature()).toBe('8');
});

test('a lapsed shared default is not copied', async () => {
  const server = await shopServer();
  const licensenumber = await server.license({ limit: 5, validuntil: '01/01/2020' });
  await server.share(licensenumber);
  await server.register('alice');
  await server.refuses('upgradedefaultlicense', { ...alice, featurevalue: 4 }, -30202);
  await server.refuses('downgradedefaultlicense', { ...alice, featurevalue: 4 }, -30208);
});

test('a full default does not serve a device whose own licence has lapsed, until it has room', async () => {
  const server = await shopServer();
  const [shared, own] = [await server.license(), await server.license()];
  await server.share(shared);
  for (const username of ['alice', 'bob']) await server.register(username);
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: own, reserve: true });
  for (const username of ['alice', 'bob']) await server.device(username);
  await server.ok('deactivatelicense', { licensenumber: own });
  expect(await server.usage(shared)).toMatchObject({ limit: '1', userlist: 'bob' });
  expect(await server.devices('alice')).toMatchObject([{ licensekey: own, feature: '3' }]);
  await server.ok('upgradelicense', { licensenumber: shared, limit: 1 });
  expect(await server.devices('alice')).toMatchObject([{ licensekey: shared, feature: '8' }]);
});

test('each stage is raised once, a renewal arms them again, and only the latest missed one counts', async () => {
  const server = await withPaidDefault();
  await server.renew(70);
  const stages = [];
  for (let day = 1; day <= 75; day++) stages.push(...(await server.wait(1)).map((stage) => [day, stage]));
  expect(stages).toEqual([
    [40, 30],
    [63, 7],
    [71, 'expired'],
  ]);
  await server.renew(30);
  expect(await server.wait(1)).toEqual([]);
  await server.restart();
  expect(await server.wait(25)).toEqual([7]);
  await server.renew(4);
  expect(await server.wait(0)).toEqual([]);
  await server.renew(100);
  expect(await server.wait(200)).toEqual(['expired']);
  for (const days of [30, -100]) await server.renew(days);
  expect(await server.wait(0)).toEqual([]);
  expect(server.mail()).toEqual([]);
});

test('a cancelled licence raises nothing until it is enabled again', async () => {
  const server = await withPaidDefault();
  await server.ok('deactivatelicense', server.key);
  expect(await server.wait(50)).toEqual([]);
  await server.ok('activatelicense', server.key);
  expect(await server.wait(0)).toEqual(['expired']);
});

test('the server raises the events by itself, and mails the holder if the settings say so', async () => {
  const server = await withPaidDefault({ LICENSE_REMINDER_DAYS: [0], LICENSE_REMINDER_MAIL: true }, { language: 'de' });
  const subjects = () => server.mail().map(({ subject }) => subject);
  server.clock.advance(40 * DAY);
  await expect.poll(subjects).toEqual([`Ihre Lizenz bei TDRS endet am ${isoDay(server.clock.now())}`]);
  server.clock.advance(DAY);
  await expect.poll(() => subjects().slice(1)).toEqual(['Ihre Lizenz bei TDRS ist abgelaufen']);
});

test.each([
  ['en', 'setlicensecontract', /Your licence has changed.*Status: expired.*Type: not for resale/s],
  ['en', 'cancellicense', /has been disabled.*Status: disabled/s],
  ['en', 'removeuserfromlicense', /no longer belongs to you.*Status: no longer yours/s],
  ['de', 'setlicensecontract', /wurde geändert.*Status: abgelaufen.*Art: nicht zum Weiterverkauf/s],
])('mail in %s says what %s did', async (language, command, text) => {
  const server = await withPaidDefault({}, { language });
  await server.ok('setlicensetype', { ...server.key, type: 'nfr' });
  await server.renew(-1);
  await server.ok(command, { ...server.key, contractnumber: 'C-1', decreaselimit: 0, sendmail: true });
  expect(server.lastMail().body).toMatch(text);
});

test('mail to somebody else outlives the removal of the user, and no longer names them', async () => {
  const server = await withPaidDefault({}, { department: 'Professional' });
  await server.ok('cancellicense', { ...server.key, decreaselimit: 0, sendmail: true });
  await server.ok('setlicenseemail', { ...server.key, email: 'accounts@example.com', sendmail: true });
  await server.ok('sendtemplatemail', {
    ...alice,
    template: 'support-notification',
    sender: 'user',
    recipient: 'help@example.com',
  });
  await server.ok('removeuser', alice);
  expect(server.mail()).toMatchObject([
    {
      recipient: 'accounts@example.com',
      body: expect.stringMatching(/^Hello,.*Status: disabled.*Features: Professional/s),
    },
    { recipient: 'help@example.com', sender: '', subject: 'Support request from ***' },
  ]);
  expect(JSON.stringify(contentsOf(server.db))).not.toContain('alice');
});

test.each([
  ['assignusertolicense', alice],
  ['setlicenseemail', { email: 'other@example.com' }],
])("%s voids both of the former holder's passwords", async (command, tags) => {
  const server = await withPaidDefault();
  const mailedPassword = (key) => server.ok('resetlicensepassword', key).then(() => passwordIn(server.lastMail().body));
  const [first, second] = [1, 2].map(() => ({}));
  for (const key of [first, second]) key.licensenumber = await server.license({ email: 'former@example.com' });
  const tmppassword = await mailedPassword(first);
  await server.ok('setlicensepassword', { ...second, tmppassword: await mailedPassword(second), password: PASSWORD });
  for (const key of [first, second]) await server.ok(command, { ...key, ...tags });
  await server.refuses('setlicensepassword', { ...first, tmppassword, password: PASSWORD }, -30105);
  await server.refuses('changelicensepassword', { ...second, password: PASSWORD, newpassword: PASSWORD }, -30101);
  expect(await mailedPassword(first)).not.toBe(tmppassword);
});

test("a disabled user's devices have no features but learn of a wipe, and their mailed codes do nothing", async () => {
  const server = await withPaidDefault({ API_SEND_EMAIL: true });
  await server.device('alice');
  const activationcode = codeIn(server.lastMail().body);
  await server.ok('deleteuser', alice);
  const deletion = server.lastMail().body;
  await server.ok('disableuser', alice);
  await server.refuses('activateclient', { activationcode }, -30119);
  await server.refuses('confirmuserdelete', { ...alice, activationcode: codeIn(deletion) }, -30119);
  expect((await fetch(linkIn(deletion), { method: 'POST' })).status).toBe(409);
  await server.ok('wipedevice', alice);
  expect((await server.ok('polldevice', { ...alice, deviceid: 1 })).device).toMatchObject({
    status: 'towipe',
    feature: '0',
  });
});
