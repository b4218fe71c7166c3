import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { skipUnless } from './needs.ts';

const CHROMIUM =
  process.env.TDRS_CHROMIUM ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find((path) => existsSync(path));

/** A page that fails the test if it runs into the content security policy, opens a dialog, or asks any other host. */
export async function openPage(origin, options) {
  skipUnless(CHROMIUM, 'Chromium on PATH, or in TDRS_CHROMIUM');
  const args = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];
  const browser = await chromium.launch({ executablePath: CHROMIUM, args });
  const page = await (await browser.newContext({ baseURL: origin, ...options })).newPage();
  const surprises = [];
  page.on('console', (message) => /Content Security/.test(message.text()) && surprises.push(message.text()));
  page.on('pageerror', (error) => surprises.push(error.message));
  page.on('dialog', (dialog) => surprises.push(dialog.message()));
  page.on('request', (request) => request.url().startsWith(origin) || surprises.push(request.url()));
  onTestFinished(async () => {
    await browser.close();
    expect(surprises).toEqual([]);
  });
  return page;
}

/** No serious violation of axe's rules, and nothing wider than the window. */
export async function expectUsable(page) {
  await page.evaluate(axe.source);
  // Without preload, axe does not fetch the stylesheet, which the policy would forbid.
  const { violations } = await page.evaluate('axe.run({ preload: false })');
  const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
  expect(
    serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    page.url(),
  ).toEqual([]);
  expect(await page.evaluate(overflowWithFont, {}), page.url()).toBeLessThanOrEqual(0);
  // Wider than any font that a machine is likely to have.
  const wide = { fontFamily: 'monospace', letterSpacing: '0.2em' };
  expect(await page.evaluate(overflowWithFont, wide), `${page.url()} in a wide font`).toBeLessThanOrEqual(0);
}

function overflowWithFont(font) {
  const root = document.documentElement;
  Object.assign(root.style, font);
  const overflow = root.scrollWidth - innerWidth;
  root.removeAttribute('style');
  return overflow;
}

/** Also no table scrolls within the page. */
export async function expectNoSidewaysScrolling(page) {
  const wider = await page.evaluate(() =>
    [...document.querySelectorAll('html, .table')]
      .filter((it) => it.scrollWidth > it.clientWidth)
      .map((it) => it.textContent.slice(0, 60)),
  );
  expect(wider, page.url()).toEqual([]);
}

export const SCREEN_SIZES = [
  ['desktop', { viewport: { width: 1280, height: 800 } }],
  ['phone without JavaScript', { viewport: { width: 360, height: 740 } }],
];

/** What a person does in the console. `see` also checks the page, and saves its picture in TDRS_SCREENSHOTS. */
export async function personAt(url, device, options, story) {
  const page = await openPage(url, options);
  if (device.includes('without')) await page.route('**/console.js*', (route) => route.abort());
  let screens = 0;
  const person = {
    page,
    follow: (name) => page.getByRole('link', { name }).first().click(),
    press: (name) => page.getByRole('button', { name }).first().click(),
    fill: (label, text) => page.getByLabel(label).first().fill(text),
    tick: (label) => page.getByLabel(label, { exact: true }).check(),
    find: (text) => person.fill('Find a user or licence', text).then(() => page.keyboard.press('Enter')),
    async download(name) {
      const [file] = await Promise.all([page.waitForEvent('download'), person.follow(name)]);
      return readFileSync(await file.path(), 'utf8');
    },
    async see(text) {
      await page.locator('main').getByText(text).locator('visible=true').first().waitFor({ timeout: 10_000 });
      await expectUsable(page);
      const [folder, name] = [process.env.TDRS_SCREENSHOTS, `${story}-${device.split(' ')[0]}-${++screens}.png`];
      if (folder) await page.screenshot({ path: join(folder, name), fullPage: true });
    },
    async signIn(name, password) {
      await page.goto('/admin');
      await person.fill('Name', name);
      await person.fill('Password', password);
      await person.press('Sign in');
    },
  };
  return person;
}
