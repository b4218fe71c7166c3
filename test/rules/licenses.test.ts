import { expect, test } from 'vitest';
import { PASSWORD, passwordIn } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { shopServer } from '../support/world.ts';
import { alice, bob, eventsOf, mailOf, stopClock, textOf, typesOf } from './observe.ts';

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

test("a licence's address follows its owner's, unless it has another", async () => {
  const server = await shopServer(NO_DEFAULTS);
  await server.member('alice');
  await server.license(alice);
  await server.ok('setlicenseemail', { licensenumber: await server.license(alice), email: 'accounts@example.org' });
  await server.ok('setemail', { ...alice, newemail: 'new@example.com' });
  expect((await server.licenses('alice')).map(({ licenseemail }) => licenseemail)).toEqual([
    'new@example.com',
    'accounts@example.org',
  ]);
});
