import { expect, test } from 'vitest';
import { PASSWORD, passwordIn } from '../support/api.ts';
import { shopServer } from '../support/world.ts';

const alice = { username: 'alice' };

test('only the default provider moves users, and not onto a reference that is taken', async () => {
  const server = await shopServer();
  await server.register('alice', { reference: 'r' });
  await server.acme.register('bob', { reference: 'r' });
  await server.acme.refuses('setdistributor', { username: 'bob', distributor: 'TDRS' }, -30000);
  for (const distributor of ['', 'NONE'])
    await server.refuses('setdistributor', { ...alice, distributor }, -30114, 'Invalid Distributor');
  await server.refuses(
    'setdistributor',
    { ...alice, distributor: 'ACME' },
    -30127,
    'User with Reference r already exists',
  );
  await server.ok('setreference', { ...alice, newreference: '' });
  await server.ok('setdistributor', { username: 'bob', distributor: 'tdrs' });
  expect((await server.user('bob')).distributor).toBe('TDRS');
  expect(await server.acme.code('getuserdata', { username: 'bob' })).toBe(-30100);
});

test('switchlicense and switchdepot give a moved user a fresh start', async () => {
  const server = await shopServer({ providers: { ACME: { DEFAULT_FREE_FEATURE: 4 } } });
  await server.register('alice');
  await server.device('alice');
  await server.ok('setdepotforuser', { ...alice, depot: 'old' });
  await server.ok('setdistributor', {
    ...alice,
    distributor: 'ACME',
    switchlicense: true,
    licensereference: 'moved',
    switchdepot: true,
  });
  const license = await server.acme.defaultOf('alice');
  expect(license).toMatchObject({
    number: expect.stringMatching(/^ACME-/),
    featurevalue: '4',
    licensereference: 'moved',
    used: '1',
  });
  expect((await server.acme.ok('getuserdata', alice)).depotdata.depot).toMatchObject([{ isdefault: 'false' }]);
  expect(server.history().at(-1)).toMatchObject({ type: 'depot.requested', provider: 'ACME' });
});

test("a moved user keeps the old provider's licences, which the new one can give up but not change", async () => {
  const server = await shopServer();
  await server.register('alice');
  await server.device('alice');
  const free = (await server.defaultOf('alice')).number;
  const [first, second] = [await server.license({ ...alice, licensereference: 'private' }), await server.license()];
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: first });
  await server.ok('assignlicensetoclient', {
    ...alice,
    licensenumber: second,
    devicelist: await server.device('alice'),
  });
  await server.ok('setdistributor', { ...alice, distributor: 'ACME' });
  expect(await server.acme.licenses('alice')).toMatchObject([
    { number: free },
    { number: first, licensereference: '' },
  ]);

  await server.acme.ok('removelicense', { ...alice, licensenumber: first });
  await server.ok('removelicense', { ...alice, licensenumber: second });
  expect((await server.acme.devices('alice')).map(({ licensekey }) => licensekey)).toEqual([free, free]);
  await server.acme.ok('upgradedefaultlicense', { ...alice, featurevalue: 8 });
  expect((await server.acme.licenses('alice')).map(({ featurevalue }) => featurevalue)).toEqual(['3', '8', '11']);
  await server.acme.ok('removeuser', { ...alice, deletelicense: true });
  expect((await server.usage(first)).status).toBe('enabled');
});

test('sendtemplatemail fills a template from the user and the fields, for the recipient asked for', async () => {
  const server = await shopServer({
    providers: { TDRS: { SUPPORT_EMAIL: 'help@example.com', email: 'office@example.com' } },
  });
  await server.register('alice', { language: 'de' });
  const names = [
    'os',
    'version',
    'license-type',
    'device-name',
    'usb',
    'registration-email',
    'Contact-Person',
    'contact-email',
    'contact-tel',
  ];
  const description = `${'long '.repeat(200)}\n[[USERNAME]] & <b>`;
  const fields = { ...Object.fromEntries(names.map((name) => [name, `value of ${name}`])), description };
  const template = 'support-notification';
  await server.ok('sendtemplatemail', { ...alice, template, sender: 'user', recipient: 'support', fields });
  expect(server.lastMail()).toMatchObject({
    sender: 'alice@example.com',
    recipient: 'help@example.com',
    subject: 'Supportanfrage von alice',
  });
  for (const value of Object.values(fields)) expect(server.lastMail().body).toContain(value);
  await server.ok('sendtemplatemail', { template, test: true });
  expect(server.lastMail()).toMatchObject({ recipient: 'office@example.com', body: expect.stringContaining('Linux') });

  await server.refuses('sendtemplatemail', { template: 'nothing' }, -30216, 'Template not found: nothing');
  await server.refuses(
    'sendtemplatemail',
    { template, recipient: 'sales' },
    -30110,
    'Provider setting SALES_EMAIL is not specified',
  );
  await server.acme.refuses(
    'sendtemplatemail',
    { template, recipient: 'support' },
    -30110,
    'Provider setting SUPPORT_EMAIL is not specified',
  );
  await server.acme.refuses('sendtemplatemail', { template }, -30110, 'No email address specified');
  await server.refuses('sendtemplatemail', { template, sender: 'a@example.com\nBcc: b@example.com' }, -30110);
  await server.refuses('sendtemplatemail', { template, fields: { os: 'a', OS: 'b' } }, -30002);
});

test('sendtemplatemail never reads or makes a code or a temporary password', async () => {
  const server = await shopServer();
  await server.register('alice');
  for (const command of ['sendpassword', 'deleteuser', 'deactivateuser']) await server.ok(command, alice);
  const codes = server.db.all('SELECT * FROM codes');
  for (const template of ['web-activationlink', 'web-newpassword', 'web-delete-user']) {
    for (const test of [true, false]) {
      await server.ok('sendtemplatemail', { ...alice, template, test, recipient: 'thief@example.org' });
      expect(server.lastMail().body).not.toMatch(/[0-9a-f]{32}|^\w{12}$|code=/m);
    }
  }
  expect(server.db.all('SELECT * FROM codes')).toEqual(codes);
});

test("a licence's temporary password stays with its provider, and ends with the address it went to", async () => {
  const server = await shopServer();
  await server.register('alice');
  const licensenumber = await server.license(alice);
  await server.ok('resetlicensepassword', { licensenumber });
  await server.ok('setdistributor', { ...alice, distributor: 'ACME' });
  expect(server.lastMail().provider).toBe('TDRS');
  await server.acme.ok('setemail', { ...alice, newemail: 'alice@example.org' });
  await server.refuses(
    'setlicensepassword',
    { licensenumber, tmppassword: passwordIn(server.lastMail().body), password: PASSWORD },
    -30105,
  );
});
