import { argon2Sync, hash, pbkdf2Sync } from 'node:crypto';
import { expect, test, vi } from 'vitest';
import { attempt } from '../../src/registry/secrets/lockout.ts';
import { accountFindings } from '../../src/upkeep/findings.ts';
import { linkIn, PASSWORD, passwordIn } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { importInto } from '../support/csv.ts';
import { testServer } from '../support/server.ts';
import { shopServer } from '../support/world.ts';
import {
  alice,
  bob,
  changesNothing,
  DAY,
  entriesOf,
  mailOf,
  members,
  press,
  rowsIn,
  SECOND,
  stopClock,
  textOf,
} from './observe.ts';

const LOCKS = { ALLOWED_LOGIN_ATTEMPTS: 2, FAILED_LOGIN_TIMER: 60 };
const NEW = { password: 'a new password', repeat: 'a new password' };

const logIn = (server, username, password = PASSWORD) => server.code('loginuser', { username, password });

test('a lock needs its wrong tries within the timer, lasts as long from the last of them, and says so', async () => {
  stopClock();
  const server = await shopServer({ settings: LOCKS });
  await members(server, 'alice', 'bob');
  await logIn(server, 'alice', 'wrong');
  await logIn(server, 'bob', 'wrong');
  expect(await logIn(server, 'alice')).toBe(0);
  server.clock.advance(60 * SECOND);
  await logIn(server, 'alice', 'wrong');
  expect(await logIn(server, 'alice')).toBe(0);
  server.clock.advance(60 * SECOND - 1);
  await logIn(server, 'alice', 'wrong');
  server.clock.advance(15 * SECOND);
  await logIn(server, 'bob', 'wrong');
  await server.refuses('loginuser', { ...alice, password: PASSWORD }, -30101, expect.stringContaining(' 45 seconds'));
  expect(await logIn(server, 'bob')).toBe(0);
  server.clock.advance(45 * SECOND - 1);
  expect(await logIn(server, 'alice', 'wrong')).toBe(-30101);
  expect(await logIn(server, 'alice')).toBe(-30101);
  server.clock.advance(1);
  expect(await logIn(server, 'alice')).toBe(0);
});

test('when the clock is set back, a lock still ends after its timer, and old tries lock nobody', async () => {
  stopClock();
  const server = await shopServer({ settings: LOCKS });
  await members(server, 'alice', 'bob');
  for (const _ of [1, 2]) await logIn(server, 'bob', 'wrong');
  server.clock.advance(2 * DAY);
  for (const _ of [1, 2]) await logIn(server, 'alice', 'wrong');
  await server.ok('setdepartment', { ...bob, department: 'Sales' });
  server.clock.advance(-DAY);
  await server.restart();
  await expect.poll(() => server.logs.map(({ msg }) => msg)).toContain('The clock went back');
  expect([await logIn(server, 'alice'), await logIn(server, 'bob')]).toEqual([-30101, 0]);
  server.clock.advance(60 * SECOND);
  expect(await logIn(server, 'alice')).toBe(0);
});

test("an admin sees a user's own wrong tries, and can end both of their locks", async () => {
  const server = await shopServer({ settings: LOCKS });
  await members(server, 'alice', 'bob');
  const tmppassword = passwordIn(await textOf(server, 'sendpassword', alice));
  for (const _ of [1, 2]) {
    for (const name of ['alice', 'bob']) await logIn(server, name, 'wrong');
    await server.refuses('changepassword', { ...alice, ...NEW, tmppassword: 'wrong' }, -30105);
  }
  await server.refuses('changepassword', { ...alice, ...NEW, tmppassword }, -30105);
  const admin = await signedIn(server);
  const rows = rowsIn((await admin.get('/admin/users/1')).html);
  for (const what of ['The password', 'The temporary password'])
    expect(rows.filter((row) => row.startsWith(what))).toHaveLength(2);
  expect(await entriesOf(server, () => admin.submit('/admin/users/1/unlock'))).toMatchObject([
    { type: 'user.unlocked' },
  ]);
  expect([await logIn(server, 'alice'), await logIn(server, 'bob')]).toEqual([0, -30101]);
  await server.ok('changepassword', { ...alice, ...NEW, tmppassword });
});

test('a password may be exactly as short or as long as allowed, and is the same in any Unicode form', async () => {
  const server = await testServer();
  await server.member('alice');
  const change = (newpassword) => ['updatepassword', { ...alice, newpassword }];
  await server.refuses(...change('😀'.repeat(7)), -30109);
  for (const length of [1025, 5000]) await server.refuses(...change('x'.repeat(length)), -30002);
  await server.refuses('loginuser', { ...alice, password: 'x'.repeat(1025) }, -30002);
  // The second has four code points for each of its characters.
  for (const password of ['12345678', 'ᾂ'.normalize('NFD').repeat(1024)]) {
    expect(await mailOf(server, ...change(password))).toMatchObject([{ topic: 'passwd-changed' }]);
    expect(await logIn(server, 'alice', password.normalize('NFC'))).toBe(0);
  }
  await server.refuses('changepassword', { ...alice, ...NEW, tmppassword: '' }, -30105);
  await server.ok('resetpassword', alice);
  for (const password of ['', PASSWORD]) expect(await logIn(server, 'alice', password)).toBe(-30101);
});

test('a password link is open for 24 hours, and an invitation for 14 days', async () => {
  stopClock();
  const server = await testServer();
  await server.member('alice');
  await importInto(server, 'UserName;Email\nbob;bob@example.com', { invite: true });
  const invitation = linkIn(server.lastMail().body);
  // That would outlast the 14 days.
  expect(server.lastMail().body).not.toContain(
    server.db.value("SELECT temporary_password FROM users WHERE username = 'bob'"),
  );
  const link = linkIn(await textOf(server, 'sendpassword', alice));
  const isOpen = async (link) => (await (await fetch(link)).text()).includes('<form');
  await server.showMail();
  server.clock.advance(DAY - 1);
  expect(await isOpen(link)).toBe(true);
  server.clock.advance(1);
  await changesNothing(server, () => press(link, NEW));
  server.clock.advance(12 * DAY);
  expect(await isOpen(invitation)).toBe(true);
  server.clock.advance(2 * DAY);
  await changesNothing(server, () => press(invitation, NEW));
});

test("using a link leaves other users' links open, and only somebody who had a password is told of the change", async () => {
  const server = await testServer();
  await members(server, 'alice', 'bob');
  await server.ok('resetpassword', bob);
  const mails = [await textOf(server, 'sendpassword', alice), await textOf(server, 'sendpassword', bob)];
  await server.ok('disableuser', alice);
  await changesNothing(server, () => press(linkIn(mails[0]), NEW));
  await server.ok('enableuser', alice);
  for (const mail of mails) await press(linkIn(mail), NEW);
  for (const name of ['alice', 'bob']) expect(await logIn(server, name, NEW.password)).toBe(0);
  expect(server.mail().filter(({ topic }) => topic === 'passwd-changed')).toMatchObject([
    { recipient: 'alice@example.com' },
  ]);
  expect(await changesNothing(server, () => press(linkIn(mails[0]), NEW))).toBe(200);
});

test('of two passwords that are sent to one link together, one is set', async () => {
  const server = await testServer();
  await server.member('alice');
  const link = linkIn(await textOf(server, 'sendpassword', alice));
  const passwords = ['the first password', 'the second password'];
  const entries = await entriesOf(server, () =>
    Promise.all(passwords.map((password) => press(link, { password, repeat: password }))),
  );
  expect(entries).toMatchObject([{ type: 'user.password_changed' }]);
});

test('a password link that was made up, or whose temporary password has been replaced, sets nothing', async () => {
  const server = await testServer();
  await server.member('alice');
  const link = linkIn(await textOf(server, 'sendpassword', alice));
  await server.ok('updatepassword', { ...alice, newpassword: PASSWORD });
  await server.ok('sendpassword', alice);
  for (const dead of [link, link.replace(/code=.*/, 'code=0123456789abcdef0123456789abcdef')])
    expect(await changesNothing(server, () => press(dead, NEW))).toBe(404);
});

test('a locked account costs no hash, and right passwords that arrive with a wrong one are not counted', async () => {
  const server = await shopServer();
  const lock = { subject: 'somebody', attempts: 2, seconds: 60 };
  const tries = (isRight) => attempt(server.running.registry, lock, 'wrongPassword', isRight);
  expect(await Promise.all([false, true, true].map((right) => tries(() => right)))).toEqual([false, true, true]);
  expect(await tries(() => true)).toBe(true);
  await tries(() => false);
  const isRight = vi.fn(() => true);
  await expect(tries(isRight)).rejects.toThrow('locked');
  expect(isRight).not.toHaveBeenCalled();
});

const OLD = 'pa\u0308sswort';
const base64 = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part))).toString('base64');
const salted = (algorithm, salt) => base64(hash(algorithm, OLD + salt, 'buffer'), salt);
const argon2 = (cost, digest = Buffer.alloc(32)) =>
  `$argon2i$v=19$${cost}$${base64('sixteen bytes ok')}$${base64(digest)}`;
const pbkdf2 = (iterations, digest = Buffer.alloc(32)) => `pbkdf2_sha256$${iterations}$salt$${base64(digest)}`;
const bcrypt = (rounds) => `$2b$${rounds}$${'a'.repeat(53)}`;
const fileOf = (column, cells) =>
  [`UserName;Email;${column}`, ...cells.map((cell, index) => `u${index};u${index}@example.com;${cell}`)].join('\n');

test('an imported hash of each kind opens with its password alone, and gives way to ours at the first login', async () => {
  const server = await testServer();
  const cheap = { message: OLD, nonce: 'sixteen bytes ok', memory: 16, passes: 1, parallelism: 2, tagLength: 32 };
  const hashes = [
    argon2('m=16,t=1,p=2', argon2Sync('argon2i', cheap)),
    pbkdf2(10, pbkdf2Sync(OLD, 'salt', 10, 32, 'sha256')),
    `{SSHA}${salted('sha1', 's')}`,
    `{sha}${salted('sha1', '')}`,
    `{SMD5}${salted('md5', 'salt')}`,
    `{MD5}${salted('md5', '')}`,
  ];
  const file = fileOf('PasswordHash', hashes);
  await importInto(server, file);
  expect(await importInto(server, file)).toMatchObject({ unchanged: 6 });
  const others = [pbkdf2(10), pbkdf2(11), `{SSHA}${salted('sha1', 't')}`, `{SHA}${base64(Buffer.alloc(20))}`];
  expect(await importInto(server, fileOf('PasswordHash', others), { dryRun: true })).toMatchObject({ updated: 4 });

  const [admin, confined] = [await signedIn(server), await signedIn(server, 'anna', 'ACME')];
  expect((await confined.get('/admin')).html).not.toContain('imported user');
  for (const index of hashes.keys()) {
    expect((await admin.get('/admin')).html).toContain(`${6 - index} imported user`);
    expect(await logIn(server, `u${index}`, 'wrong'), hashes[index]).toBe(-30101);
    expect(await Promise.all([1, 2].map(() => logIn(server, `u${index}`, OLD))), hashes[index]).toEqual([0, 0]);
    await changesNothing(server, async () => expect(await logIn(server, `u${index}`, OLD)).toBe(0));
  }
  expect((await admin.get('/admin')).html).not.toContain('imported user');
});

test('a hash is taken up to the highest cost, and is a bad row if it costs more or is malformed', async () => {
  const server = await testServer();
  const taken = [
    argon2('m=262144,t=8,p=16'),
    argon2('m=8,t=1,p=1'),
    bcrypt(15),
    `{CRYPT}${bcrypt('04')}`,
    pbkdf2(10_000_000),
  ];
  const costly = [
    argon2('m=262145,t=1,p=1'),
    argon2('m=262144,t=9,p=1'),
    argon2('m=1024,t=1,p=17'),
    bcrypt(16),
    pbkdf2(10_000_001),
  ];
  const malformed = [
    ...['m=8,t=0,p=1', 'm=8,t=1,p=0', 'm=15,t=1,p=2'].map((cost) => argon2(cost)),
    bcrypt(10).slice(0, -1),
    `{SSHA}${salted('sha1', '')}`,
    `{SHA}${salted('sha1', 'salt')}`,
    `{MD5}${hash('md5', OLD)}`,
  ];
  const { problems } = await changesNothing(server, () =>
    importInto(server, fileOf('PasswordHash', [...costly, ...malformed, ...taken])),
  );
  expect(problems.map(({ message }) => /cost|form/.exec(message)[0])).toEqual([
    ...costly.map(() => 'cost'),
    ...malformed.map(() => 'form'),
  ]);
  const passwords = fileOf('Password', [bcrypt(10), '********', 'an ordinary password']);
  expect((await changesNothing(server, () => importInto(server, passwords))).problems).toMatchObject([
    { line: 2 },
    { line: 3 },
  ]);
});

test('the check names the accounts whose stored hash it cannot verify, and they cannot log in', async () => {
  const server = await testServer();
  await importInto(server, fileOf('PasswordHash', [`{MD5}${salted('md5', '')}`, bcrypt(10), '', '', '']));
  await server.member('alice');
  const warnings = () => accountFindings(server.running.registry).map(({ text }) => text);
  expect(warnings()).toEqual([]);
  await server.db.write(() => {
    const sql = 'UPDATE users SET password_hash = ? WHERE username = ?';
    server.db.run(sql, bcrypt(10), 'u2');
    server.db.run(sql, `imported:${pbkdf2(10_000_000_000)}`, 'u3');
  });
  expect(warnings()).toEqual([expect.stringContaining('2 accounts, such as u2, u3.')]);
  for (const name of ['u2', 'u3']) expect(await logIn(server, name)).toBe(-30101);
});
