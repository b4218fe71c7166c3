// In a browser, on the executable: an operator's first day, an admin who slips, a call at the desk, and month end.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TOTP } from 'otpauth';
import { expect } from 'vitest';
import { DAY } from '../rules/observe.ts';
import { apiOf, PASSWORD } from '../support/api.ts';
import { expectNoSidewaysScrolling, personAt, SCREEN_SIZES } from '../support/browser.ts';
import { createAdmin } from '../support/console.ts';
import { importInto } from '../support/csv.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';
import { freePort } from '../support/port.ts';
import { smtpSink } from '../support/smtp.ts';
import { shopServer } from '../support/world.ts';
import { tradeForAYear } from './shop-year.ts';

const onEach = (name, story) => slowTest.each(SCREEN_SIZES)(`${name}, on a %s`, { timeout: 240_000 }, story);

/** Fills a database in this process, and hands it to the executable. */
async function deskWith(fill, device, options, story) {
  const source = await shopServer({ settings: { RegNameComplexity: 'printable-unicode' } });
  const filled = await fill(source);
  await createAdmin(source, 'anna');
  await source.stop();
  const server = await serve(source.folder);
  const person = await personAt(server.url, device, options, story);
  await person.signIn('anna', PASSWORD);
  return { server, filled, ...person };
}

onEach('the first day needs no manual', async (device, options) => {
  const [folder, sink] = [temporaryFolder(), await smtpSink()];
  await tdrs(folder, ['init', '--provider', 'ACME']);
  const file = join(folder, 'tdrs.toml');
  const edit = (from, to) => writeFileSync(file, readFileSync(file, 'utf8').replace(from, to));
  edit('127.0.0.1:8080"\n', `127.0.0.1:${await freePort()}"\n`);
  const server = await serve(folder);
  const { page, follow, press, fill, see } = await personAt(server.url, device, options, 'first');
  await page.goto(/http\S+setup\S+/.exec(server.output.stdout)[0]);
  for (const [label, text] of Object.entries({ Name: 'root', Password: PASSWORD, 'Password again': PASSWORD }))
    await fill(label, text);
  await page.keyboard.press('Enter');
  await see('First steps: 0 of 7 done');

  /** Writes the lines that the open step shows, with this machine's values in the place of the examples. */
  async function followLines(change = (lines) => lines) {
    const [table, ...lines] = (await page.locator('details[open] .snippet').innerText()).split('\n');
    const text = readFileSync(file, 'utf8');
    const keys = change(lines.join('\n'));
    writeFileSync(
      file,
      text.includes(`\n${table}\n`)
        ? text.replace(`\n${table}\n`, `\n${table}\n${keys}\n`)
        : `${text}\n${table}\n${keys}\n`,
    );
  }
  async function reload(shown) {
    await press(/^Reload/);
    await see(shown);
    await follow('Go to the overview');
  }
  await followLines();
  await reload('name in [providers.ACME]');
  await followLines((lines) => lines.replace('https://', ''));
  await press('Reload the settings');
  await see(/keeps its old settings.*public_url/);
  edit('"reg.example.com"', '"https://reg.example.com"');
  await reload('public_url in [server]');
  await followLines(() => `host = "127.0.0.1"\nport = ${sink.table.port}\nsecurity = "none"`);
  await reload('host in [smtp]');
  if (device === 'desktop') {
    await follow('Send a test message');
    await fill(/^To$/, 'you@example.com');
    await page.keyboard.press('Enter');
    await see('Delivered');
  } else await tdrs(folder, ['mail', 'test', 'you@example.com']);
  expect((await tdrs(folder, ['call', 'searchuser'])).status).toBe(0);
  await page.goto('/admin');
  await see('3 of 7 done');

  const salt = /^APIChecksumSalt = "(.*)"/m.exec(readFileSync(file, 'utf8'))[1];
  await apiOf(() => server.url, { salt }).register('alice');
  await page.reload();
  await followLines((lines) => lines.replace('"scp"', '"/bin/cp"').replace(/backup@[^"]*/, temporaryFolder()));
  await reload('command in [backup]');
  await follow('Go to the backups');
  await press('Back up now');
  await expect.poll(() => page.goto('/admin').then(() => page.getByText('5 of 7 done').count())).toBe(1);
  edit('\nto = []', '');
  await followLines();
  await reload('to in [alerts]');
  await see('6 of 7 done');
  await follow('Set it up');
  await fill(/^Code$/, new TOTP({ secret: await page.locator('main code').innerText() }).generate());
  await press('Set up');
  await follow('I have saved them');
  await see('Latest changes');
  expect(await page.getByText('First steps').count()).toBe(0);
});

async function addCustomers(server) {
  const rows = Array.from(
    { length: 120 },
    (_, n) => `user${n};user${n}@example.com;${n < 30 ? 'Vertrieb' : 'Technik'}`,
  );
  const caller =
    'Jürgen.Müller-Lüdenscheidt;juergen.mueller-luedenscheidt@stadtwerke-beispielhausen.example;Außendienst';
  await importInto(server, ['UserName;Email;Department', caller, ...rows].join('\n'));
  await importInto(
    server,
    'Key;Owner;Type;Features;Limit;ValidUntil;Seats\nTDRS-4711-0815-2026;Jürgen.Müller-Lüdenscheidt;monthly;Professional;11;2090-01-28;Jürgen.Müller-Lüdenscheidt',
  );
  await server.ok('registerdevice', { userid: 1, name: 'Dienstlaptop', platform: 'windows', version: '4.1.2' });
  await server.ok('deactivateuser', { username: 'user119' });
}

onEach('a slip is cheap', async (device, options) => {
  const { server, page, follow, press, fill, tick, find, see } = await deskWith(addCustomers, device, options, 'slip');
  const statusOf = async (username) => (await server.ok('searchuser', { username })).userlist.user[0].status;
  const departmentField = page.getByRole('textbox', { name: 'Department' });
  await follow(/^Users$/);
  await departmentField.fill('Vertrieb');
  await press('Disable');
  await see('Tick some users');

  for (const name of ['user118', 'user117']) await tick(`Tick ${name}`);
  await press('Next page');
  await tick('Tick user50');
  await see('2 on other pages');
  await press('First page');
  await page.getByLabel('Tick user117').uncheck();
  await press(/^User$/);
  await press('Disable');
  await see('They are user50 and user118.');
  await follow('Cancel');
  await see('2 ticked');

  await departmentField.fill('vertr');
  await press('Search');
  await see('No department is called');
  await follow('Vertrieb');
  await tick('Take all 30 who match instead');
  await press('Disable');
  await see('all who match the department “Vertrieb”');
  await press('Disable 30 users');
  await see('You disabled 30 users');
  await server.ok('disableuser', { username: 'user7' });
  await press('Undo');
  await see('29 done, and 1 skipped');
  await page.getByRole('link', { name: 'user7', exact: true }).waitFor();
  expect([await statusOf('user7'), await statusOf('user8')]).toEqual(['disabled', 'activated']);

  await page.goto('/admin/users/2/edit');
  await fill('Language', 'Deutsch');
  await fill('Department', 'Typo');
  await press('Save');
  await see('The language must be');
  await fill('Language', 'de');
  await press('Save');
  await see('You changed the department and language of user0');
  await press('Undo');
  await see('This was an Undo');
  expect(await server.user('user0')).toMatchObject({ department: 'Vertrieb', language: 'en' });

  await find('4711 0815');
  await follow('TDRS-4711');
  for (const [seats, day] of [
    ['', '2090-02-28'],
    ['5', '2090-03-28'],
  ]) {
    await follow('Renew');
    await fill('Seats to add', seats);
    if (seats) await see('A month, until');
    await page.keyboard.press('Enter');
    if (seats) await see('Nothing is saved yet');
    await press('Confirm');
    await page.getByText(`and ends on ${day}`).waitFor();
  }
  await fill('Usernames or addresses', Array.from({ length: 30 }, (_, n) => `user${30 + n}`).join());
  await press('Give them seats');
  await see('Only 15 fit');

  await page.goto('/admin/users/121');
  await follow('New licence');
  await see('the account of user119 is not activated');
  await tick('Activate user119 now');
  await press('Create licence');
  await see('It has no features');
  await tick('Professional');
  // A slow line: the first form arrives, and its answer does not.
  await page.route(
    '**/licenses/new*',
    (route) => route.fetch({ maxRedirects: 0 }).then(() => route.fulfill({ status: 204 })),
    { times: 1 },
  );
  await Promise.all([
    page.waitForResponse('**/licenses/new*'),
    page.getByRole('button', { name: 'Confirm' }).first().click({ noWaitAfter: true }),
  ]);
  await page.locator('form[aria-busy]').waitFor({ state: 'detached' });
  await press('Confirm');
  await see('1 of 1');
  expect((await server.ok('getlicensedata', { username: 'user119' })).licensedata.license).toHaveLength(2);
});

function brokenWords(names) {
  return names.flatMap(({ firstChild: text }) =>
    [...text.data.matchAll(/[^ -]+/g)].flatMap(({ 0: word, index }) => {
      const range = new Range();
      range.setStart(text, index);
      range.setEnd(text, index + word.length);
      return range.getClientRects().length > 1 ? word : [];
    }),
  );
}

onEach('a caller gets a password, with no sideways scrolling', async (device, options) => {
  const { server, page, follow, press, find, see } = await deskWith(addCustomers, device, options, 'call');
  const look = (text) => see(text).then(() => expectNoSidewaysScrolling(page));
  for (const said of ['tdrs471108152026', 'TDRS 4711 0815 2026', 'Muller', 'luedenscheidt juergen']) {
    await find(said);
    await look('TDRS-4711-0815-2026');
  }
  for (let count = 0; count < 10; count++) await server.call('loginuser', { userid: 1, password: 'wrong' });
  await follow('Jürgen.Müller');
  await look('Cannot log in: they have no password');
  await press('Send a password link');
  await look('They were sent a mail');
  await page.goto('/admin/system/history?user=1');
  await look(/^User password sent./);
  expect(await page.locator('.name:visible').evaluateAll(brokenWords)).toEqual([]);
  await follow(/^Users$/);
  await look('121 users');
});

onEach('month end takes a few looks', async (device, options) => {
  const trade = (server) => {
    server.clock.advance(-364 * DAY);
    return tradeForAYear(server, 3);
  };
  const { filled: books, page, follow, press, fill, download, see } = await deskWith(trade, device, options, 'month');
  const { month, end, lastDay, customers } = books.at(-2);
  const paid = end.filter((it) => it.state === 'running' && !(it.lastDay < lastDay));
  await follow('Reports');
  await see('Open: as of');
  await page.getByLabel('Month', { exact: true }).selectOption(month);
  await press('Show');
  await see('Closed');
  await expectNoSidewaysScrolling(page);
  const stats = (await page.locator('.stat').allInnerTexts()).map((text) => text.replace(/\s+/g, ' '));
  expect(stats).toEqual(expect.arrayContaining([`Paid licences ${paid.length}`, `Users ${customers.length}`]));
  expect(await page.locator('.chart').first().locator('rect').count()).toBe(books.length - 1);
  expect(await download('or with semicolons')).toMatch(new RegExp(`Month;Distributor;Figure.*\n${month};`));
  await follow(/^Paid licences/);
  await see(`${paid.length} licences`);
  await page.goto('/admin/reports?month=2020-01');
  await see('There are no figures');

  await follow(/^Devices$/);
  await see('By version');
  await fill('Version', '4.1');
  await page.keyboard.press('Enter');
  await page.waitForURL(/version=4.1/);
  await see('4.1.2');
  expect(await page.getByText('4.10.0').count()).toBe(0);
  await page.goto('/admin/system/history');
  await see('Licence changed');
});
