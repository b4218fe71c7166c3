import { expect, test } from 'vitest';
import { raiseExpiryEvents } from '../../src/registry/licenses/expiry.ts';
import { importInto, problemsOf } from '../support/csv.ts';
import { contentsOf, testServer } from '../support/server.ts';

const HEADER =
  'Key;Owner;Product;Type;Features;Limit;ValidUntil;Status;Reference;Contract;Email;Language;Default;Seats';

async function serverWithUsers(settings) {
  const server = await testServer({ settings });
  await importInto(server, 'UserName;Email\nalice;alice@example.com\nbob;bob@example.com');
  server.licensesOf = async (username) => [(await server.ok('getuserdata', { username })).licensedata.license].flat();
  return server;
}

test('keys stay as they are, seats are reserved, and the same file changes nothing', async () => {
  const server = await serverWithUsers({ LICENSE_REMINDER_MAIL: true });
  const file = `${HEADER}
old-Key/1;alice;client;yearly;Professional, WebDAVs;2;31.12.2099;;r-1;c-1;;de;true;alice, bob@example.com
GONE;bob;;monthly;8;;2020-01-01;;;;;;;
;;server;;;0;;;;;;;;
;;server;;;0;;;;;;;;`;
  expect(await importInto(server, file)).toMatchObject({ created: 4, problems: [] });
  expect(await server.licensesOf('alice')).toMatchObject([
    { number: 'old-Key/1', featurevalue: '10', used: '2', isdefault: 'true', validuntil: '12/31/2099' },
  ]);
  const { deviceid } = await server.ok('registerdevice', { username: 'bob' });
  expect((await server.ok('polldevice', { username: 'bob', deviceid })).device).toMatchObject({
    licensekey: 'old-Key/1',
    feature: '10',
  });
  await server.ok('upgradelicense', { licensenumber: 'OLD-KEY/1', featurevalue: 'banner' });
  await server.ok('downgradelicense', { licensenumber: 'old-key/1', featurevalue: 'banner' });
  await raiseExpiryEvents(server.running.registry);
  expect(server.mail().map(({ topic }) => topic)).toEqual(['reg-activationlink']);

  const before = contentsOf(server.db);
  expect(await importInto(server, file)).toMatchObject({ unchanged: 4, updated: 0, created: 0 });
  expect(contentsOf(server.db)).toEqual(before);
  const newer = 'Key;Limit;Status\nOLD-KEY/1;5;disabled';
  expect(await importInto(server, newer)).toMatchObject({
    updated: 1,
    notes: [expect.stringContaining('--update-status')],
  });
  await importInto(server, newer, { updateStatus: true });
  expect(await server.licensesOf('alice')).toMatchObject([{ limit: '5', status: 'disabled' }]);
});

test('a default that is in use stays, and its device moves to the imported one', async () => {
  const server = await serverWithUsers();
  const { deviceid } = await server.ok('registerdevice', { username: 'alice' });
  await importInto(server, 'Key;Owner;Features;Default\nPAID;alice;Professional;yes');
  expect((await server.licensesOf('alice')).map(({ isdefault, used }) => [isdefault, used])).toEqual([
    ['false', '0'],
    ['true', '1'],
  ]);
  expect((await server.ok('polldevice', { username: 'alice', deviceid })).device.licensekey).toBe('PAID');
});

test('each bad row is named, and nothing is imported', async () => {
  const server = await serverWithUsers({ EXT_LICENCE_REF_UNIQUE: true });
  await server.acme.register('stranger');
  const foreign = server.db.value("SELECT key FROM licenses WHERE provider = 'ACME'");
  const before = contentsOf(server.db);
  const report = await importInto(
    server,
    `Key;Owner;Type;Limit;Reference;Default;Seats
A;alice;;;r;true;
a;alice;;;r;true;
B;nobody;weekly;0;;;
C;stranger;;1;;;alice,bob
${foreign};;;;;;
1,23457E+15;;;;;true;carol`,
  );
  expect(problemsOf(report).map((problem) => problem.split(':')[0])).toEqual([
    '3 Key',
    '3 Default',
    '3 Reference',
    '4 Type',
    '4 Owner',
    '4 Limit',
    '5 Owner',
    '5 Limit',
    '6 Key',
    '7 Key',
    '7 Default',
    '7 Seats',
  ]);
  expect(contentsOf(server.db)).toEqual(before);
});

test('a header that fits users too is a question, and a row of totals is no licence', async () => {
  const server = await serverWithUsers();
  const before = contentsOf(server.db);
  const file = 'Key;Username;Email;Limit\nK-1;alice;billing@example.com;5';
  await expect(importInto(server, file)).rejects.toThrow('--map "Username=Owner"');
  await expect(importInto(server, 'Key;Email\nK-1;a@example.com')).rejects.toThrow('users or of licences');
  expect(problemsOf(await importInto(server, 'Key;Limit\nK-1;5\nTotal;5'))).toEqual([expect.stringMatching(/^3 Key/)]);
  expect(contentsOf(server.db)).toEqual(before);
  const map = [['Username', 'Owner']];
  expect(await importInto(server, file, { map })).toMatchObject({ kind: 'licenses', created: 1 });
  expect(await importInto(server, 'Key\nK-2')).toMatchObject({ kind: 'licenses', created: 1 });
});

test.each([
  [true, '3 rows (the first in line 2)'],
  [false, '2 rows (the first in line 3)'],
])('a licence that no device would use is pointed out, with CreateDefaultLicense = %s', async (isOn, rows) => {
  const server = await serverWithUsers({ CreateDefaultLicense: isOn });
  const file = `${HEADER}
USUAL-RULE;alice;;;8;;;;;;;Deutsch;;
NO-DEFAULT;bob;;;8;;;;;;;English;false;
DEFAULT;bob;;;8;;;;;;;;true;
SEAT;bob;;;8;;;;;;;;;alice
SECOND;alice;;;8;;;;;;;;;
EXPIRED;bob;;;8;;2020-01-01;;;;;;;
FREE;bob;;;3;;;;;;;;;
IN-STOCK;;;;8;;;;;;;;;`;
  const { notes } = await importInto(server, file);
  expect(notes).toEqual([expect.stringContaining(`${rows}: the owner's devices will not use`)]);
  expect(
    server.db.all("SELECT language, is_default FROM licenses WHERE key IN ('USUAL-RULE', 'NO-DEFAULT') ORDER BY id"),
  ).toEqual([
    { language: 'de', is_default: Number(!isOn) },
    { language: 'en', is_default: 0 },
  ]);
});

test('German headings and types are read, and a missing column is named with what follows from it', async () => {
  const server = await testServer();
  const file = 'Schlüssel;Typ;Anzahl;Funktionen;Vertrag;Laufzeit\nK-1;Jährlich;5;Professional;1,23457E+11;2030-01-01';
  expect((await importInto(server, file)).notes).toEqual([
    'These columns were left out: Laufzeit.',
    expect.stringContaining('shortened a number'),
    '1 row (line 2): the licence never ends, because the file has no column ValidUntil. If it has another heading, name it with --map.',
  ]);
  expect(server.db.get("SELECT type, seat_limit FROM licenses WHERE key = 'K-1'")).toEqual({ type: 3, seat_limit: 5 });
});

test('a row without a key gets the digest that 1.1.0 stored for it, so that an old file is known again', async () => {
  const server = await serverWithUsers();
  await importInto(server, 'Key;Owner;Features;Limit;Contract\n;alice;Professional;5;C-1');
  expect(server.db.value('SELECT max(import_digest) FROM licenses')).toBe(
    '_PmDd_FqHdByF1ZbcDqgQshToXG4h0uSdR2-rnM8bMY',
  );
});
