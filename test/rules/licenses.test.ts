import { expect, test } from 'vitest';
import { PASSWORD, passwordIn } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { shopServer } from '../support/world.ts';
import {
  alice,
  bob,
  carol,
  changesNothing,
  DAY,
  eventsOf,
  mailOf,
  members,
  stopClock,
  textOf,
  typesOf,
} from './observe.ts';

const TERMS = { productname: 'client', type: 'yearly' };
const NO_DEFAULTS = { settings: { CreateDefaultLicense: false } };

const termsOf = async (server, username, key) => (await server.licenses(username)).find(({ number }) => number === key);

test('terms are read in each of their forms, up to their limits', async () => {
  const server = await shopServer();
  await server.member('alice');
  const stored = async (tags) => termsOf(server, 'alice', await server.license({ ...alice, ...tags }));
  expect(
    await stored({ productname: 'SERVER', type: 'NFR', featurevalue: 31, limit: 0, validuntil: '2/9/2088' }),
  ).toMatchObject({
    productname: 'server',
    type: '2',
    featuretext: 'Banner, WebDAVs, Personal, Professional, Restricted',
    limit: '0',
    validuntil: '02/09/2088',
  });
  expect(
    await stored({ type: 1, featurevalue: ',Banner; 9 restricted,', limit: 1e9, validuntil: '2088-02-29' }),
  ).toMatchObject({
    type: '1',
    featurevalue: '25',
    featuretext: 'Banner, Professional, Restricted',
    limit: '1000000000',
    validuntil: '02/29/2088',
  });
  for (const [tag, code, values] of [
    ['featurevalue', -30205, [32, -1, '1.5', 'gold']],
    ['limit', -30206, [0, 1e9 + 1, '1e3', -1]],
    ['type', -30125, [4, 5]],
    ['validuntil', -30122, ['02/30/2088', '13/01/2088', '2088-02', '2088-02-01T00:00:00Z', '+012088-02']],
    ['contractnumber', -30002, ['a\nb', 'x'.repeat(256)]],
    ['licensereference', -30002, ['x'.repeat(101)]],
  ])
    for (const value of values) await server.refuses('createlicense', { ...alice, ...TERMS, [tag]: value }, code);
});

test('the history has the old and new value of what changed, but no address or password', async () => {
  const server = await shopServer();
  await server.member('alice');
  const terms = {
    ...TERMS,
    limit: 2,
    featurevalue: 8,
    licensereference: 'r',
    contractnumber: 'c',
    validuntil: '2090-01-01',
  };
  expect(await eventsOf(server, 'createlicense', { ...alice, ...terms, changeid: 'order-1' })).toEqual([
    [
      'license.created',
      {
        product: 'client',
        type: 3,
        features: 8,
        limit: 2,
        validuntil: '2090-01-01',
        reference: 'r',
        contract: 'c',
        isdefault: 0,
      },
    ],
  ]);
  expect(server.history().at(-1)).toMatchObject({ change_id: 'order-1', user_id: 1, previous: null });
  const change = async (command, tags) => {
    await server.ok(command, { licensereference: 'r', ...tags });
    const { type, details, previous, user_id } = server.history().at(-1);
    expect([type, user_id], command).toEqual(['license.changed', 1]);
    return [JSON.parse(previous), JSON.parse(details)];
  };
  expect(await change('upgradelicense', { limit: 3 })).toEqual([{ limit: 2 }, { limit: 5 }]);
  expect(await change('downgradelicense', { featurevalue: 9 })).toEqual([{ features: 8 }, { features: 0 }]);
  expect(await change('setlicenseemail', { email: 'a@example.org' })).toMatchObject([{}, { email: 'changed' }]);
  await change('resetlicensepassword');
  const tmppassword = passwordIn(server.lastMail().body);
  expect(await change('setlicensepassword', { tmppassword, password: PASSWORD })).toMatchObject([
    {},
    { password: 'changed' },
  ]);
  await change('removeuserfromlicense');
  expect(JSON.stringify(server.history())).not.toMatch(new RegExp(`@|argon2|${tmppassword}`));
  expect(server.mail()).toHaveLength(1);
});

test('with sendmail the holder is told what happened, and the terms as they are now', async () => {
  stopClock();
  const server = await shopServer();
  await server.member('alice');
  await server.member('bob', { language: 'de' });
  const told = async (command, tags) =>
    (await mailOf(server, command, { licensereference: 'r', sendmail: true, ...tags }))
      .map(({ recipient, body }) => `${recipient} ${body}`)
      .join();
  const terms = { ...TERMS, limit: 2, featurevalue: 10, contractnumber: 'C-1', validuntil: '2031-03-09' };
  expect(await told('createlicense', { ...alice, ...terms })).toMatch(
    /^alice@.* alice.*new licence.*expired.*client.*yearly.*WebDAVs, Professional.*Seats: 2.*2031-03-09.*C-1/s,
  );
  expect(await told('upgradelicense', { limit: 1 })).toMatch(/has changed.*Seats: 3/s);
  expect(await told('deactivatelicense')).toMatch(/been disabled.*Status: disabled/s);
  expect(await told('setlicensevaliduntil', { validuntil: 'remove' })).not.toContain('Valid until');
  expect(await told('activatelicense')).toMatch(/enabled again.*Status: enabled/s);
  expect(await told('removeuserfromlicense')).toMatch(/^alice@.*no longer belongs.*Status: no longer yours/s);
  expect(await told('removeuserfromlicense')).toBe('');
  expect(await told('upgradelicense', { limit: 1 })).toBe('');
  expect(await told('assignusertolicense', alice)).toMatch(/^alice@.*now belongs to you/s);
  await server.ok('setlicenselanguage', { licensereference: 'r', language: 'DE' });
  await server.ok('setlicenseemail', { licensereference: 'r', email: 'accounts@example.org' });
  expect(await told('deletelicense')).toMatch(/^accounts@.*Lizenz/s);
  expect(await told('createlicense', { ...bob, ...TERMS })).toMatch(/^bob@.*Lizenz/s);
  const unowned = { ...TERMS, productname: 'server', limit: 0, email: 'it@example.org', licensereference: '' };
  expect(await told('createlicensewithoutuser', unowned)).toMatch(/^it@.*Seats: unlimited/s);
});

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
  await server.device('alice');
  expect(await server.keysOnDevices('alice')).toEqual([first, second]);
  await server.ok('removelicense', { ...alice, licensenumber: second });
  const { number: free } = await server.defaultOf('alice');
  expect(await server.keysOnDevices('alice')).toEqual([first, free]);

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
  expect(await server.devices('alice')).toMatchObject([{ licensekey: own, feature: '4' }]);
  await server.ok('assignlicensetoclient', { ...bob, licensenumber: own, reserve: true });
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

test('a reference names the one licence of the provider that has it and is not deleted', async () => {
  const server = await shopServer({ providers: { ACME: { EXT_LICENCE_REF_UNIQUE: true } } });
  const named = (tags) => server.ok('getusedlicense', tags).then(({ licensedata }) => licensedata.license[0].number);
  const licensereference = 'r';
  const foreign = await server.acme.license({ licensereference });
  await server.refuses('getusedlicense', { licensereference }, -30201);
  const [first, second, other] = [
    await server.license({ licensereference }),
    await server.license({ licensereference }),
    await server.license(),
  ];
  await server.refuses('getusedlicense', { licensereference }, -30002);
  expect(await named({ licensereference, licensenumber: second })).toBe(second);
  await server.refuses('getusedlicense', { licensereference, licensenumber: other }, -30002);
  await server.refuses('getusedlicense', { licensereference, licensenumber: foreign }, -30114);
  await server.refuses('getusedlicense', { licensereference: 'r', licensenumber: await server.acme.license() }, -30114);
  await server.ok('deletelicense', { licensenumber: first });
  expect(await named({ licensereference })).toBe(second);
  await server.ok('deletelicense', { licensenumber: second });
  expect(await named({ licensereference, licensenumber: other })).toBe(other);
  await server.license({ licensereference: 'live' });
  await server.refuses('activatelicense', { licensereference: 'live', licensenumber: second }, -30213);

  await server.acme.refuses('createlicensewithoutuser', { ...TERMS, licensereference }, -30127);
  await server.acme.ok('setlicensereference', { licensenumber: foreign, licensereference });
  await server.acme.ok('deletelicense', { licensereference });
  await server.acme.license({ licensereference });
});

test("a licence's passwords last while its mailbox or its holder stays the same", async () => {
  const server = await shopServer();
  await server.member('alice');
  const [own, firm, gone] = [await server.license(alice), await server.license(alice), await server.license(alice)];
  await server.ok('setlicenseemail', { licensenumber: firm, email: 'accounts@example.org' });
  await server.ok('deletelicense', { licensenumber: gone });
  const reset = async (licensenumber) => ({
    licensenumber,
    password: PASSWORD,
    tmppassword: passwordIn(await textOf(server, 'resetlicensepassword', { licensenumber })),
  });
  const change = { licensenumber: own, password: PASSWORD, newpassword: PASSWORD };

  const pending = await reset(own);
  expect(await reset(own)).toEqual(pending);
  await server.ok('setemail', { ...alice, newemail: 'Alice@example.com' });
  await server.ok('setlicenseemail', { licensenumber: own, email: 'ALICE@example.com' });
  await server.ok('setlicensepassword', pending);
  await server.refuses('setlicensepassword', pending, -30105);
  const ofFirm = await reset(firm);
  const types = await typesOf(server, 'setemail', { ...alice, newemail: 'new@example.com' });
  expect(types).toEqual(['user.email_changed', 'license.changed', 'license.changed']);
  expect((await server.licenses('alice')).map(({ licenseemail }) => licenseemail)).toEqual([
    'new@example.com',
    'new@example.com',
    'accounts@example.org',
    'new@example.com',
  ]);
  await server.ok('changelicensepassword', change);
  await server.ok('setlicensepassword', ofFirm);

  const mailed = await reset(own);
  await server.refuses('changelicensepassword', change, -30101);
  await server.ok('setemail', { ...alice, newemail: 'newer@example.com' });
  await server.refuses('setlicensepassword', mailed, -30105);
  await server.ok('setlicenseemail', { licensenumber: firm, email: 'billing@example.org' });
  await server.refuses('changelicensepassword', { ...change, licensenumber: firm }, -30101);
});

test('a renewal in the console keeps the day of the month, as far as the month has it', async () => {
  const server = await shopServer();
  const admin = await signedIn(server);
  await server.member('alice');
  const licensenumber = await server.license(alice);
  for (const [validuntil, choice, expected] of [
    ['2087-03-15', 1, '04/15/2087'],
    ['2087-12-15', 1, '01/15/2088'],
    ['2088-01-31', 1, '02/29/2088'],
    ['2087-01-30', 1, '02/28/2087'],
    ['2087-03-15', 12, '03/15/2088'],
  ]) {
    await server.ok('setlicensevaliduntil', { licensenumber, validuntil });
    await admin.submit('/admin/licenses/2/renew', { choice });
    expect((await termsOf(server, 'alice', licensenumber)).validuntil).toBe(expected);
  }
});
