import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { importInto } from '../support/csv.ts';
import { contentsOf, testServer } from '../support/server.ts';
import { CLEAN, HEADER } from '../support/user-list.ts';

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
    'a heading of two lines': CLEAN.replace(HEADER, `${HEADER};"Phone\n(work)"`),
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

test('exported cells stay text in a spreadsheet, hold no secret, and import back unchanged', async () => {
  const [server, copy] = [await testServer(), await testServer()];
  const departments = ['=1+1', '+49 30', '-x', '@cmd', "'=kept", "'plain", 'a;=b', 'Büro "x", y', "X'c3bc'"];
  for (const [n, department] of departments.entries())
    await server.member(`-user${n}`, { department, reference: department, authid: `a${n}` });
  const { html: text } = await (await signedIn(server)).post('/admin/data/export?format=csv');
  expect(
    parse(text, { bom: true })
      .flat()
      .filter((cell) => /^[=+\-@]/.test(cell)),
  ).toEqual([]);
  expect(text).not.toMatch(new RegExp(`argon2|${PASSWORD}`));
  expect(await importInto(server, text)).toMatchObject({
    unchanged: 9,
    updated: 0,
    notes: [],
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

test('a quoted cell may hold prose with commas and an address', async () => {
  const file =
    'Name,Email,Notes\nAl,al@example.com,"Invoices to:\nJo, accounts@example.com, ext 4"\nBo,bo@example.com,';
  expect(await importInto(await testServer(), file)).toMatchObject({ created: 2, problems: [] });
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
