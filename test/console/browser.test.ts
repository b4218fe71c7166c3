import { expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { expectUsable, openPage } from '../support/browser.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';

const USERNAME = '<b>eve</b>';
const MARKUP = '"><img src=x onerror=alert(1)>';

test('an operator goes from the first start to a downloaded backup', async () => {
  const folder = temporaryFolder();
  writeConfig(folder, { settings: { RegNameComplexity: 'printable-unicode' } });
  const server = await serve(folder);
  const page = await openPage(server.url);
  const follow = (name) => page.getByRole('link', { name, exact: true }).first().click();
  const press = (name) => page.getByRole('button', { name }).click();
  const fill = (label, value) => page.getByLabel(label, { exact: true }).fill(value);
  const expectText = async (text) => {
    await page.getByText(text).locator('visible=true').first().waitFor();
    expect(await page.locator('main b, main img[src=x]').count()).toBe(0);
    await expectUsable(page);
  };

  await page.goto(/http\S+setup\S+/.exec(server.output.stdout)[0]);
  await expectText('Create the first admin');
  await fill('Name', 'root');
  await fill('Password', PASSWORD);
  await fill('Password again', PASSWORD);
  await page.keyboard.press('Enter');
  await expectText('Your account is ready');

  await follow('Users');
  await expectText('No users yet');
  await follow('New user');
  for (const [label, value] of Object.entries({
    Username: USERNAME,
    Email: 'eve@example.com',
    Password: PASSWORD,
    Department: MARKUP,
  }))
    await fill(label, value);
  await press('Create user');
  await expectText(MARKUP);

  await follow('Activate your TDRS account');
  await expectText(`Hello ${USERNAME},`);
  await page.getByRole('link', { name: /activateuser/ }).click();
  await expectText(`This activates the account ${USERNAME}`);
  await press('Activate account');
  await expectText('Your account is activated');
  await server.ok('loginuser', { username: USERNAME, password: PASSWORD });

  await page.goto('/admin/users');
  await expectText(MARKUP);
  await follow(USERNAME);
  await follow('New licence');
  await fill('Seats', '5');
  await page.getByLabel('Professional', { exact: true }).check();
  await press('Create licence');
  await expectText('1 of 5');
  expect((await server.ok('getlicensedata', { username: USERNAME })).licensedata.license[1]).toMatchObject({
    limit: '5',
    featurevalue: '8',
  });

  await follow('Data');
  await follow('Import');
  const buffer = Buffer.from('UserName;Email;Department\r\nmüller;m@example.com;Büro\r\n', 'latin1');
  await page.getByLabel('CSV file').setInputFiles({ name: 'users.csv', mimeType: 'text/csv', buffer });
  await press('Preview');
  await expectText('What would change');
  expect(await server.code('getuserdata', { username: 'müller' })).toBe(-30100);
  await press('Import 1 user');
  await expectText('Büro');

  await follow('Data');
  await press('Back up now');
  await expectText('written and verified');
  const [download] = await Promise.all([page.waitForEvent('download'), follow('Download')]);
  const elsewhere = temporaryFolder();
  writeConfig(elsewhere);
  expect((await tdrs(elsewhere, ['restore', await download.path()])).stdout).toContain('Restored 2 users');

  await follow('API');
  await follow('sendpassword');
  await page.getByLabel('username (needed)').fill('müller');
  await press('Send');
  await follow('Your temporary TDRS password');
  await page.goBack();
  await expectText('The same call with curl');

  await press('Sign out');
  await expectText('Locked out?');
});

const SCREENS =
  `users users/25 users/102 users/new users/25/edit users/25/move users/25/remove licenses licenses/2 licenses/new
  licenses/2/edit mail mail?status=failed mail/test mail/templates mail/templates/web-activationlink api api/createlicense api/requests
  api/requests/5 data data/import system system/settings system/providers system/webhooks system/history
  system/accounts system/accounts/new account licenses/2/renew search?q=ra devices reports`.split(/\s+/);

slowTest.each([
  ['wide and light', { viewport: { width: 1280, height: 800 }, colorScheme: 'light' }],
  ['narrow and dark', { viewport: { width: 360, height: 740 }, colorScheme: 'dark' }],
])('the demo fills every screen, and each is usable: %s', async (_, options) => {
  const demo = await serve(temporaryFolder(), { args: ['demo'] });
  const page = await openPage(demo.url, options);
  await page.goto(/http\S+demo\?\S+/.exec(demo.output.stdout)[0]);
  for (const screen of ['', ...SCREENS]) {
    expect((await page.goto(`/admin/${screen}`)).status(), screen).toBe(200);
    if (screen !== 'users/102') expect(await page.locator('.empty').count(), screen).toBe(0);
    await expectUsable(page);
  }
  await page.goto('/admin/users/25');
  await page.getByText('More', { exact: true }).press('Enter');
  await expectUsable(page);
  expect((await demo.stop()).status).toBe(0);
});
