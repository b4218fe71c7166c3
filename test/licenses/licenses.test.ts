import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/api/catalog.ts';
import { PASSWORD, passwordIn } from '../support/api.ts';
import { exampleOf, shopServer } from '../support/world.ts';

const alice = { username: 'alice' };
const terms = { productname: 'client', type: 'yearly', featurevalue: 'personal' };

async function withLicense(tags, settings) {
  const server = await shopServer({ settings });
  for (const name of ['alice', 'bob']) await server.register(name, { language: 'de' });
  const licensenumber = await server.license({ ...alice, ...tags });
  const read = async () => (await server.licenses('alice')).find(({ number }) => number === licensenumber);
  return { server, licensenumber, key: { licensenumber }, read };
}

test("a licence comes back with the specification's tags, in its order", async () => {
  const { server, licensenumber, read } = await withLicense({
    featurevalue: 'WebDAVs, professional',
    limit: '005',
    validuntil: '1/2/2031',
    licensereference: 'r',
  });
  expect(licensenumber).toMatch(/^TDRS(-\d{4}){3}$/);
  expect(Object.entries(await read())).toEqual([
    ['created', expect.stringMatching(/^\d\d\/\d\d\/\d{4}$/)],
    ['productid', '1'],
    ['productname', 'client'],
    ['type', '3'],
    ['number', licensenumber],
    ['featurevalue', '10'],
    ['featuretext', 'WebDAVs, Professional'],
    ['validuntil', '01/02/2031'],
    ['limit', '5'],
    ['used', '0'],
    ['status', 'enabled'],
    ['isdefault', 'false'],
    ['licensereference', 'r'],
    ['licenseemail', 'alice@example.com'],
  ]);
  expect((await server.ok('getlicensedata', alice)).licensedata.license).toEqual(await server.licenses('alice'));
  expect(Object.keys(await server.usage(licensenumber))).toEqual(['number', 'used', 'limit', 'userlist', 'status']);
});

test.each(['createlicense', 'createlicensewithoutuser'])('%s refuses bad terms', async (command) => {
  const { server } = await withLicense({ licensereference: 'taken' }, { EXT_LICENCE_REF_UNIQUE: true });
  const cases = [
    ...['', 'desktop'].map((productname) => [{ productname }, -30203, 'Productname unknown']),
    ...['', 'weekly', '6'].map((type) => [{ type }, -30204, 'Type unknown']),
    ...['one-off-trial', '1-year-professional', '4'].map((type) => [
      { type },
      -30125,
      'License creation of the given type is not permitted',
    ]),
    ...['gold', 'personal,gold', '32', '-1'].map((featurevalue) => [{ featurevalue }, -30205, 'Feature unknown']),
    ...['0', '-1', '1.5', 'many', '9'.repeat(20)].map((limit) => [{ limit }, -30206, 'Limit unknown']),
    ...['02/30/2027', '31/12/2027', '2027-02-29', '12/31/27', 'remove'].map((validuntil) => [
      { validuntil },
      -30122,
      'Invalid date',
    ]),
    [{ licensereference: 'taken' }, -30127],
    [{ contractnumber: 'c'.repeat(256) }, -30002],
  ];
  for (const [tags, code, message] of cases)
    await server.refuses(command, { ...alice, ...terms, ...tags }, code, message);
});

test.each(
  [...COMMANDS.values()]
    .filter(({ name, tags }) => name !== 'searchlicense' && tags.some((tag) => tag.name === 'licensenumber'))
    .map(({ name }) => name),
)('%s refuses a licence that is unknown, foreign or deleted', async (name) => {
  const { server, key } = await withLicense();
  const example = exampleOf(name);
  await server.refuses(name, example, -30201, 'Unknown License');
  await server.refuses(name, { ...example, licensenumber: await server.acme.license() }, -30114, 'Invalid Distributor');
  await server.ok('deletelicense', key);
  await server.ok('deactivateuser', alice);
  if (name === 'getusedlicense') expect((await server.usage(key.licensenumber)).status).toBe('deleted');
  else
    await server.refuses(
      name,
      { ...example, ...key, featurevalue: 'gold', validuntil: 'never' },
      -30213,
      'License deleted',
    );
});

test('a licence is named by its key under any name and in any case, or by a reference that is not repeated', async () => {
  const { server, licensenumber } = await withLicense({ licensereference: 'order' });
  for (const tags of [
    { licensekey: licensenumber.toLowerCase() },
    { number: licensenumber, licensenumber },
    { licensereference: 'order' },
  ]) {
    expect((await server.ok('getusedlicense', tags)).licensedata.license[0].number).toBe(licensenumber);
  }
  const other = await server.license({ licensereference: 'other' });
  await server.refuses('deletelicense', { licensenumber, licensekey: other }, -30002);
  await server.refuses('deletelicense', { licensenumber, licensereference: 'other' }, -30002);
  await server.ok('setlicensereference', { licensenumber: other, licensereference: 'order' });
  await server.refuses('deletelicense', { licensereference: 'order' }, -30002, expect.stringContaining('several'));
  await server.ok('deletelicense', { licensenumber: other });
  await server.ok('deactivatelicense', { licensereference: 'order' });
  await server.license({ licensereference: 'third' });
  await server.refuses('deletelicense', { licensenumber: other, licensereference: 'third' }, -30213);
});

test('an owner gives a licence their address, and takes it and the passwords away again', async () => {
  const { server, key, read } = await withLicense();
  await server.ok('resetlicensepassword', key);
  const tmppassword = passwordIn(server.lastMail().body);
  await server.refuses(
    'assignusertolicense',
    { username: 'bob', ...key },
    -30211,
    'License already in use by another user',
  );
  for (const command of [
    'removeuserfromlicense',
    'upgradelicense',
    'downgradelicense',
    'cancellicense',
    'getusedlicense',
  ]) {
    await server.refuses(command, { username: 'bob', ...key, decreaselimit: 0 }, -30201, 'Unknown License');
  }
  await server.ok('removeuserfromlicense', { ...key, sendmail: true });
  expect(server.lastMail()).toMatchObject({ topic: 'web-licensechanged', recipient: 'alice@example.com' });
  expect(await read()).toBeUndefined();
  await server.refuses('resetlicensepassword', key, -30110, 'Email invalid');
  await server.refuses('setlicensepassword', { ...key, tmppassword, password: PASSWORD }, -30105);
  await server.ok('assignusertolicense', { username: 'bob', ...key, sendmail: '$true' });
  expect(server.lastMail()).toMatchObject({
    recipient: 'bob@example.com',
    subject: expect.stringContaining('Ihre Lizenz'),
  });
  await server.ok('setemail', { username: 'bob', newemail: 'bob@example.org' });
  expect((await server.licenses('bob')).map(({ licenseemail }) => licenseemail)).toEqual([
    'bob@example.org',
    'bob@example.org',
  ]);
});

test('upgrades add, downgrades and cancellations subtract, and each enters the history', async () => {
  const { server, key, read } = await withLicense({ limit: 2 });
  await server.ok('upgradelicense', { ...key, featurevalue: '3', limit: 4, changeid: 'up-1' });
  expect(server.history().at(-1)).toMatchObject({
    type: 'license.changed',
    change_id: 'up-1',
    details: '{"features":11,"limit":6}',
  });
  await server.ok('upgradelicense', key);
  await server.ok('downgradelicense', {
    ...key,
    featurevalue: 'banner;restricted',
    decreaselimit: 1,
    licensereference: 'stored',
  });
  await server.ok('cancellicense', { licensereference: 'stored', decreaselimit: 2 });
  expect(await read()).toMatchObject({ featurevalue: '10', limit: '3', status: 'enabled' });
  await server.refuses(
    'downgradelicense',
    { ...key, decreaselimit: 3, forcedecrease: true },
    -30208,
    'License downgrade failed',
  );
  await server.refuses('cancellicense', { ...key, decreaselimit: 3 }, -30207, 'Cancel license failed');
  await server.refuses('cancellicense', key, -30002);
  await server.refuses('activatelicense', key, -30210, 'License not disabled');
  for (const _ of [1, 2]) await server.ok('cancellicense', { ...key, decreaselimit: 0 });
  await server.refuses('deactivatelicense', key, -30210, 'License already disabled');
  await server.refuses('upgradelicense', { ...key, limit: 1 }, -30202, 'License upgrade failed');
  await server.ok('activatelicense', key);
  await server.ok('deletelicense', key);
  expect((await read()).status).toBe('deleted');
  expect(server.mail()).toEqual([]);
});

test('an unlimited server licence stays unlimited', async () => {
  const { server, key, read } = await withLicense({ productname: 'server', limit: '0000', featurevalue: '0' });
  await server.ok('upgradelicense', { ...key, limit: 5 });
  await server.ok('downgradelicense', { ...key, featurevalue: 'banner' });
  await server.refuses('downgradelicense', { ...key, decreaselimit: 1 }, -30208);
  expect(await read()).toMatchObject({ productid: '2', limit: '0', featuretext: '' });
});

test('the details of a licence are set, cleared and checked', async () => {
  const { server, key, read } = await withLicense({ licensereference: 'r' });
  await server.ok('setlicensereference', { ...key, licensereference: '' });
  await server.ok('setlicensecontract', { ...key, contractnumber: 'C-1' });
  await server.ok('setlicenselanguage', { ...key, language: 'en' });
  await server.ok('setlicensetype', { ...key, type: 'NFR' });
  await server.ok('setlicensevaliduntil', { ...key, validuntil: '2032-02-29' });
  await server.ok('setlicenseemail', { ...key, email: 'billing@example.com', sendmail: 1 });
  expect(await read()).toMatchObject({
    licensereference: '',
    type: '2',
    validuntil: '02/29/2032',
    licenseemail: 'billing@example.com',
  });
  expect(server.lastMail()).toMatchObject({
    recipient: 'billing@example.com',
    body: expect.stringContaining('Contract: C-1'),
  });
  await server.refuses('setlicensereference', key, -30002);
  await server.refuses('setlicenseemail', { ...key, email: '' }, -30110, 'Email invalid');
  await server.refuses('createlicensewithoutuser', { ...terms, email: 'nowhere' }, -30110);
  await server.refuses('setlicenselanguage', { ...key, language: 'zz' }, -30115, 'Invalid language');
  await server.refuses('setlicensetype', { ...key, type: 'one-off-trial' }, -30125);
  await server.refuses('setlicensevaliduntil', { ...key, validuntil: '' }, -30122, 'Invalid date');
  await server.ok('setlicensevaliduntil', { ...key, validuntil: 'Remove' });
  expect((await read()).validuntil).toBe('');
  await server.db.write(() => server.db.run('UPDATE licenses SET type = 4'));
  await server.refuses(
    'setlicensevaliduntil',
    { ...key, validuntil: 'remove' },
    -30125,
    'Setting license expiry date is not permitted in this phase',
  );
});

test("a licence's password follows the users' rules, lock-out included", async () => {
  const { server, key } = await withLicense({}, { ALLOWED_LOGIN_ATTEMPTS: 3 });
  const change = { ...key, password: PASSWORD, newpassword: 'another one' };
  await server.refuses('changelicensepassword', change, -30101, 'Wrong password');
  await server.ok('resetlicensepassword', key);
  const tmppassword = passwordIn(server.lastMail().body);
  await server.refuses(
    'setlicensepassword',
    { ...key, tmppassword: 'wrong', password: PASSWORD },
    -30105,
    'Temporary password does not match',
  );
  await server.refuses('setlicensepassword', { ...key, tmppassword, password: 'short' }, -30109, 'Password invalid');
  await server.ok('setlicensepassword', { ...key, tmppassword, password: PASSWORD });
  await server.refuses('changelicensepassword', { ...change, newpassword: 'short' }, -30109);
  await server.ok('changelicensepassword', change);
  for (const _ of [1, 2, 3]) await server.refuses('changelicensepassword', change, -30101, 'Wrong password');
  await server.refuses(
    'changelicensepassword',
    { ...change, password: 'another one' },
    -30101,
    expect.stringContaining('try again'),
  );
  await server.ok('loginuser', { ...alice, password: PASSWORD });
  expect(JSON.stringify(server.history())).not.toMatch(new RegExp(`${tmppassword}|argon2`));
});

test.each([
  [false, 'enabled'],
  [true, 'deleted'],
])('removing a user with deletelicense=%s leaves their licence %s, without an owner', async (deletelicense, status) => {
  const { server, key, licensenumber } = await withLicense({ limit: 2 });
  for (const username of ['alice', 'bob']) {
    await server.device(username);
    await server.ok('assignlicensetoclient', { username, ...key });
  }
  await server.ok('removeuser', { ...alice, deletelicense });
  expect(await server.usage(licensenumber)).toMatchObject({ status, userlist: deletelicense ? '' : 'bob' });
  expect(await server.keysOnDevices('bob')).toEqual([
    deletelicense ? (await server.defaultOf('bob')).number : licensenumber,
  ]);
  expect(await server.code('assignusertolicense', { username: 'bob', ...key })).toBe(deletelicense ? -30213 : 0);
});
