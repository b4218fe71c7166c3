import { hash, pbkdf2Sync } from 'node:crypto';
import { hashSync } from 'bcryptjs';
import { expect, test } from 'vitest';
import { signedIn } from '../support/console.ts';
import { importInto, problemsOf } from '../support/csv.ts';
import { testServer } from '../support/server.ts';

/** Not in normal form, as a Mac may have sent it to the old system. */
const OLD = 'pa\u0308sswo\u0308rd 1';
const HASHES = {
  bcrypt: hashSync(OLD, 4).replace('$2b$', '$2y$'),
  django: `pbkdf2_sha256$1000$pepper$${pbkdf2Sync(OLD, 'pepper', 1000, 32, 'sha256').toString('base64')}`,
  ssha: `{SSHA}${Buffer.concat([hash('sha1', `${OLD}salt`, 'buffer'), Buffer.from('salt')]).toString('base64')}`,
  md5: `{MD5}${hash('md5', OLD, 'base64')}`,
};
const FILE = `UserName;Email;PasswordHash\n${Object.entries(HASHES)
  .map(([name, hash]) => `${name};${name}@example.com;${hash}`)
  .join('\n')}`;

test('an old hash is checked under the lock-out, replaced at the first login, and not brought back', async () => {
  const server = await testServer({ settings: { ALLOWED_LOGIN_ATTEMPTS: 2 } });
  const admin = await signedIn(server);
  const logIn = (username, password = OLD) => server.code('loginuser', { username, password });
  await importInto(server, FILE);
  expect(JSON.stringify(server.db.all('SELECT * FROM users'))).not.toMatch(
    new RegExp([hash('md5', OLD), hash('md5', OLD, 'base64'), HASHES.ssha.slice(6, 20)].map(RegExp.escape).join('|')),
  );
  expect(await importInto(server, FILE)).toMatchObject({ unchanged: 4 });
  expect((await admin.get('/admin')).html).toContain('4 imported users');

  for (const name of Object.keys(HASHES)) {
    expect([await logIn(name, 'wrong'), await logIn(name, 'wrong'), await logIn(name)], name).toEqual([
      -30101, -30101, -30101,
    ]);
    server.clock.advance(301_000);
    expect(await Promise.all([logIn(name), logIn(name), logIn(name)]), name).toEqual([0, 0, 0]);
    expect(await logIn(name, OLD.normalize('NFC')), name).toBe(0);
  }
  expect((await admin.get('/admin')).html).not.toContain('imported user');
  await server.ok('updatepassword', { username: 'md5', newpassword: 'a newer one' });
  expect(await importInto(server, FILE)).toMatchObject({ unchanged: 4, notes: [expect.stringContaining('was kept')] });
  expect(await logIn('md5', 'a newer one')).toBe(0);
});

test.each([
  ...[...Object.values(HASHES), hash('md5', 'x'), '$6$salt$abcdefghijklmnopqrstuvwxyz', '********', '<hidden>'].map(
    (text) => ['Password', text, 'PasswordHash'],
  ),
  ['PasswordHash', 'correct-horse', 'an unknown form'],
  ['PasswordHash', HASHES.bcrypt.slice(0, -3), 'cut short'],
  ['PasswordHash', `{SSHA}${hash('sha1', 'x', 'base64')}`, 'cut short'],
  ['PasswordHash', HASHES.bcrypt.replace('$04$', '$31$'), 'cost so high'],
  ['PasswordHash', HASHES.django.replace('1000', '2000000000'), 'cost so high'],
  ['PasswordHash', '$argon2id$v=19$m=4194304,t=1,p=1$c2FsdHNhbHQ$aGFzaGhhc2hoYXNoaGFzaA', 'cost so high'],
])('%s %s is a bad row', async (column, text, cause) => {
  const report = await importInto(await testServer(), `Email;${column}\na@example.com;${text}`);
  expect(problemsOf(report)).toEqual([expect.stringMatching(new RegExp(`^2 ${column}: .*${cause}`))]);
});

const SIZE = 'Größe matters 1';
const PHP_BCRYPT = '$2y$04$XIaWawGJVq6RJWGbTOe/CeLbDgipz5ZjeP/qrPg8dval44F5knca.';
const WORDPRESS = '$wp$2y$10$p5pQauuBL.rSH6gWvo7Wye2DvkTxcLX8iL4knMOJL3/oFp8JF1Uie';
const PHPASS = '$P$BlEiL06yTnIuPj3rtSvh9nqmtNGWo.0';

// Each was made by the program that is named.
test.each([
  ['WordPress 6.8', WORDPRESS, SIZE],
  ['WordPress 6.8, from a form', '$wp$2y$10$Yhs7.oqsEjWlMntH8sQFNeebZCUmZU1VzKH3ME.vw0KjBl38oE6ZO', `it's "mine"`],
  ['WordPress 6.1', PHPASS, SIZE],
  ['WordPress 6.1, from a form', '$P$BI68jH8vBTIE6dIJOGrR14pGmOSSq6.', `it's "mine"`],
  ['slappasswd', '{SSHA256}gdKO4z6mH504vuRAKozfiFP91oA+Q7TgfqMmEpSBAg4dcWLD6tyhzQ==', SIZE],
  [
    'slappasswd',
    '{SSHA512}Z7t2BBjtdsPwtRshGcwQo6U+O7SM0f3N2m77Wr6nZuQrB+858O+fWnhIUoWUh0w/xOqa6cFJ3swhEnneRUqT0LPoYB3EtRMn',
    SIZE,
  ],
  [
    'slappasswd',
    '{ARGON2}$argon2i$v=19$m=4096,t=3,p=1$my6O5kaoYNPIDcU25BQahQ$G9LPC+fyIqK21KKErO4/fIT0fC15eEz+bmYI9u9ofTc',
    SIZE,
  ],
  ['slappasswd', '{CRYPT}$2b$04$sPBLT1cQdfrnWJWj/TQMpuvQIS/J5MCL51sJaDoMn49qoDEZPwXbS', SIZE],
  ["PHP, with ownCloud's version", `1|${PHP_BCRYPT}`, SIZE],
  [
    "PHP, with Nextcloud's version",
    '3|$argon2id$v=19$m=64,t=1,p=1$c0NOZXR6QmNFTlhxcXJ0ZQ$uDEZJ831eGf/os3Vn19qUpzq/T7mgMEQnTRfJyhLGwU',
    SIZE,
  ],
])('a hash of %s keeps its password: %s', async (_, text, password) => {
  const server = await testServer();
  const file = `user_login\tuser_email\tuser_pass\nalice\talice@example.com\t${text}`;
  expect(await importInto(server, file)).toMatchObject({ created: 1, problems: [] });
  expect(await importInto(server, file)).toMatchObject({ unchanged: 1 });
  for (const wrong of [`${password}!`, text])
    expect(await server.code('loginuser', { username: 'alice', password: wrong })).toBe(-30101);
  // The second time, the hash is our own.
  for (let n = 0; n < 2; n++) await server.ok('loginuser', { username: 'alice', password });
});

test.each([
  [PHPASS.replace('$B', '$G'), PHPASS.replace('$B', '$H')],
  [WORDPRESS.replace('$10$', '$15$'), WORDPRESS.replace('$10$', '$16$')],
  [`1|${PHP_BCRYPT.replace('$04$', '$15$')}`, `1|${PHP_BCRYPT.replace('$04$', '$16$')}`],
  [`{CRYPT}${PHP_BCRYPT.replace('$04$', '$15$')}`, `{CRYPT}${PHP_BCRYPT.replace('$04$', '$16$')}`],
])('%s has the highest cost of its form', async (highest, higher) => {
  const file = `Email;PasswordHash\na@example.com;${highest}\nb@example.com;${higher}`;
  expect(problemsOf(await importInto(await testServer(), file))).toEqual([expect.stringMatching(/^3 .*cost so high/)]);
});

test("the column password of Nextcloud's own table holds hashes", async () => {
  const server = await testServer();
  await importInto(server, `uid,password,uid_lower,email\nAlice,1|${PHP_BCRYPT},alice,alice@example.com`);
  await server.ok('loginuser', { username: 'alice', password: SIZE });
});

test('a password that was reset here does not come back with the old file', async () => {
  const server = await testServer();
  const file = `UserName,Email,PasswordHash\nalice,alice@example.com,${PHP_BCRYPT}`;
  await importInto(server, file);
  await server.ok('resetpassword', { username: 'alice' });
  expect(await importInto(server, file)).toMatchObject({ unchanged: 1, notes: [expect.stringContaining('was reset')] });
  expect(await server.code('loginuser', { username: 'alice', password: SIZE })).toBe(-30101);
});
