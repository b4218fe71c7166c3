import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { signedIn } from '../support/console.ts';
import { importInto, problemsOf } from '../support/csv.ts';
import { testServer } from '../support/server.ts';

const usersOf = ({ db }) =>
  db
    .all("SELECT username, email, department, status, datetime(created_at / 1000, 'unixepoch') AS at FROM users")
    .map((user) =>
      Object.values(user)
        .join('|')
        .replace(/\$TDRS-\d+/, '$'),
    );

test.each([
  [
    'Microsoft 365',
    'Block credential,Department,Display name,User principal name,When created\nTrue,Büro,A,a@example.com,2020-02-03 04:05:06Z',
    '$',
  ],
  [
    'Entra ID',
    'userPrincipalName,displayName,mail,department,accountEnabled,createdDateTime\nx@t.example,A,a@example.com,Büro,False,2020-02-03T05:05:06+01:00',
    '$',
  ],
  [
    "Entra ID's template",
    'version:v1.0\nName [displayName] Required,User name [userPrincipalName] Required,Block sign in (Yes/No) [accountEnabled] Required,Department [department],Created\nA,a@example.com,Yes,Büro,20200203040506Z',
    '$',
  ],
  [
    'Google Workspace',
    'First Name [Required],Email Address [Required],Password [Required],Status [READ ONLY],Recovery Email,Department,Creation Time\nA,a@example.com,****,Suspended,r@example.com,Büro,2020/02/03 04:05:06',
    '$',
  ],
  [
    'csvde',
    `DN,whenCreated,department,userAccountControl,sAMAccountName,userPrincipalName,mail\n"CN=A,DC=t",20200203040506.0Z,X'42c3bc726f',514,a,x@t.example,a@example.com`,
    'a',
  ],
  [
    'PowerShell',
    '#TYPE Selected.Microsoft.ActiveDirectory.Management.ADUser\n"SamAccountName","EmailAddress","Enabled","Department","Created"\n"a","a@example.com","False","Büro","02/03/2020 4:05:06 AM"',
    'a',
    { dateOrder: 'mdy' },
  ],
  [
    'a German spreadsheet',
    'Benutzername;E-Mail-Adresse;Abteilung;Status;Erstellt am;Anschrift\na;\u200ba@example.com;Büro;gesperrt;03.02.2020 04:05:06;"1 Main St\nSpringfield; IL"',
    'a',
  ],
  [
    'a program that nobody knows',
    'Who,Where,Email,Unit,State,Since\na,a@example.com,old@example.com,Büro,disabled,2020-02-03 04:05:06',
    'a',
    { map: Object.entries({ who: 'UserName', Where: 'email', Unit: 'Department', State: 'Status', Since: 'Created' }) },
  ],
])('a file of %s is understood', async (_, content, name, options) => {
  const server = await testServer();
  expect(problemsOf(await importInto(server, content, options))).toEqual([]);
  expect(usersOf(server)).toEqual([`${name}|a@example.com|Büro|disabled|2020-02-03 04:05:06`]);
  expect(await importInto(server, content, options)).toMatchObject({ unchanged: 1 });
});

test.each([
  ['windows-1251', 'Отдел'],
  ['windows-1250', 'Dział sprzedaży'],
  ['windows-1250', 'Księgowość'],
  ['windows-1250', 'Zarząd'],
  ['windows-1250', 'Łódź'],
  ['windows-1250', 'Účetní oddělení'],
  ['windows-1254', 'Satış Müdürlüğü'],
  ['windows-1253', 'Πωλήσεις'],
  ['cp850', 'Büro Köln'],
  ['macintosh', 'Büro Geschäft'],
  ['shift_jis', '営業部'],
])('text in %s is refused until its encoding is named', async (encoding, department) => {
  const server = await testServer();
  const bytes = iconv.encode(`Email;Department\na@example.com;${department}\n`, encoding);
  await expect(importInto(server, bytes)).rejects.toThrow('--encoding');
  await importInto(server, bytes, { encoding });
  expect(server.db.value('SELECT department FROM users')).toBe(department);
});

test('Western text in Windows-1252 needs no name', async () => {
  const department = 'Größe, coração, Þýðing, d’Œuvre, ¿qué?, töö, 5 m³, Škoda, à Zürich';
  const server = await testServer();
  const bytes = iconv.encode(`Email;Department\na@example.com;${department}\n`, 'windows-1252');
  expect((await importInto(server, bytes)).notes[0]).toContain('which gives "Größe, coração');
  expect(server.db.value('SELECT department FROM users')).toBe(department);
});

test('dates with slashes are read only where the column, or the operator, gives their order', async () => {
  const server = await testServer();
  const days = async (dates, options) => {
    const file = `Key;ValidUntil\n${dates.map((date, n) => `K${n};${date}`).join('\n')}`;
    const report = await importInto(server, file, { dryRun: true, ...options });
    return [...report.preview.flatMap(({ changes }) => changes[1]?.to ?? []), ...problemsOf(report)];
  };
  expect(await days(['01/02/2027', '31/12/2027', '1.3.2027'])).toEqual(['2027-02-01', '2027-12-31', '2027-03-01']);
  expect(await days(['01/02/2027', '12/31/2027'])).toEqual(['2027-01-02', '2027-12-31']);
  expect(await days(['01/02/2027'], { dateOrder: 'dmy' })).toEqual(['2027-02-01']);
  await expect(days(['01/01/2027', '01/02/2027'])).rejects.toThrow(/line 3 can be read both ways.*--date-order/);
  await expect(days(['13/01/2027', '01/13/2027'])).rejects.toThrow('line 2 has the day first, and line 3 the month');
  expect(await days(['30.02.2027', '31.12.27'])).toEqual(Array(2).fill(expect.stringContaining('a real day')));
});

test('the status of an existing user changes only when asked, and generated names come along', async () => {
  const server = await testServer({ settings: { USE_EMAIL_AS_REFERENCE: true } });
  const file = (...statuses) =>
    `UserName;Email;Status\n${statuses.map((status, n) => `${n ? `$TDRS-${1000 + n}` : ''};u${n}@example.com;${status}`).join('\n')}`;
  const statuses = () => server.db.all('SELECT status FROM users').map(({ status }) => status);
  const all = ['activated', 'inactive', 'disabled', 'todelete'];
  await importInto(server, file(...all));
  expect((await importInto(server, file(...all.toReversed()))).notes).toEqual([
    expect.stringMatching(/^4 rows .*--update-status/),
  ]);
  expect(statuses()).toEqual(all);
  await importInto(server, file(...all.toReversed()), { updateStatus: true });
  expect(statuses()).toEqual(all.toReversed());
  expect(server.mail()).toEqual([]);

  await importInto(server, 'UserName;Email\n$TDRS-1007;late@example.com');
  await server.ok('removeuser', { username: '$TDRS-1007' });
  for (const n of [1, 2]) await server.register('$', { useremail: `new${n}@example.com` });
  expect(server.db.all('SELECT username FROM users').map(({ username }) => username.slice(6))).toEqual([
    '1004',
    '1001',
    '1002',
    '1003',
    '1008',
    '1009',
  ]);
});

test('an invisible character is named, and so is a mistyped --map', async () => {
  const server = await testServer();
  expect(problemsOf(await importInto(server, 'UserName;Email\na\u200bb;a\u00a0b@example.com'))).toEqual([
    expect.stringContaining('U+200B at position 2'),
    expect.stringContaining('U+00A0 at position 2'),
  ]);
  await expect(importInto(server, 'Email;Unit\n', { map: [['Unti', 'Department']] })).rejects.toThrow(
    'Did you mean Unit?',
  );
  await expect(importInto(server, 'Email;Unit\n', { map: [['Unit', 'Departmnt']] })).rejects.toThrow(
    'mean Department?',
  );
});

test("the console's preview takes the encoding and the columns, and imports what it showed", async () => {
  const server = await testServer();
  const admin = await signedIn(server);
  const file = new File([iconv.encode('Почта;Отдел\na@example.com;Продажи', 'windows-1251')], 'users.csv');
  let page = await admin.postAndWait('/admin/data/import', { file });
  const again = async (fields) => {
    const upload = /name="upload" value="(.*?)"/.exec(page.html)[1];
    page = await admin.postAndWait(fields ? '/admin/data/import' : '/admin/data/import/confirm', { upload, ...fields });
  };
  expect(page.html).toContain('does not look like Windows-1252');
  const encoding = 'windows-1251';
  await again({ encoding });
  expect(page.html).toMatch(/no header line with Email.*name="heading1" value="Отдел"/s);
  await again({
    encoding,
    shownEncoding: encoding,
    heading0: 'Почта',
    column0: 'Email',
    heading1: 'Отдел',
    column1: 'Department',
  });
  expect(page.html).toContain('Import 1 user');
  await again();
  expect(usersOf(server)[0]).toMatch(/^\$\|a@example.com\|Продажи/);
});

test('the notes say who is invited, and that the mail is held', async () => {
  const file = 'UserName;Email;Password\nalice;alice@example.com;correct-horse\nbobby;bob@example.com;';
  expect((await importInto(await testServer(), file, { invite: true })).notes).toEqual([
    '1 row (line 2): the new user has a password, and is not invited.',
    '1 row (line 3): the user is invited by mail. It is held, because no mail server is set up.',
  ]);
});

test('users without a name are invited only where they can log in by address', async () => {
  const [server, file] = [await testServer(), 'Email;Password\na@example.com;\nb@example.com;{winter}-is-coming-2027'];
  const { problems } = await importInto(server, file, { invite: true });
  expect(problems).toMatchObject([{ line: 2, message: expect.stringContaining('USE_EMAIL_AS_REFERENCE') }]);
  expect((await importInto(server, file)).notes.join()).toMatch(/2 rows .* USE_EMAIL_AS_REFERENCE/);
  expect((await importInto(server, file, { invite: true })).notes.join()).toContain('exists, and is not invited');
});

test('only active users are invited', async () => {
  const server = await testServer();
  const rows = ['active', 'disabled', 'inactive'].map((status) => `${status};${status}@example.com;${status}`);
  const report = await importInto(server, ['UserName;Email;Status', ...rows].join('\n'), { invite: true });
  expect(report).toMatchObject({ created: 3, problems: [] });
  expect(report.notes.join()).toMatch(/2 rows [^:]*: the user is not active, and is not invited/);
  expect(server.mail().map(({ recipient }) => recipient)).toEqual(['active@example.com']);
});
