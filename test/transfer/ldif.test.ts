import { expect, test } from 'vitest';
import { exported, importInto, problemsOf, recordsIn, skippedText } from '../support/csv.ts';
import { contentsOf, testServer } from '../support/server.ts';

const base64 = (text) => Buffer.from(text).toString('base64');
const person = (name, ...more) =>
  [
    `dn: uid=${name},dc=example`,
    'objectClass: inetOrgPerson',
    `uid: ${name}`,
    `mail: ${name}@example.com`,
    ...more,
    '',
  ].join('\n');
const usersOf = (server) => recordsIn(exported(server, 'users'));

const DIRECTORY = [
  'version: 1',
  '# A comment that is\n  folded',
  'dn: dc=example\nobjectClass: top\nobjectClass: organization\n',
  person(
    'alice',
    `departmentNumber:: ${base64('Außendienst Süd')}`,
    'createTimestamp: 20210301093000Z',
    'jpegPhoto:: /9j/4A==',
  ),
  person('bob', 'preferredLanguage: de-DE, en;q=0.8', 'pwdAccountLockedTime: 000001010000Z'),
  'dn: cn=staff,dc=example\nobjectClass: groupOfNames\nmail: staff@example.com\nmember: uid=alice,dc=example\n',
].join('\n');

test.each([
  ['as it is', DIRECTORY],
  ['with CRLF', DIRECTORY.replaceAll('\n', '\r\n')],
  [
    'folded after every third character',
    DIRECTORY.replace(/(.{3})(?=.)/g, '$1\n ').replace(/^ver\n sio\n n: \n 1\n/, ''),
  ],
  ['in UTF-16', Buffer.from(`\ufeff${DIRECTORY}`, 'utf16le')],
  ['with names in capitals', DIRECTORY.replace(/^\w+:/gm, (name) => name.toUpperCase())],
  ['without blank lines', DIRECTORY.replaceAll('\n\n', '\n')],
  ['as additions', DIRECTORY.replace(/^dn:.*$/gm, '$&\nchangetype: add')],
])('LDIF %s gives its people, and counts the other entries', async (_, content) => {
  const server = await testServer();
  const { created, notes } = await importInto(server, content);
  expect(created).toBe(2);
  expect(notes[0]).toBe('2 entries are not people, and were left out, such as organization and groupOfNames.');
  expect(usersOf(server)).toMatchObject([
    { UserName: 'alice', Department: 'Außendienst Süd', Created: expect.stringMatching(/^2021-03-01.09:30/) },
    { UserName: 'bob', Email: 'bob@example.com', Language: expect.stringMatching(/^de/), Status: 'disabled' },
  ]);
  expect(await importInto(server, content)).toMatchObject({ unchanged: 2 });
});

test("one entry's attributes say nothing about another's", async () => {
  const server = await testServer();
  const other = person('bob', 'email: robert@example.com', 'sAMAccountName: robert');
  await importInto(server, `${person('alice')}\n${other}`);
  expect(usersOf(server)).toMatchObject([
    { UserName: 'alice', Email: 'alice@example.com' },
    { UserName: 'robert', Email: 'robert@example.com' },
  ]);
});

test('of several addresses the first is used, with a note', async () => {
  const server = await testServer();
  const { notes } = await importInto(server, person('alice', 'mail: a@example.com'));
  expect(notes).toContain('1 row (line 1): the entry has more than one mail. The first is used.');
  expect(usersOf(server)).toMatchObject([{ Email: 'alice@example.com' }]);
});

test.each([
  ['changetype: modify', 'changetype: this is a change'],
  ['departmentNumber:< file:///tmp/value', 'departmentNumber: the value is in another file'],
  ['departmentNumber:: Sales dept', 'departmentNumber: after two colons'],
  [`departmentNumber:: ${base64('Sales').slice(0, -2)}`, 'departmentNumber: after two colons'],
  ['departmentNumber:: /9j/4A==', 'departmentNumber: the value is not text'],
  ['a line that has lost its space', 'dn: line 10 is neither'],
  ['userPassword: {SASL}bob@EXAMPLE.COM', 'userPassword: the hash is cut short, or has an unknown form'],
])('an entry with "%s" is a bad row, also in the file of skipped rows', async (line, problem) => {
  const server = await testServer();
  const options = { skipBadRows: true, wantsSkipped: true };
  const report = await importInto(server, [person('alice'), person('bob', line)].join('\n'), options);
  expect([report.created, problemsOf(report)]).toEqual([1, [expect.stringContaining(`6 ${problem}`)]]);
  expect(await importInto(server, skippedText(report))).toMatchObject({ isRefused: true, badRows: 1 });
  expect(await importInto(server, skippedText(report).replace(`${line}\n`, ''))).toMatchObject({ created: 1 });
});

test.each([
  ['ends early', `# extended LDIF\n${person('alice')}`, 'cut short'],
  ['ran into a limit', `${person('alice')}\nsearch: 2\nresult: 4 Size limit exceeded\n`, 'did not find everybody'],
  ['has a blank line in an entry', `${person('alice')}\nnsAccountLock: TRUE\n`, 'Line 6 belongs to no entry'],
  ['has no people', 'dn: dc=example\nobjectClass: domain\n', 'no people. 1 entry is not a person'],
  ['has no addresses', person('alice').replace('mail:', 'postbox:'), '--map "theirAttribute=Email"'],
  ['has a long line', person('alice', `cn: ${'x'.repeat(4_000_001)}`), 'limit of 4,000,000'],
  ['has a long folded line', person('alice', `cn: x${`\n ${'x'.repeat(70)}`.repeat(60_000)}`), 'limit of 4,000,000'],
  ['has a long entry', person('alice', `cn: ${'x'.repeat(70)}\n`.repeat(60_000)), 'limit of 4,000,000'],
  ['has many attributes', person('alice', ...Array.from({ length: 1000 }, (_, n) => `a${n}: x`)), 'more than 1,000'],
])('a file that %s is refused, also when bad rows are skipped', async (_, content, cause) => {
  const server = await testServer();
  const before = contentsOf(server.db);
  await expect(importInto(server, content, { skipBadRows: true })).rejects.toThrow(cause);
  expect(contentsOf(server.db)).toEqual(before);
});

test('a group may be longer than a person', async () => {
  const group = `dn: cn=all\nobjectClass: groupOfNames\n${`member: ${'x'.repeat(70)}\n`.repeat(60_000)}`;
  expect(await importInto(await testServer(), `${group}\n${person('alice')}`)).toMatchObject({ created: 1 });
});

test("Active Directory's computers and contacts are no people", async () => {
  const entry = (name, last, ...more) =>
    [
      `dn: CN=${name}`,
      'changetype: add',
      'objectClass: person',
      `objectClass: ${last}`,
      `sAMAccountName: ${name}`,
      ...more,
      '',
    ].join('\n');
  const server = await testServer();
  await importInto(
    server,
    [
      entry(
        'alice',
        'user',
        'proxyAddresses: smtp:a@example.com',
        'proxyAddresses: SMTP:alice@example.com',
        'userAccountControl: 514',
      ),
      entry('laptop', 'computer'),
      entry('supplier', 'contact', 'mail: supplier@example.org'),
    ].join('\n'),
  );
  expect(usersOf(server)).toMatchObject([{ UserName: 'alice', Email: 'alice@example.com', Status: 'disabled' }]);
});
