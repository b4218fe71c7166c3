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
