import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { personAt, SCREEN_SIZES } from '../support/browser.ts';
import { createAdmin, fieldsIn, signedIn } from '../support/console.ts';
import { exported, importInto, problemsOf, recordsIn, skippedText } from '../support/csv.ts';
import { tdrs } from '../support/executable.ts';
import { slowTest } from '../support/needs.ts';
import { testServer } from '../support/server.ts';

const SKIP = { skipBadRows: true, wantsSkipped: true };
const STAFF = `Login;Mail;Password;Floor
alice;alice@example.com;a first password;1
room7;;the door code 77;2
bob;bob@example.com;;3`;
const namesIn = (server) => recordsIn(exported(server, 'users')).map(({ UserName }) => UserName);

async function withFile(name, content) {
  const server = await testServer();
  writeFileSync(join(server.folder, name), content);
  return { server, run: (line) => tdrs(server.folder, line.split(' ')), path: (file) => join(server.folder, file) };
}

test('the rest comes in only when asked, and the skipped rows once they are corrected', async () => {
  const { server, run, path } = await withFile('staff.csv', STAFF);
  expect(await run('import staff.csv')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Line 3, column Mail: The address is empty.*--skip-bad-rows/),
  });
  expect(await run('import staff.csv --skip-bad-rows --dry-run')).toMatchObject({
    status: 3,
    stdout: expect.stringMatching(/0 existing passwords would be replaced.*\n1 bad row would be skipped/),
  });
  expect(namesIn(server)).toEqual([]);

  const { status, stdout, stderr } = await run('import staff.csv --skip-bad-rows --skipped left.csv');
  expect([status, namesIn(server)]).toEqual([3, ['alice', 'bob']]);
  expect(stdout + stderr).not.toContain('door code');
  expect(statSync(path('left.csv')).mode & 0o777).toBe(0o600);
  const left = readFileSync(path('left.csv'), 'utf8');
  expect(recordsIn(left)).toEqual([
    {
      Login: 'room7',
      Mail: '',
      Password: 'the door code 77',
      Floor: '2',
      SkippedBecause: 'Line 3, column Mail: The address is empty, and a user needs one.',
    },
  ]);
  writeFileSync(path('left.csv'), left.replace('room7;', 'room7;room7@example.com'));
  expect(await run('import left.csv --skip-bad-rows --skipped again.csv')).toMatchObject({ status: 0 });
  expect(existsSync(path('again.csv'))).toBe(false);
  await server.ok('loginuser', { username: 'room7', password: 'the door code 77' });
});

test.each([
  ['--skipped left.csv', 'goes with --skip-bad-rows'],
  ['--skip-bad-rows --skipped staff.csv', 'staff.csv'],
  ['--skip-bad-rows --skipped nowhere/left.csv', 'cannot be written'],
  ['--skip-bad-rows --skipped -', 'may hold passwords'],
])('import %s stops before anything is written', async (options, cause) => {
  const { server, run, path } = await withFile('staff.csv', STAFF);
  const { status, stderr } = await run(`import staff.csv ${options}`);
  expect([status > 0 && status !== 3, stderr]).toEqual([true, expect.stringContaining(cause)]);
  expect([namesIn(server), readFileSync(path('staff.csv'), 'utf8')]).toEqual([[], STAFF]);
});

test('a dry run keeps the corrections in a file of skipped rows, and no run replaces another file', async () => {
  const { run, path } = await withFile('staff.csv', `${STAFF}\nroom8;;;2`);
  await run('import staff.csv --skip-bad-rows --skipped left.csv');
  const corrected = readFileSync(path('left.csv'), 'utf8').replace('room7;', 'room7;room7@example.com');
  writeFileSync(path('left.csv'), corrected);
  const again = 'import left.csv --skip-bad-rows --skipped left.csv';
  expect((await run(`${again} --dry-run`)).stderr).toContain('left as it is');
  expect(readFileSync(path('left.csv'), 'utf8')).toBe(corrected);
  expect((await run(again)).stdout).toContain('1 user of TDRS created');
  expect(recordsIn(readFileSync(path('left.csv'), 'utf8'))).toMatchObject([{ Login: 'room8' }]);
  writeFileSync(path('notes.txt'), 'Remember the column SkippedBecause\n');
  expect((await run('import staff.csv --skip-bad-rows --skipped notes.txt')).stderr).toContain('left alone');
});

test('a row that cannot be read still conflicts, or it would take over its rival once it is corrected', async () => {
  const server = await testServer();
  const file = 'UserName,Email,Department\nsam,a@example.com,Sales\nsam,b@example.com,Sales, North';
  expect(await importInto(server, file, SKIP)).toMatchObject({ created: 0, badRows: 2 });
});

test('licences behind a stray quotation mark are not skipped unseen', async () => {
  const file = 'Key,Type,Limit,Contract\nA,yearly,1,"5 inch\nB,yearly,1,\nC,yearly,1,3 inch"\nD,yearly,1,';
  await expect(importInto(await testServer(), file, SKIP)).rejects.toThrow('In line 2, a quotation mark runs on');
});

test('a skipped licence without a key is not lost when its correction makes it the twin of another', async () => {
  const server = await testServer();
  await server.member('alice');
  const report = await importInto(server, 'Key,Owner,Features\n,alice,8\n,alcie,8', SKIP);
  const corrected = skippedText(report).replace('alcie', 'alice');
  expect(problemsOf(await importInto(server, corrected))).toEqual([expect.stringContaining('give it a key')]);
  expect(await importInto(server, corrected.replace(',alice', 'SECOND,alice'))).toMatchObject({ created: 1 });
});

test('rows that conflict are all skipped, in either order', async () => {
  const rows = [
    'jo1;jo@example.com;',
    'jo2;JO@example.com;',
    'pat;pat@example.com;7',
    'PAT;p@example.com;',
    'kim;kim@example.com;7',
    'lee;lee@example.com;',
  ];
  for (const order of [rows, rows.toReversed()]) {
    const server = await testServer({ settings: { UserEmailUnique: true } });
    const report = await importInto(server, ['UserName;Email;Reference', ...order].join('\n'), SKIP);
    expect([report.badRows, namesIn(server)]).toEqual([5, ['lee']]);
    expect(await importInto(server, skippedText(report), SKIP)).toMatchObject({ badRows: 5, created: 0 });
  }
});

test('the result names each paid licence that is skipped', async () => {
  const keys = Array.from({ length: 250 }, (_, n) => `PAID-${n}`);
  const rows = ['GOOD;;8;', 'FREE;gone;3;WAHR', ';gone;8;', ...keys.map((key) => `${key};gone;8;`)];
  const { run } = await withFile('licenses.csv', ['Key;Owner;Features;IssuedFree', ...rows].join('\n'));
  const { status, stdout } = await run('import licenses.csv --skip-bad-rows');
  expect([status, stdout]).toEqual([3, expect.stringContaining('1 licence of TDRS created')]);
  expect([...stdout.matchAll(/^A paid licence is left out: (.*), owned by gone/gm)].map(([, key]) => key)).toEqual([
    'no key',
    ...keys,
  ]);
});

test.each(['=1+2 is three', "'=1+2 is three", ' spaces around ', 'a;b,"c" and more', "'twas brillig"])(
  'the password [%s] survives two files of skipped rows, and is no formula in them',
  async (password) => {
    const server = await testServer();
    const options = { ...SKIP, passwordsArePlain: true };
    let file = `UserName;Email;Password\nalice;nowhere;"${password.replaceAll('"', '""')}"`;
    for (let n = 0; n < 2; n++) file = skippedText(await importInto(server, file, options));
    expect(recordsIn(file)).toEqual([
      {
        UserName: 'alice',
        Email: 'nowhere',
        Password: expect.stringMatching(/^[^=]/),
        SkippedBecause: expect.any(String),
      },
    ]);
    await importInto(server, file.replace('nowhere', 'alice@example.com'), options);
    await server.ok('loginuser', { username: 'alice', password });
  },
);

test('the skipped rows are read with the same options as their file', async () => {
  const server = await testServer();
  const options = { ...SKIP, encoding: 'windows-1250', map: [['Poczta', 'Email']] };
  const file = iconv.encode('UserName,Poczta,Department\nala,nowhere,Księgowość', 'windows-1250');
  const left = skippedText(await importInto(server, file, options));
  await importInto(server, left.replace('nowhere', 'ala@example.com'), options);
  expect(await server.user('ala')).toMatchObject({ department: 'Księgowość' });
});

test('a row whose cells have slipped stays bad until it is put right', async () => {
  const server = await testServer();
  const file = 'UserName,Email,Department\nalice,alice@example.com,\nbob,bob@example.com,Sales, North';
  const left = skippedText(await importInto(server, file, SKIP));
  expect(problemsOf(await importInto(server, left))).toEqual([expect.stringContaining('more cells than the header')]);
  await importInto(server, left.replace('Sales, North', '"Sales, North"'));
  expect(await server.user('bob')).toMatchObject({ department: 'Sales, North' });
});

test('the console offers the skipped rows once, to that admin alone, and keeps no copy', async () => {
  const server = await testServer();
  const [admin, other] = [await signedIn(server), await signedIn(server, 'other')];
  const preview = await admin.postAndWait('/admin/data/import', {
    file: new File([STAFF], 'a.csv'),
    skipBadRows: 'on',
  });
  const { html } = await admin.postAndWait('/admin/data/import/confirm', { upload: fieldsIn(preview.html).upload });
  expect(namesIn(server)).toEqual(['alice', 'bob']);
  const [address] = /\/admin\/jobs\/[^"]*download=1/.exec(html);
  const files = readdirSync(server.folder, { recursive: true, withFileTypes: true }).filter((it) => it.isFile());
  const kept = files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1'));
  for (const text of [...kept, preview.html, html, JSON.stringify(server.logs), (await other.get(address)).html])
    expect(text).not.toContain('door code');
  expect(await admin.download(address)).toContain('room7;;the door code 77;2;');
  expect((await admin.get(address)).html).not.toContain('door code');
});

slowTest.each(SCREEN_SIZES)('an admin skips bad rows on a %s', { timeout: 120_000 }, async (device, options) => {
  const server = await testServer();
  await createAdmin(server, 'boss');
  const { page, signIn, see, press, download } = await personAt(server.url, device, options, 'skipping');
  await signIn('boss', PASSWORD);
  await page.goto('/admin/data/import');
  await see('Import users or licences');
  await page.getByLabel('CSV file').setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer: Buffer.from(STAFF) });
  await press('Preview');
  await see('The address is empty');
  await page.getByLabel('Skip bad rows').check();
  await press('Preview again');
  await see('0 existing passwords would be replaced');
  await press('Import 2 users, and skip 1');
  await see('You can download them once');
  expect(await download('Download the skipped rows')).toContain('room7');
  expect(namesIn(server)).toEqual(['alice', 'bob']);
});
