import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { raiseExpiryEvents } from '../../src/registry/licenses/expiry.ts';
import { exportLines } from '../../src/transfer/export.ts';
import { importExport } from '../../src/transfer/import.ts';
import { importInto } from '../support/csv.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { hostOf } from '../support/host.ts';
import { testServer } from '../support/server.ts';
import { shopServer } from '../support/world.ts';
import { alice, bob, changesNothing, DAY, entriesOf, members, stopClock } from './observe.ts';

async function imports(server, ...lines) {
  const report = await importInto(server, lines.join('\n'), { updateStatus: true, overwrite: true });
  expect(report.problems).toEqual([]);
}

/** Their keys, with a star at the default. A generated key is "free". */
const keysOf = async (server, username) =>
  (await server.licenses(username)).map(
    ({ number, isdefault }) => number.replace(/^TDRS-.*/, 'free') + (isdefault === 'true' ? '*' : ''),
  );

test('imported users arrive in their status and with their date, get no mail, and go from any status to any other', async () => {
  const server = await shopServer({ settings: { API_SEND_EMAIL: true } });
  const statuses = ['activated', 'inactive', 'disabled', 'todelete'];
  const pairs = statuses.flatMap((from) => statuses.map((to) => [`${from}-${to}`, from, to]));
  const file = (column) => [
    'UserName;Email;Status;Created',
    ...pairs.map((row) => `${row[0]};${row[0]}@example.com;${row[column]};2021-03-01`),
  ];
  const found = async () =>
    (await server.ok('searchuser', {})).userlist.user.map(({ status, usercreated }) => [
      status,
      usercreated.slice(0, 10),
    ]);
  await imports(server, ...file(1));
  expect(await found()).toEqual(pairs.map(([, from]) => [from, '03/01/2021']));
  const entries = await entriesOf(server, () => imports(server, ...file(2)));
  expect(await found()).toEqual(pairs.map(([, , to]) => [to, '03/01/2021']));
  expect(entries.filter(({ type }) => type === 'user.deletion_requested')).toHaveLength(3);
  expect(entries.filter(({ type }) => type === 'user.deactivated')).toHaveLength(3);
  await imports(server, 'UserName;Email;Password', 'disabled-activated;disabled-activated@example.com;a new password');
  expect(server.mail()).toEqual([]);
  await server.ok('disableuser', { username: 'inactive-inactive' });
  expect((await entriesOf(server, () => imports(server, ...file(2)))).map(({ type }) => type)).toEqual([
    'user.enabled',
  ]);
});

test('a generated name is kept by an import, and never generated again', async () => {
  const server = await shopServer({ settings: { USE_EMAIL_AS_REFERENCE: true, UserEmailUnique: false } });
  let count = 0;
  const nextName = async () => (await server.register('$', { useremail: `new${count++}@example.com` })).username;
  expect(await nextName()).toBe('$TDRS-1001');
  await imports(server, 'UserName;Email', '$TDRS-2000;kept@example.com', ';nameless@example.com');
  expect((await server.user('$TDRS-2001')).email).toBe('nameless@example.com');
  await imports(server, 'UserName;Email', '$TDRS-1500;lower@example.com');
  expect([await nextName(), await nextName()]).toEqual(['$TDRS-2002', '$TDRS-2003']);

  await server.acme.register('stranger', { useremail: 'kept@example.com' });
  await imports(server, 'Email;Department', 'kept@example.com;Sales');
  expect((await server.user('$TDRS-2000')).department).toBe('Sales');
});

test('with an empty Default, an imported client licence is the default of an owner who has none', async () => {
  const server = await shopServer({ settings: { CreateDefaultLicense: false } });
  await members(server, 'alice', 'bob');
  await imports(
    server,
    'Key;Owner;Product;Status;Default;Created',
    'SERVER;alice;server;;;2020-01-04',
    'DELETED;alice;;deleted;;2020-01-03',
    'FIRST;alice;;;;2020-01-02',
    'SECOND;alice;;;;2020-01-01',
    'REFUSED;bob;;;false;',
    'NOBODY;;;;;',
  );
  expect(await keysOf(server, 'alice')).toEqual(['SECOND', 'FIRST*', 'DELETED', 'SERVER']);
  expect(await server.defaultOf('alice')).toMatchObject({
    created: '01/02/2020',
    type: '0',
    featurevalue: '0',
    limit: '1',
  });
  expect(await keysOf(server, 'bob')).toEqual(['REFUSED']);
});

test('an imported default removes the free one only if that came with the user, and was never used or changed', async () => {
  const server = await shopServer({
    settings: { CreateDefaultLicense: false },
    providers: { ACME: { CreateDefaultLicense: true } },
  });
  const sold = {
    limit: { limit: 2 },
    end: { validuntil: '2090-01-01' },
    reference: { licensereference: 'r' },
    contract: { contractnumber: 'c' },
    type: { type: 'nfr' },
    paid: { featurevalue: 8 },
  };
  for (const [username, terms] of Object.entries(sold)) {
    await server.member(username);
    await server.license({ username, type: 'permanent', featurevalue: 3, ...terms });
  }
  await server.member('key');
  await imports(server, 'Key;Owner;Features', 'OLD;key;3');
  await server.acme.member('moved');
  await server.ok('setdistributor', { username: 'moved', distributor: 'TDRS' });
  await server.restart({ settings: { API_SEND_EMAIL: false } });
  await members(server, 'untouched', 'changed', 'used');
  await server.ok('setlicenselanguage', { licensenumber: (await server.defaultOf('changed')).number, language: 'de' });
  await server.device('used');
  await server.device('paid');

  const keepers = [...Object.keys(sold), 'key', 'moved', 'changed', 'used'];
  const entries = await entriesOf(server, () =>
    imports(
      server,
      'Key;Owner;Features;Default',
      ...[...keepers, 'untouched'].map((name) => `NEW-${name};${name};12;true`),
    ),
  );
  for (const name of keepers) {
    expect(await server.licenses(name), name).toMatchObject([
      { isdefault: 'false', status: 'enabled' },
      { isdefault: 'true' },
    ]);
  }
  expect(await keysOf(server, 'untouched')).toEqual(['NEW-untouched*']);
  expect(entries.filter(({ details }) => JSON.parse(details).status === 'deleted')).toHaveLength(1);
  expect(await server.devices('used')).toMatchObject([{ feature: '12' }]);
  expect(await server.devices('paid')).toMatchObject([{ feature: '8' }]);
});

test('a later file gives a licence an owner, an address, seats and a status, and makes or unmakes the default', async () => {
  const server = await shopServer();
  await members(server, 'alice', 'bob');
  const changes = async (header, row) =>
    (await entriesOf(server, () => imports(server, header, row))).map(({ type }) => type);
  await imports(server, 'Key;Features;Limit', 'K;8;3');
  await server.device('alice');
  expect(await changes('Key;Owner;Default', 'K;alice;false')).toEqual(['license.changed']);
  expect(await keysOf(server, 'alice')).toEqual(['free*', 'K']);
  await imports(server, 'Key;Default', 'K;true');
  expect(await server.keysOnDevices('alice')).toEqual(['K']);
  expect(await changes('Key;Limit;Email', 'K;3;accounts@example.org')).toEqual(['license.changed']);
  expect(await changes('Key;Limit;Default', 'K;4;true')).toEqual(['license.changed']);
  await imports(server, 'Key;Seats', 'K;bob');
  expect(await server.defaultOf('alice')).toMatchObject({
    number: 'K',
    licenseemail: 'accounts@example.org',
    limit: '4',
    used: '2',
  });
  expect(await changes('Key;Default', 'K;false')).toEqual(['license.changed', 'license.created']);
  await imports(server, 'Key;Status', 'K;disabled');
  expect(await server.usage('K')).toMatchObject({ status: 'disabled', used: '2' });
  await imports(server, 'Key;Status', 'K;deleted');
  expect(await server.usage('K')).toMatchObject({ status: 'deleted', used: '0' });
});

test('imported seats are reserved, and put a licence on the devices only if it is in force', async () => {
  const server = await shopServer();
  await members(server, 'alice', 'bob');
  for (const name of ['alice', 'alice', 'bob']) await server.device(name);
  await server.ok('wipedevice', { ...alice, devicelist: 1 });
  await server.ok('confirmwipe', { ...alice, deviceid: 1 });
  await server.ok('assignlicensetoclient', {
    ...bob,
    licensenumber: await server.license({ featurevalue: 'personal' }),
  });
  await imports(server, 'Key;Features;ValidUntil;Seats', 'GOOD;8;;alice', 'LAPSED;8;2020-01-01;bob');
  expect(await server.keysOnDevices('alice')).toEqual(['', 'GOOD']);
  expect(await server.devices('bob')).toMatchObject([{ feature: '4' }]);
  await server.ok('removedevice', { ...alice, deviceid: 2 });
  expect([(await server.usage('GOOD')).used, (await server.usage('LAPSED')).used]).toEqual(['1', '1']);
});

test('an imported licence raises its expiry unless that is past, and a row without a key is known again', async () => {
  stopClock();
  const server = await shopServer();
  const file = ['Key;Limit;ValidUntil', 'TODAY;1;2031-03-10', ';1;2031-03-09', ';2;'];
  await imports(server, ...file);
  await changesNothing(server, () => imports(server, ...file));
  server.clock.advance(DAY);
  await raiseExpiryEvents(server.running.registry);
  expect(server.history().filter(({ type }) => type === 'license.expired')).toMatchObject([{ license_id: 1 }]);
});

test('a file that gives a full licence another seat is refused', async () => {
  const server = await shopServer();
  await members(server, 'alice', 'bob');
  await imports(server, 'Key;Limit;Seats', 'K;1;alice');
  const report = await changesNothing(server, () => importInto(server, 'Key;Seats\nK;bob', { overwrite: true }));
  expect(report.problems).toMatchObject([{ line: 2, message: expect.stringContaining('seat') }]);
});

test("a full export's licences that ended before the import raise no expiry, and the others do", async () => {
  stopClock();
  const old = await shopServer();
  await imports(old, 'Key;ValidUntil', 'PAST;2031-03-11', 'TODAY;2031-03-12');
  const folder = temporaryFolder();
  const source = join(folder, 'all.jsonl');
  writeFileSync(source, [...exportLines(old.db.connection)].join('\n'));
  stopClock('2031-03-12T00:00:00Z');
  importExport({ config: loadConfig(writeConfig(folder, {})), source }, hostOf());
  const server = await testServer({}, folder);
  server.clock.advance(DAY);
  await raiseExpiryEvents(server.running.registry);
  expect(server.history().filter(({ type }) => type === 'license.expired')).toMatchObject([{ license_id: 2 }]);
});
