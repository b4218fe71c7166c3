// A support desk's tasks, each from the overview and within its number of actions.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { personAt, SCREEN_SIZES } from '../support/browser.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';

const names = Array.from({ length: 150 }, (_, n) => `user${n}`);

async function desk(device, options) {
  const folder = temporaryFolder();
  writeConfig(folder, { backup: { command: ['/bin/cp', '{file}', temporaryFolder()] } });
  await tdrs(folder, ['admin', 'add', 'anna'], { input: PASSWORD });
  const files = {
    'users.csv': [
      'UserName;Email;Department',
      ...names.map((name, n) => `${name};${name}@example.com;${n < 30 ? 'Sales' : 'Research'}`),
    ],
    'licenses.csv': [
      'Key;Owner;Type;Limit;ValidUntil;Contract',
      'TEAM-4711;user0;yearly;40;2090-03-31;=1+1',
      'LATE-1;user1;yearly;1;2090-04-01;',
      'EARLY-1;user2;yearly;1;2090-03-01;',
    ],
  };
  for (const [name, lines] of Object.entries(files)) {
    writeFileSync(join(folder, name), lines.join('\n'));
    expect((await tdrs(folder, ['import', name])).status).toBe(0);
  }
  const server = await serve(folder);
  const person = await personAt(server.url, device, options, 'support');
  await person.signIn('anna', PASSWORD);
  return { folder, server, person };
}

slowTest.each(SCREEN_SIZES)('a whole day on a %s', { timeout: 180_000 }, async (device, options) => {
  const { folder, server, person } = await desk(device, options);
  const { page, see } = person;
  let actions = 0;
  const act =
    (step) =>
    (...args) => {
      actions++;
      return step(...args);
    };
  const [follow, press, fill, tick, find, download] = ['follow', 'press', 'fill', 'tick', 'find', 'download'].map(
    (name) => act(person[name]),
  );
  const task = async (most, steps) => {
    await page.goto('/admin');
    actions = 0;
    await steps();
    expect(actions, page.url()).toBeLessThanOrEqual(most);
  };
  const openLicense = () => find('4711').then(() => follow('TEAM-4711'));
  const openResearch = () => find('research').then(() => follow('Open these users'));

  if (device === 'desktop') {
    await page.getByText('Latest changes').waitFor();
    await page.keyboard.press('/');
    expect(await page.evaluate('document.activeElement.id')).toBe('finder');
  }
  await task(2, () => find('esearc').then(() => see('120 users')));
  await task(2, () => openLicense().then(() => see('0 of 40')));

  for (const [button, status] of [
    ['Disable', 'disabled'],
    ['Enable', 'activated'],
    ['Send a password link', 'activated'],
  ]) {
    await task(7, async () => {
      await openResearch();
      await tick('Take all 120 who match instead');
      if (status === 'disabled') await see('Download CSV');
      await press(button);
      if (button.startsWith('Send')) await fill('Type 120 to confirm', '120').then(() => see('cannot be undone'));
      await press(/120 users$/);
      await page.getByText('120 done, and 0 skipped').waitFor();
    });
    expect((await server.ok('searchuser', { username: 'user149' })).userlist.user[0].status).toBe(status);
  }
  await task(7, async () => {
    await openResearch();
    await tick('Take all 120 who match instead');
    await press('Move');
    await act(() => page.getByLabel('New provider').selectOption('ACME'))();
    await press('Move 120 users');
    await see('120 done');
  });

  await task(6, async () => {
    await openLicense();
    await fill('Usernames or addresses', [...names.slice(0, 30), 'nobody'].join('\n'));
    await press('Give them seats');
    await see('more than one: nobody');
    await press('Give a seat to 30 users');
    await page.getByText('30 done').waitFor();
  });

  await task(5, async () => {
    await follow(/^Licences$/);
    await fill('Ends from', '2090-03-01');
    await fill('Ends until', '2090-03-31');
    await press('Search');
    await see('2 licences');
    const rows = (await download('Download CSV')).trim().split(/\r?\n/).slice(1);
    expect(rows).toEqual([expect.stringMatching(/^EARLY-1,/), expect.stringMatching(/^TEAM-4711,.*'=1\+1/)]);
  });

  await task(7, async () => {
    await openLicense();
    await follow('Renew');
    await fill('Seats to add', '10');
    await tick('Mail the customer');
    await see('30 of 40');
    await press('Continue');
    await press('Confirm');
    await page.getByText('30 of 50 seats in use, and ends on 2091-03-31. The mail is queued.').waitFor();
  });

  await task(5, async () => {
    await openLicense();
    await see(/2090-03-31 → 2091-03-31/);
    expect(await page.locator('tr', { hasText: '40 → 50' }).innerText()).toContain('anna');
  });

  await task(4, async () => {
    await find('user0@');
    await follow('user0');
    const text = await download('Download their data');
    expect(JSON.parse(text)).toMatchObject({ account: { username: 'user0' }, seats: [{ license: 'TEAM-4711' }] });
    expect(text).not.toMatch(/user[1-9]|anna|argon2/);
    await tdrs(folder, ['export', 'user0.json', '--user', 'user0']);
    expect(JSON.parse(readFileSync(join(folder, 'user0.json'), 'utf8')).licenses).toEqual(JSON.parse(text).licenses);
  });

  await server.register('dora', { sendmail: false, activate: true });
  const logIn = (password) => server.code('loginuser', { username: 'dora', password });
  for (let n = 0; n < 10; n++) await logIn('wrong');
  await task(4, async () => {
    await find('dora');
    await follow('dora');
    await page.getByText('locked after too many wrong passwords').waitFor();
    await see('Recent wrong tries');
    await press('Unlock');
    await press(/^Activate$/);
    await expect.poll(() => logIn(PASSWORD)).toBe(0);
  });

  await page.goto('/admin/data');
  await press('Back up now');
  await page.getByText('written and verified').waitFor();
  await task(1, async () => {
    await expect.poll(() => page.reload().then(() => page.getByText('Yes, it was copied').count())).toBe(1);
    await page.getByText('The last backup').scrollIntoViewIfNeeded();
    await see('Yes, it matches its checksum');
  });
});
