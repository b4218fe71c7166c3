import { expect, test } from 'vitest';
import { codeIn, PASSWORD } from '../support/api.ts';
import { contentsOf, testServer } from '../support/server.ts';

const alice = { username: 'alice' };
const applicant = { username: 'bob', useremail: 'bob@example.com', password: PASSWORD };

test("registeruser answers with the specification's tags, in its order", async () => {
  const server = await testServer();
  const data = await server.ok('registeruser', {
    ...applicant,
    username: 'Bob',
    language: 'de_DE',
    reference: 'r-1',
    department: 'Sales',
  });
  expect(Object.keys(data)).toEqual(['apiversion', 'username', 'userdata', 'intresult']);
  expect(Object.entries(data.userdata)).toEqual([
    ['userid', '1'],
    ['username', 'Bob'],
    ['email', 'bob@example.com'],
    ['reference', 'r-1'],
    ['department', 'Sales'],
    ['language', 'de-de'],
    ['distributor', 'TDRS'],
    ['usercreated', expect.stringMatching(/^\d\d\/\d\d\/\d{4} \d\d:\d\d:\d\d\.00$/)],
    ['status', 'inactive'],
    ['keyrepository', 'false'],
    ['newsletter', 'false'],
    ['emailbounced', 'false'],
    ['webportal', 'false'],
  ]);
  expect(Math.abs(Date.parse(`${data.userdata.usercreated} UTC`) - Date.now())).toBeLessThan(60_000);
  expect(server.db.value('SELECT password_hash FROM users')).toMatch(/^\$argon2id\$/);
  expect(server.lastMail()).toMatchObject({
    topic: 'web-activationlink',
    subject: expect.stringContaining('Aktivieren'),
  });
});

test('registeruser refuses what the specification lists, and what is over a limit', async () => {
  const server = await testServer({ settings: { ClientUsernameLength: 3 } });
  await server.register('alice', { reference: 'r-1', authid: 'a-1' });
  const cases = [
    [{ username: 'ALICE' }, -30103, 'Username already exists'],
    [{ useremail: 'Alice@Example.com' }, -30104, 'Email already exists'],
    ...['', '$', 'ab', '$bob', 'b@b', 'b*b', 'b,b', 'b b', 'böb'].map((username) => [
      { username },
      -30108,
      'Username invalid',
    ]),
    ...['', '1234567'].map((password) => [{ password }, -30109, 'Password invalid']),
    ...[
      '',
      'bob',
      'bob@example',
      'bob.example.com',
      'a@b@c.de',
      'a..b@c.de',
      'a@-.-',
      'a b@c.de',
      'a@c.de\r\nBcc: x@y.de',
      'a@c.de,b@c.de',
    ].map((useremail) => [{ useremail }, -30110, 'Email invalid']),
    ...['xx', 'english', 'en-x'].map((language) => [{ language }, -30115, 'Invalid language']),
    [{ reference: 'r-1' }, -30127, 'User with Reference r-1 already exists'],
    [{ authid: 'a-1' }, -30127],
    [{ username: 'b'.repeat(101) }, -30002, expect.stringContaining('100')],
    [{ reference: 'r'.repeat(101) }, -30002, expect.stringContaining('100')],
    [{ useremail: `${'b'.repeat(250)}@c.de` }, -30002, expect.stringContaining('254')],
    [{ password: 'p'.repeat(1025) }, -30002, expect.stringContaining('1,024')],
  ];
  for (const [tags, code, message] of cases)
    await server.refuses('registeruser', { ...applicant, ...tags }, code, message);
  await server.acme.refuses('registeruser', { ...applicant, username: 'alice' }, -30103);
  await server.acme.register('bob', { reference: 'r-1', authid: 'a-1' });
});

test('names ignore case by Unicode rules, and keep their spelling', async () => {
  const server = await testServer({
    providers: { TDRS: { RegNameComplexity: 'printable-unicode' }, ACME: { RegNameComplexity: 'non-space-ascii' } },
  });
  await server.ok('registeruser', { ...applicant, username: 'Jürgen Groß' });
  expect((await server.user('JÜRGEN GROSS')).username).toBe('Jürgen Groß');
  for (const name of ['ılık', 'ilik']) await server.register(name);
  await server.acme.register('a+b');
  await server.acme.refuses('registeruser', { ...applicant, username: 'a b' }, -30108);
});

test('of parallel registrations of one name, one wins', async () => {
  const server = await testServer();
  const codes = await Promise.all(
    [1, 2, 3, 4, 5].map((n) => server.code('registeruser', { ...applicant, useremail: `b${n}@example.com` })),
  );
  expect(codes.sort((a, b) => a - b)).toEqual([-30103, -30103, -30103, -30103, 0]);
  expect(server.mail()).toHaveLength(1);
});

test('a user is named by name, address, reference or authid, which must agree', async () => {
  const server = await testServer({ settings: { UserEmailUnique: false } });
  await server.acme.register('stranger', { useremail: 'alice@example.com' });
  await server.register('alice', { reference: 'Ref', authid: 'auth' });
  await server.register('bob');
  for (const tags of [
    { useroremail: 'ALICE@example.com' },
    { useroremail: 'alice' },
    { reference: 'Ref' },
    { authid: 'auth', ...alice },
  ]) {
    expect((await server.ok('getuserdata', tags)).userdata.username).toBe('alice');
  }
  await server.refuses('getuserdata', { reference: 'ref' }, -30100);
  await server.refuses('getuserdata', { username: 'alice@example.com' }, -30100);
  await server.refuses('removeuser', { username: 'bob', reference: 'Ref' }, -30002);
  await server.refuses('removeuser', { username: 'bob', reference: 'none' }, -30002);
  await server.register('twin', { useremail: 'alice@example.com' });
  await server.refuses('getuserdata', { useroremail: 'alice@example.com' }, -30002, expect.stringContaining('share'));
});

test('with USE_EMAIL_AS_REFERENCE names are generated from ids, which are never used twice', async () => {
  const server = await testServer({ settings: { USE_EMAIL_AS_REFERENCE: true } });
  expect((await server.ok('registeruser', { ...applicant, username: '$' })).username).toBe('$TDRS-1001');
  await server.ok('removeuser', { username: 'BOB@example.com' });
  expect((await server.ok('registeruser', { ...applicant, username: '' })).userdata).toMatchObject({
    userid: '2',
    username: '$TDRS-1002',
  });
});

test('a code activates its own user, again without effect, and no longer after deactivateuser', async () => {
  const server = await testServer();
  await server.register('alice');
  const activationcode = codeIn(server.lastMail().body);
  await server.register('bob');
  await server.ok('resendactivation', alice);
  expect(codeIn(server.lastMail().body)).toBe(activationcode);
  for (const tags of [{ username: 'bob', activationcode }, { ...alice, activationcode: '0'.repeat(32) }, alice]) {
    await server.refuses('activateuser', tags, -30106, 'Wrong activation code');
  }
  expect(await server.ok('activateuser', { ...alice, activationcode })).toEqual({
    apiversion: '1.0.007',
    intresult: '0',
  });
  const before = contentsOf(server.db);
  await server.ok('activateuser', { ...alice, activationcode });
  expect(contentsOf(server.db)).toEqual(before);
  await server.refuses('resendactivation', alice, -30118, 'Account already activated');

  await server.ok('deactivateuser', alice);
  await server.refuses('activateuser', { ...alice, activationcode }, -30106);
  await server.ok('resendactivation', alice);
  await server.ok('activateuser', { ...alice, activationcode: codeIn(server.lastMail().body) });
  expect((await server.user('alice')).status).toBe('activated');
});

test('the three flags are independent, and the first that holds is the status', async () => {
  const server = await testServer();
  await server.member('alice');
  const login = { ...alice, password: PASSWORD };
  for (const command of ['deleteuser', 'disableuser', 'deactivateuser']) await server.ok(command, alice);
  expect((await server.user('alice')).status).toBe('todelete');
  await server.refuses('loginuser', { ...alice, password: 'wrong' }, -30101, 'Wrong password');
  await server.refuses('loginuser', login, -30120, 'Account will be deleted by the user');
  await server.ok('enableuser', alice);
  await server.refuses('loginuser', login, -30102, 'Account not Activated by activation mail');
  await server.ok('disableuser', alice);
  await server.refuses('loginuser', login, -30119, 'Account is disabled');
});

test('without API_SEND_EMAIL users start activated, and only mail that is asked for goes', async () => {
  const server = await testServer({ settings: { API_SEND_EMAIL: false } });
  expect((await server.register('alice')).status).toBe('activated');
  await server.ok('updatepassword', { ...alice, newpassword: 'another one' });
  await server.ok('changeemail', { ...alice, newemail: 'a@example.org' });
  await server.ok('confirmnewemail', { ...alice, activationcode: codeIn(server.lastMail().body) });
  for (const command of ['sendpassword', 'deleteuser', 'deactivateuser', 'resendactivation'])
    await server.ok(command, alice);
  expect(server.mail().map(({ topic }) => topic)).toEqual([
    'web-emailchangedtonew',
    'web-newpassword',
    'web-delete-user',
    'web-activationlink',
  ]);
});

test('a change, its history and its mail commit together', async () => {
  const server = await testServer();
  server.db.connection.exec(
    "CREATE TRIGGER sabotage BEFORE INSERT ON outbox BEGIN SELECT raise(ABORT, 'a secret detail'); END",
  );
  await server.refuses(
    'registeruser',
    applicant,
    -30005,
    "Service unavailable: an internal error; the server's log has the details",
  );
  expect((await server.call('registeruser', applicant)).status).toBe(500);
  expect(server.db.connection.pragma('journal_mode', { simple: true })).toBe('wal');
  expect(server.db.connection.pragma('synchronous', { simple: true })).toBe(2);
});
