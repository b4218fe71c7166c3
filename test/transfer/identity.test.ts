// Two people never become one, and a row's address is one that gets mail.
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { exported, importInto, problemsOf, recordsIn } from '../support/csv.ts';
import { installation } from '../support/fixtures.ts';
import { testServer } from '../support/server.ts';

const usersOf = (server) => recordsIn(exported(server, 'users'));

test('weiß@ and weiss@ are two mailboxes', async () => {
  const server = await testServer({ settings: { UserEmailUnique: true, USE_EMAIL_AS_REFERENCE: true } });
  await server.member('first', { useremail: 'weiß@example.com' });
  await server.member('third', { useremail: 'groß@example.com' });
  await server.member('fourth', { useremail: 'gross@example.com' });
  const report = await importInto(server, 'Email;Password\nweiss@example.com;the second one');
  expect(report).toMatchObject({ created: 1, updated: 0 });
  await server.ok('loginuser', { username: 'first', password: PASSWORD });
  expect(await server.code('loginuser', { username: 'first', password: 'the second one' })).toBe(-30101);
  expect(await importInto(server, 'Email;Department\nWEIß@example.com;Sales')).toMatchObject({ updated: 1 });
  expect(await server.user('first')).toMatchObject({ department: 'Sales' });
});

test('an address that an earlier release has stored with ss in its key is found only as itself', async () => {
  const { folder, file } = installation('v2.db');
  const old = new Sqlite(file);
  old.exec("UPDATE users SET email = 'Weiß@example.com', email_key = 'weiss@example.com' WHERE username = 'alice'");
  old.close();
  const server = await testServer({}, folder);
  const report = await importInto(server, 'Email;Department\nweiß@example.com;First\nweiss@example.com;Second');
  expect(report).toMatchObject({ created: 1, updated: 1 });
  expect(await server.user('alice')).toMatchObject({ department: 'First' });
});

test("a row with a user's name is another person, unless more than the name agrees", async () => {
  const server = await testServer();
  const header = 'UserName;Email;Reference;AuthID;Created';
  await importInto(server, `${header}\njmeier;jan@example.com;100;a-1;2019-03-01`);
  for (const rest of ['200;b-2;', '200;;', ';b-2;', ';;2024-05-01'])
    expect(problemsOf(await importInto(server, `${header}\njmeier;julia@example.com;${rest}`)), rest).toEqual([
      expect.stringContaining('may be another person'),
    ]);
  for (const [n, rest] of ['100;;', ';a-1;', ';;2019-03-01', ';;'].entries())
    expect(await importInto(server, `${header}\njmeier;jan${n}@example.com;${rest}`), rest).toMatchObject({
      updated: 1,
      addressesChanged: 1,
    });
});

test('a row without an address may change a reference, but not a password with it', async () => {
  const server = await testServer();
  const run = (rest) => importInto(server, `UserName;Email;Reference;AuthID;Password\njmeier;${rest}`);
  await run('jan@example.com');
  for (const rest of [';100;a-1;', ';100;;the first one', ';101;;'])
    expect(await run(rest), rest).toMatchObject({ updated: 1 });
  for (const rest of [';200;b-2;', ';200;;the second one'])
    expect(problemsOf(await run(rest)), rest).toEqual([expect.stringContaining('may be another person')]);
  expect((await run(';102;;')).notes).toEqual([expect.stringContaining('only the name says')]);
});

test.each([
  ['Password', 'the first one', 'the second one'],
  ['PasswordHash', '$P$BlEiL06yTnIuPj3rtSvh9nqmtNGWo.0', '$P$BI68jH8vBTIE6dIJOGrR14pGmOSSq6.'],
])('a name with another address and another %s is another person', async (column, first, second) => {
  const server = await testServer();
  const run = (address, secret) => importInto(server, `UserName;Email;${column}\nsam;${address}@example.com;${secret}`);
  await run('a', first);
  expect(problemsOf(await run('b', second))).toEqual([expect.stringContaining('another address and password')]);
  expect(await run('b', first)).toMatchObject({ addressesChanged: 1 });
  expect(await run('b', second)).toMatchObject({ passwordsReplaced: 1 });
});

test('where only the name speaks for a row that changes how a user logs in, a note says so', async () => {
  const server = await testServer();
  const run = (row) => importInto(server, `UserName;Email;Password;PasswordHash\nsam;${row}`);
  const hash = '$P$BlEiL06yTnIuPj3rtSvh9nqmtNGWo.0';
  await run(`a@example.com;;${hash}`);
  expect(await run('b@example.com;Größe matters 1;')).toMatchObject({ addressesChanged: 1, notes: [] });
  for (const row of [';a newer password;', 'c@example.com;;', `d@example.com;;${hash}`])
    expect((await run(row)).notes, row).toContainEqual(expect.stringContaining('only the name says'));
});

test("a licence does not go to another provider's user just because they have its owner's name", async () => {
  const server = await testServer();
  await server.member('jmeier');
  const file = 'Key;Owner;Features;Default;Distributor\nOLD-1;jmeier;8;true;ACME';
  expect(problemsOf(await importInto(server, file))).toEqual([expect.stringContaining('ACME has no user jmeier')]);
  const moved = 'Key;Owner;Distributor;MovedUsers\nOLD-1;jmeier@example.com;ACME;jmeier@example.com';
  expect(await importInto(server, moved)).toMatchObject({ created: 1 });
});

test("Microsoft 365's user name is a sign-in name, also beside proxy addresses", async () => {
  const server = await testServer();
  await importInto(server, 'User name,Proxy addresses\nzed@contoso.example,SMTP:z@example.org');
  expect(usersOf(server)).toMatchObject([{ Email: 'z@example.org' }]);
});

test.each(['NULL', '\\N', 'None'])('%s is an empty cell, with a note', async (mark) => {
  const server = await testServer();
  const rows = (header, row) => [header, row('a'), row('b')].join('\n');
  const users = rows('UserName,Email,Reference,Password', (name) => `${mark},${name}@example.com,${mark},${mark}`);
  const { created, notes } = await importInto(server, users);
  expect([created, notes]).toEqual([
    2,
    expect.arrayContaining([expect.stringContaining(`${mark} in the column Reference`)]),
  ]);
  const licenses = rows('Key,Owner,Features,ValidUntil', (name) => `${mark},${name}@example.com,8,${mark}`);
  expect(await importInto(server, licenses)).toMatchObject({ created: 2 });
  expect(await importInto(server, licenses)).toMatchObject({ unchanged: 2 });
  expect(exported(server, 'users') + exported(server, 'licenses')).not.toContain(mark);
  expect(problemsOf(await importInto(server, `UserName,Email\ncarol,${mark}`))).toEqual([
    expect.stringContaining(`${mark} stands for no value`),
  ]);
});

test('the main proxy address comes before a sign-in name, which gets a note, and is never that of a guest', async () => {
  const server = await testServer({ settings: { USE_EMAIL_AS_REFERENCE: true } });
  const file = `User principal name,Proxy addresses
jo_example.org#EXT#@contoso.onmicrosoft.com,smtp:old@example.org+SMTP:jo@example.org
pat@contoso.onmicrosoft.com,
kim_example.org#EXT#@contoso.onmicrosoft.com,`;
  const report = await importInto(server, file, { invite: true, skipBadRows: true });
  expect(server.mail().map(({ recipient }) => recipient)).toEqual(['jo@example.org', 'pat@contoso.onmicrosoft.com']);
  expect(report.notes).toContainEqual(expect.stringMatching(/^1 row \(line 3\): .*sign-in name/));
  expect(problemsOf(report)).toEqual([expect.stringMatching(/^4 .*guest/)]);
});

test("a directory's account with an empty mail is a bad row that says so", async () => {
  const file = 'sAMAccountName,userPrincipalName,mail\nbackup,backup@corp.local,';
  expect(problemsOf(await importInto(await testServer(), file))).toEqual([
    expect.stringMatching(/^2 mail: the address is empty.*--skip-bad-rows/),
  ]);
});

test.each([
  ['is_active', '1', '0'],
  ['AccountDisabled', 'False', 'True'],
  ['enabled', 't', 'f'],
  ['is_active', '1.0', '0.0'],
  ['disabled,banned', '0,0', '0,1'],
  ['disabled,banned', ',0', '1,0'],
  ['is_active,enabled', '1,1', '0,1'],
  ['shadowExpire', '-1', '1'],
  ['shadowExpire', '99999', '18000'],
  ['pwdEndTime', '20990101000000Z', '20200101000000Z'],
  ['pwdEndTime', '209901010000Z', '19700101000000Z'],
  ['pwdEndTime', '', '000001010000Z'],
  ['accountExpires', '(never)', '1/31/2020 12:00:00 AM'],
  ['accountExpires', '12/31/1600 7:00:00 PM', '1.32223E+17'],
  ['AccountExpirationDate,accountExpires', ',0', '12/31/2019 12:00:00 AM,132223104000000000'],
  ['accountExpires', '9223372036854775807', '132223104000000000'],
])('%s is %s for an active user, and %s for a disabled one', async (heading, active, disabled) => {
  const server = await testServer();
  await importInto(server, `email,${heading}\na@example.com,${active}\nb@example.com,${disabled}`);
  expect(usersOf(server).map(({ Status }) => Status)).toEqual(['activated', 'disabled']);
});

test('a lock-out after wrong passwords neither disables a user nor enables one', async () => {
  const server = await testServer();
  await importInto(server, 'Email,Status\na@example.com,\nb@example.com,disabled');
  const file = 'Email,pwdAccountLockedTime\na@example.com,20260101101010Z\nb@example.com,20260101101010Z';
  expect(await importInto(server, file, { updateStatus: true })).toMatchObject({ unchanged: 2 });
});

test('a column that may say who is locked out is not left out in silence', async () => {
  const { notes } = await importInto(await testServer(), 'email,login_locked\na@example.com,1', { dryRun: true });
  expect(notes).toContainEqual(expect.stringContaining('--map "login_locked=Blocked"'));
});
