// The commands of docs/moving-in.md, on the real programs, and then the executable.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { blocksIn } from '../support/docs.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { needs, slowTest } from '../support/needs.ts';
import { mariadb, needsOpenLdap, openLdap, run, slappasswd, wordpress } from '../support/old-systems.ts';

const OLD = 'Größe matters 1';
const commandsFor = (system) => blocksIn('moving-in.md', system);

async function newServer(folder) {
  writeConfig(folder, { settings: { RegNameComplexity: 'printable-unicode', USE_EMAIL_AS_REFERENCE: true } });
  const server = await serve(folder);
  const logIn = (username, password) => server.code('loginuser', { username, password });
  return {
    ...server,
    logIn,
    import: (line) => tdrs(folder, ['import', ...line.split(' ')]),
    /** Against the old hash, and then against ours. */
    async expectLogin(name, password) {
      const codes = [await logIn(name, `${password}!`), await logIn(name, password), await logIn(name, password)];
      expect(codes, name).toEqual([-30101, 0, 0]);
    },
  };
}

slowTest('the users of a real WordPress keep their passwords', async () => {
  const folder = temporaryFolder();
  const database = await mariadb(folder);
  const users = [
    { name: 'alice', password: OLD },
    { name: 'Jo Meier', password: `it's "mine" \\ ok` },
    { name: 'scripted', password: "it's from a script", isScripted: true },
    { name: 'padded', password: '  spaces around  ' },
    { name: 'long', password: 'a long one, '.repeat(10).trim() },
    { name: 'buyer@example.org', email: 'buyer@example.org', password: OLD },
  ].map((user, n) => ({ email: `user${n}@example.com`, ...user }));
  wordpress(folder, database, users);
  database.shell(commandsFor('WordPress and WooCommerce')[0]);
  const server = await newServer(folder);
  expect(await server.import('users.tsv')).toMatchObject({ status: 0, stdout: expect.stringMatching(/^6 users/) });
  expect((await server.import('users.tsv')).stdout).toContain('0 updated, 6 unchanged');
  for (const { name, password } of users) await server.expectLogin(name, password);
});

slowTest.each([
  [
    'Nextcloud',
    `CREATE TABLE oc_preferences (userid VARCHAR(64), appid VARCHAR(32), configkey VARCHAR(64), configvalue LONGTEXT);
    INSERT INTO oc_preferences SELECT uid, 'settings', 'email', concat(uid, '@example.com') FROM oc_users WHERE uid <> 'admin';
    INSERT INTO oc_preferences VALUES ('gone', 'core', 'enabled', 'false'), ('one', 'core', 'lang', 'de');`,
  ],
  [
    'ownCloud 10',
    `CREATE TABLE oc_accounts (user_id VARCHAR(255), email VARCHAR(255), state SMALLINT);
    INSERT INTO oc_accounts SELECT uid, if(uid = 'admin', NULL, concat(uid, '@example.com')), 1 + (uid = 'gone') FROM oc_users;`,
  ],
])('the users in tables like those of %s keep their passwords', async (system, tables) => {
  needs('PHP with argon2', 'php -r "PASSWORD_ARGON2ID;"');
  const folder = temporaryFolder();
  const database = await mariadb(folder);
  const versions = { one: 1, two: 2, three: 3, gone: 3, admin: 3 };
  const rows = Object.entries(versions).map(([uid, version]) => {
    const algorithm = ['BCRYPT', 'ARGON2I', 'ARGON2ID'][version - 1];
    const hash = run(folder, 'php', ['-r', `echo password_hash('${OLD}', PASSWORD_${algorithm});`]);
    return `('${uid}', '${version}|${hash}')`;
  });
  const name = system.split(' ')[0].toLowerCase();
  database.sql(`CREATE DATABASE ${name}; USE ${name}; CREATE TABLE oc_users (uid VARCHAR(64), password VARCHAR(255));
    INSERT INTO oc_users VALUES ${rows}; ${tables}`);
  database.shell(commandsFor(system)[0]);
  const server = await newServer(folder);
  expect(await server.import('users.tsv')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/NULL stands for no value.*--skip-bad-rows/),
  });
  expect(await server.import('users.tsv --skip-bad-rows')).toMatchObject({ status: 3 });
  for (const uid of ['one', 'two', 'three']) await server.expectLogin(uid, OLD);
  expect(await server.logIn('gone', OLD)).toBe(-30119);
});

const DEPARTMENT = `Außendienst ${'und Vertrieb '.repeat(8)}Süd`;

function directory() {
  const base64 = (text) => Buffer.from(text).toString('base64');
  const person = (uid, ...lines) =>
    [`dn: uid=${uid},dc=example,dc=com`, 'objectClass: inetOrgPerson', `uid: ${uid}`, 'cn: A', 'sn: B', ...lines].join(
      '\n',
    );
  const schemes = ['SSHA', 'SSHA256', 'SSHA384', 'SSHA512', 'SHA256', 'SHA512', 'ARGON2'];
  const hashes = {
    ...Object.fromEntries(schemes.map((scheme) => [scheme.toLowerCase(), slappasswd(`{${scheme}}`, OLD)])),
    crypt: slappasswd('{CRYPT}', OLD, '-c', '$2b$05$%.22s'),
  };
  const withMail = (uid, ...lines) => person(uid, `mail: ${uid}@example.com`, ...lines);
  const entries = [
    'dn: dc=example,dc=com\nobjectClass: dcObject\nobjectClass: organization\ndc: example\no: Example',
    'dn: cn=staff,dc=example,dc=com\nobjectClass: posixGroup\ncn: staff\ngidNumber: 1',
    ...Object.entries(hashes).map(([uid, hash]) => withMail(uid, `userPassword: ${hash}`)),
    withMail(
      'photo',
      `departmentNumber:: ${base64(DEPARTMENT)}`,
      `jpegPhoto:: ${Buffer.alloc(50_000, 0xfe).toString('base64')}`,
    ),
    withMail('locked', `userPassword: ${hashes.ssha}`, 'pwdAccountLockedTime: 000001010000Z'),
    withMail('shadow', `userPassword: ${slappasswd('{CRYPT}', OLD, '-c', '$6$%.16s')}`),
    person('printer', `userPassword: ${hashes.ssha}`),
  ];
  return { names: Object.keys(hashes), ldif: `${entries.join('\n\n')}\n` };
}

slowTest.each([
  ['slapcat', (commands) => commands[0]],
  ['ldapsearch', (commands) => commands[1]],
  ['ldapsearch -LLL', (commands) => commands[1].replace(' -x', ' -x -LLL')],
  ['ldapsearch -L, in pages', (commands) => commands[1].replace(' -x', ' -x -L -E pr=2/noprompt')],
  ['ldapsearch, in pages', (commands) => commands[1].replace(' -x', ' -x -E pr=2/noprompt')],
])('the people of a real OpenLDAP come in from %s', async (_, choose) => {
  needsOpenLdap();
  const [folder, { names, ldif }] = [temporaryFolder(), directory()];
  const ldap = await openLdap(folder, ldif);
  ldap.shell(choose(commandsFor('OpenLDAP')));
  const server = await newServer(folder);
  const first = await server.import('users.ldif --skip-bad-rows --skipped left-out.ldif');
  expect(first.stderr).toContain('2 entries are not people');
  expect(first).toMatchObject({ status: 3, stdout: expect.stringMatching(/^10 users.*2 bad rows skipped/s) });
  for (const name of names) await server.expectLogin(name, OLD);
  expect(await server.logIn('locked', OLD)).toBe(-30119);
  expect((await server.user('photo')).department).toBe(DEPARTMENT);

  const file = join(folder, 'left-out.ldif');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const corrected = readFileSync(file, 'utf8')
    .replace('uid: printer\n', '$&mail: printer@example.com\n')
    .replace(/^userPassword:: e0NSWVBUfS.*\n/m, '');
  writeFileSync(file, corrected);
  expect(await server.import('left-out.ldif')).toMatchObject({ status: 0, stdout: expect.stringMatching(/^2 users/) });
  await server.expectLogin('printer', OLD);
});

slowTest("a search that ran into the directory's size limit is refused", async () => {
  needsOpenLdap();
  const folder = temporaryFolder();
  const ldap = await openLdap(folder, directory().ldif);
  ldap.shell(`ldapsearch -x -H ${ldap.url} -b dc=example,dc=com > users.ldif || true`);
  expect(await (await newServer(folder)).import('users.ldif --skip-bad-rows')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Size limit exceeded'),
  });
});
