// A licence arrives with what was paid for, and an old file takes none of it away.
import { expect, test } from 'vitest';
import { raiseExpiryEvents } from '../../src/registry/licenses/expiry.ts';
import { exported, importInto, problemsOf, recordsIn } from '../support/csv.ts';
import { testServer } from '../support/server.ts';

const licenseOf = (server, key) => recordsIn(exported(server, 'licenses')).find(({ Key }) => Key === key);

async function serverWithAlice() {
  const server = await testServer({ settings: { LICENSE_REMINDER_MAIL: true } });
  await importInto(server, 'UserName;Email\nalice;alice@example.com');
  return server;
}

test('the same file, after a renewal, takes it away only with --overwrite, which names the loss', async () => {
  const server = await serverWithAlice();
  const file = 'Key;Owner;Type;Features;Limit;ValidUntil\nOLD-1;alice;yearly;8;2;2090-01-31\nOLD-2;alice;yearly;8;1;';
  await importInto(server, file);
  await server.ok('setlicensevaliduntil', { licensenumber: 'OLD-1', validuntil: '2091-01-31' });
  await server.ok('upgradelicense', { licensenumber: 'OLD-1', limit: '3', featurevalue: 'webdavs' });
  const renewed = { ValidUntil: '2091-01-31', Limit: '5' };
  expect(problemsOf(await importInto(server, file))).toEqual(
    ['ValidUntil', 'Limit', 'Features'].map((column) => expect.stringMatching(`^2 ${column}: .*OLD-1.*--overwrite`)),
  );
  expect(await importInto(server, file, { skipBadRows: true, updateStatus: true })).toMatchObject({ updated: 0 });
  expect(licenseOf(server, 'OLD-1')).toMatchObject(renewed);
  expect((await importInto(server, file, { overwrite: true })).losses).toEqual([
    'Line 2: OLD-1 ends on 2090-01-31 instead of 2091-01-31.',
    'Line 2: OLD-1 has a limit of 2 instead of 5.',
    'Line 2: OLD-1 loses WebDAVs.',
  ]);
  expect(licenseOf(server, 'OLD-1')).toMatchObject({ ValidUntil: '2090-01-31', Limit: '2' });
});

test('an end for a licence that had none, and a lesser default, are losses too; a gain needs no flag', async () => {
  const server = await serverWithAlice();
  const header = 'Key;Owner;Features;Limit;ValidUntil;Default';
  await importInto(server, `${header}\nPRO;alice;Professional;1;;true\nSMALL;alice;Personal;1;2090-01-31;`);
  for (const row of ['PRO;;;;2090-01-31;', 'SMALL;;;;;true', 'NEW;alice;Personal;;;true', 'PRO;;;;;false'])
    expect(problemsOf(await importInto(server, `${header}\n${row}`)), row).toEqual([
      expect.stringMatching(/PRO .*--overwrite/),
    ]);
  expect(await importInto(server, `${header}\nSMALL;;Professional;4;2091-01-31;`)).toMatchObject({
    updated: 1,
    losses: [],
  });
});

test('a default gives way only to one that lasts as long, whichever row comes first', async () => {
  const header = 'Key;Owner;Features;ValidUntil;Default';
  const rows = ['SHORT;alice;8;2090-01-31;false', 'LONG;alice;8;2095-01-31;true'];
  const old = `${header}\nSHORT;alice;8;2090-01-31;true`;
  for (const order of [rows, rows.toReversed()]) {
    const server = await serverWithAlice();
    await importInto(server, old);
    const broken = [header, ...order].join('\n').replace('2095', 'year');
    expect(await importInto(server, broken, { skipBadRows: true })).toMatchObject({ badRows: 2 });
    const preview = (lines) => importInto(server, [header, ...lines].join('\n'), { overwrite: true, dryRun: true });
    expect([(await preview(order)).losses, (await preview(rows.slice(0, 1))).losses]).toEqual([
      [],
      ["Line 2: SHORT is no longer its owner's default."],
    ]);
    expect(await importInto(server, [header, ...order].join('\n'))).toMatchObject({ problems: [], losses: [] });
    expect(problemsOf(await importInto(server, old))).toEqual([expect.stringMatching(/LONG .*--overwrite/)]);
    expect(licenseOf(server, 'LONG').Default).toBe('true');
  }
});

test('a default that is bought while the file is checked stays', async () => {
  const server = await serverWithAlice();
  const buy = () => server.db.connection.exec('UPDATE licenses SET is_paid = 1, features = 8');
  const file = 'Key;Owner;Features;Default\nSMALL;alice;Personal;true';
  const report = await importInto(server, file, {}, (step) => step === 'Checking rows' && buy());
  expect(problemsOf(report)).toEqual([expect.stringContaining("no longer its owner's default")]);
});

test('an old file does not turn a bought licence back into a trial, and says when it replaces a reference', async () => {
  const server = await serverWithAlice();
  const file = (type, reference) => `Key;Owner;Type;Reference\nOLD-1;alice;${type};${reference}`;
  await importInto(server, file('one-off-trial', 'order-1'));
  expect((await importInto(server, file('yearly', 'order-2'))).notes).toEqual([
    expect.stringContaining('Reference is replaced'),
  ]);
  expect(problemsOf(await importInto(server, file('one-off-trial', 'order-1')))).toEqual([
    expect.stringContaining('OLD-1 is one-off-trial instead of yearly'),
  ]);
});

test('a second import that gives a past last day mails no reminder', async () => {
  const server = await serverWithAlice();
  const yesterday = new Date(Date.now() - 86_400_000).toISOString().slice(0, 10);
  await importInto(server, 'Key;Owner;Type;Features;ValidUntil\nOLD-1;alice;yearly;8;2090-01-31');
  expect(await importInto(server, `Key;ValidUntil\nOLD-1;${yesterday}`, { overwrite: true })).toMatchObject({
    updated: 1,
  });
  await raiseExpiryEvents(server.running.registry);
  expect(server.mail()).toEqual([]);
});

test.each([
  ['ValidUntil', '15 Mar 2091', '2091-03-15'],
  ['ValidUntil', '13-may-2027', '2027-05-13'],
  ['ValidUntil', 'March 5th, 2091', '2091-03-05'],
  ['ValidUntil', 'Mo., 5. März 2091', '2091-03-05'],
  ['ValidUntil', '20910305', '2091-03-05'],
  ['Limit', '25.0', '25'],
  ['Limit', '25,00', '25'],
  ['Limit', '1,500', '1500'],
  ['Limit', '1.500', '1500'],
  ['Limit', '1 500', '1500'],
  ['Limit', '2.5E+01', '25'],
  ['Limit', '1.500000e+03', '1500'],
  ['Limit', '２５', '25'],
  ['Type', 'ｙｅａｒｌｙ', 'yearly'],
  ['Limit', '1,000.00', '1000'],
])('%s %s is %s', async (column, text, value) => {
  const server = await testServer();
  await importInto(server, `Key;${column}\nOLD-1;${text}`);
  expect(licenseOf(server, 'OLD-1')[column]).toBe(value);
});

test.each([
  ...[
    '01.01.1753',
    '1970-01-01',
    '1970-01-01 01:00:00',
    '0000-00-00',
    '0001-01-01',
    '1980-01-01',
    '30.12.1899',
    '0',
  ].map((text) => ['ValidUntil', text, 'leave it empty for no end']),
  ['ValidUntil', '15 Mar 21', 'whole year'],
  ['ValidUntil', '31 Jun 2091', 'a real day'],
  ['ValidUntil', '15 Foo 2091', 'a real day'],
  ['Limit', '1,000', 'can mean 1 or 1000'],
  ['Limit', '1.5E+03', 'digits only'],
  ['ValidUntil', '46752', 'format the column as a date'],
  ['Limit', '2.5', 'whole number'],
])('%s %s is a bad row', async (column, text, cause) => {
  const report = await importInto(await testServer(), `Key;${column}\nOLD-1;${text}`);
  expect(problemsOf(report)).toEqual([expect.stringMatching(`^2 ${column}: .*${cause}`)]);
});

test('1.000 is a thousand where its column shows that it has no three decimals', async () => {
  const server = await testServer();
  const file = (other) => `Key;Limit\nOLD-1;1.000\nOLD-2;${other}`;
  expect(await importInto(server, file('25.000'))).toMatchObject({ isRefused: true, badRows: 2 });
  expect(await importInto(server, file('25.0'))).toMatchObject({ isRefused: true, badRows: 1 });
  await importInto(server, file('25'));
  expect(licenseOf(server, 'OLD-1').Limit).toBe('1000');
});
