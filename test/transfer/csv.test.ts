import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { importInto } from '../support/csv.ts';
import { tdrs } from '../support/executable.ts';
import { contentsOf, testServer } from '../support/server.ts';

const HEADER = 'UserName;Email;Password;Distributor;ExtReference;Department;Language';
const CLEAN = `${HEADER}\nalice;alice@example.com;pässword 1;XXXX;007;Büro €;de\nbob;bob@example.com;;;;"Sales, ""North""";\n`;
const EXPECTED = [
  {
    username: 'alice',
    email: 'alice@example.com',
    provider: 'TDRS',
    reference: '007',
    department: 'Büro €',
    language: 'de',
    status: 'activated',
  },
  {
    username: 'bob',
    email: 'bob@example.com',
    provider: 'TDRS',
    reference: '',
    department: 'Sales, "North"',
    language: 'en',
    status: 'activated',
  },
];

const usersOf = ({ db }) =>
  db.all('SELECT username, email, provider, reference, department, language, status FROM users');

test.each(
  Object.entries({
    clean: CLEAN,
    'a BOM and CRLF': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`,
    'CR alone, and none at the end': CLEAN.trim().replaceAll('\n', '\r'),
    'UTF-16 with tabs': Buffer.from(`\ufeff${CLEAN.replaceAll(';', '\t')}`, 'utf16le'),
    'big-endian UTF-16 without a BOM': Buffer.from(CLEAN, 'utf16le').swap16(),
    'Windows-1252': Buffer.from(CLEAN.replace('€', '\x80'), 'latin1'),
    commas: CLEAN.replaceAll(';', ','),
    'a sep= line': `sep=#\n${CLEAN.replaceAll(';', '#')}`,
    'a title with a stray quote': `Our "users, 2026;;;\n\n${CLEAN}`,
    'blank rows': `\n${CLEAN.replaceAll('\n', '\n;;;;;;\n\n  \n')}`,
    'other column names': CLEAN.replace(
      HEADER,
      'USER NAME;"e-mail";password;distributor;Reference;DEPARTMENT;language',
    ),
    'padded cells': CLEAN.replaceAll(';', ' ; '),
    'a trailing separator': CLEAN.replaceAll('\n', ';\n'),
    'decomposed accents': CLEAN.normalize('NFD'),
  }),
)('a file with %s gives the same users', async (_, content) => {
  const server = await testServer();
  expect(await importInto(server, content)).toMatchObject({ created: 2, problems: [] });
  expect(usersOf(server)).toEqual(EXPECTED);
  await server.ok('loginuser', { username: 'alice', password: 'pässword 1' });
  expect(server.mail()).toEqual([]);
});

test.each([
  ['', 'no header line with Email'],
  [`username,email\na,${'x'.repeat(40_000_000)}`, 'Line 2 is longer than the limit of 4,000,000 characters'],
  [`username,email\na,"${'x\n'.repeat(5_000_000)}`, 'Near line 2, a quotation mark is not closed'],
  ['UserName;Mobile\na;1', 'no header line with Email'],
  ['username,email,E-Mail\n', 'email and E-Mail mean the same'],
  ['username,email\na,a@example.com\n"b,secret\nc,c@example.com', 'Near line 3, a quotation mark'],
  [Buffer.from('504b030414000000', 'hex'), 'workbook'],
  [
    Buffer.concat([
      Buffer.from('username,email,department\na,a@example.com,ü\nb,b@example.com,'),
      Buffer.from('ü', 'latin1'),
    ]),
    'mixes UTF-8',
  ],
])('a file that cannot be read says why: %#', async (content, cause) => {
  await expect(importInto(await testServer(), content)).rejects.toThrow(cause);
});

test('a row updates a user, but not their status, nor what it leaves empty', async () => {
  const server = await testServer();
  await server.register('alice', { department: 'Sales', reference: 'r' });
  await server.register('bob');
  const file =
    'email,Language,authid,username,password,Mobile\n,de,a-1,ALICE, new password ,1\nbob@example.com,,,bob\ncarol@example.com\n';
  const before = contentsOf(server.db);
  const preview = await importInto(server, file, { dryRun: true });
  expect(preview).toMatchObject({
    created: 1,
    updated: 1,
    unchanged: 1,
    notes: expect.arrayContaining([expect.stringContaining('Mobile')]),
  });
  expect(contentsOf(server.db)).toEqual(before);
  expect(await importInto(server, file)).toEqual(preview);
  expect(usersOf(server)).toMatchObject([
    {
      username: 'alice',
      email: 'alice@example.com',
      department: 'Sales',
      reference: 'r',
      language: 'de',
      status: 'inactive',
    },
    { username: 'bob' },
    { username: '$TDRS-1003', status: 'activated' },
  ]);
  expect(await server.code('loginuser', { authid: 'a-1', password: ' new password ' })).toBe(-30102);
  expect(server.mail()).toHaveLength(2);
  await server.ok('sendpassword', { username: '$TDRS-1003' });
});

test('one bad row imports nothing, and each is reported with its line and column', async () => {
  const server = await testServer();
  await server.acme.register('stranger');
  const rows = [
    'good;good@example.com',
    'stranger;s@example.com',
    'a b;nowhere;hunter2',
    '',
    'GOOD;Good@example.com',
    'c;c@example.com;;;;"two\nlines"',
    'd;d@example.com;;;;R;D;de',
  ];
  writeFileSync(join(server.folder, 'users.csv'), ['Title', HEADER, ...rows].join('\r\n'));
  const before = contentsOf(server.db);
  const { status, stderr } = await tdrs(server.folder, ['import', 'users.csv']);
  expect(status).toBe(1);
  expect(stderr.match(/^Line \d+, column \w+/gm).map((place) => place.replace(/Line |, column/g, ''))).toEqual([
    '4 UserName',
    '5 UserName',
    '5 Email',
    '5 Password',
    '7 UserName',
    '7 Email',
    '8 Department',
    '10 8',
  ]);
  expect(stderr).toMatch(/another provider's[\s\S]*Line 3 has the same value[\s\S]*Nothing was imported/);
  expect(stderr).not.toContain('hunter2');
  expect(contentsOf(server.db)).toEqual(before);
});

test('the executable imports for a named provider while the server runs', async () => {
  const server = await testServer();
  const run = (...options) => tdrs(server.folder, ['import', '-', '--provider', 'acme', ...options], { input: CLEAN });
  expect((await run('--dry-run')).stdout).toContain('Nothing was changed');
  expect((await run()).stdout).toBe('2 users of ACME created, 0 updated, 0 unchanged.\n');
  await server.acme.ok('loginuser', { username: 'alice', password: 'pässword 1' });
});

test('exported cells stay text in a spreadsheet, hold no secret, and import back unchanged', async () => {
  const [server, copy] = [await testServer(), await testServer()];
  const departments = ['=1+1', '+49 30', '-x', '@cmd', "'=kept", "'plain", 'a;=b', 'Büro "x", y', "X'c3bc'"];
  for (const [n, department] of departments.entries())
    await server.member(`-user${n}`, { department, reference: department, authid: `a${n}` });
  await tdrs(server.folder, ['export', 'out.csv', '--format', 'csv']);
  const text = readFileSync(join(server.folder, 'out.csv'), 'utf8');
  expect(
    parse(text, { bom: true })
      .flat()
      .filter((cell) => /^[=+\-@]/.test(cell)),
  ).toEqual([]);
  expect(text).not.toMatch(new RegExp(`argon2|${PASSWORD}`));
  expect(await importInto(server, text)).toMatchObject({
    unchanged: 9,
    updated: 0,
    notes: ['These columns were left out: Distributor.'],
  });
  await importInto(copy, text);
  expect(usersOf(copy)).toEqual(usersOf(server));
});

test.each([
  ['a;a@example.com;"abcdefgh\nb;b@example.com;\nc;c@example.com;abcdefgh"', 2, 'Password'],
  ['a;a@example.com;;"\nb;b@example.com;;"', 2, 'Distributor'],
  ['a;a@example.com;;;;;\nb;b@example.com;abcdefgh;ijk;;;;', 3, '8'],
])('cells that have slipped or swallowed rows are refused: %#', async (rows, line, column) => {
  expect((await importInto(await testServer(), `${HEADER}\n${rows}\n`)).problems).toMatchObject([{ line, column }]);
});

test("a padded row says nothing about another row's password", async () => {
  const server = await testServer();
  await importInto(
    server,
    'username;email;password;department\na; a@example.com ; padded one ; "R ""1"""\nb;b@example.com; spaces kept ;\n',
  );
  expect((await server.ok('loginuser', { username: 'a', password: 'padded one' })).userdata.department).toBe('R "1"');
  await server.ok('loginuser', { username: 'b', password: ' spaces kept ' });
});
