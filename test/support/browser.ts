import { existsSync } from 'node:fs';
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
