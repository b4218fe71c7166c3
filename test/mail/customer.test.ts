// A customer gets every built-in mail from the executable, reads it in a browser, and follows its link.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { TEMPLATE_NAMES } from '../../src/delivery/mail/templates.ts';
import { DAY, isoDay } from '../../src/runtime/time.ts';
import { linkIn, PASSWORD } from '../support/api.ts';
import { expectUsable, openPage } from '../support/browser.ts';
import { visitorOf } from '../support/console.ts';
import { serve, tdrs } from '../support/executable.ts';
import { query } from '../support/fixtures.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { BRAND, writeLogo } from '../support/logo.ts';
import { smtpSink } from '../support/smtp.ts';

const WORDS = {
  en: {
    imprint: 'Legal notice',
    otherwise: /If you (did not|no longer need|recommended)|If the device is not yours/,
    done: 'Done',
  },
  de: { imprint: 'Impressum', otherwise: /Wenn .* (nicht|kein|niemandem)|Andernfalls/, done: 'Erledigt' },
};

test.each(Object.keys(WORDS))(
  'every mail and page can be read and acted on, on a phone: %s',
  async (language) => {
    const [folder, sink, words] = [temporaryFolder(), await smtpSink(), WORDS[language]];
    writeLogo(folder);
    writeConfig(folder, {
      smtp: sink.table,
      providers: { TDRS: BRAND },
      retention: { codes: '14d' },
      settings: { LICENSE_REMINDER_MAIL: true, EMAIL_DEFAULT_LANG: language },
    });
    const server = await serve(folder);
    const page = await openPage(server.url, { viewport: { width: 360, height: 200 }, locale: language });
    let pictures = 0;

    async function look(name) {
      await expectUsable(page);
      expect(await page.evaluate('[...document.images].every((image) => image.naturalWidth > 0)')).toBe(true);
      const pictureFolder = process.env.TDRS_SCREENSHOTS;
      if (!pictureFolder) return;
      mkdirSync(pictureFolder, { recursive: true });
      pictures++;
      for (const width of [800, 360]) {
        await page.setViewportSize({ width, height: 200 });
        const file = `${language}-${width}-${String(pictures).padStart(2, '0')}-${name}.png`;
        await page.screenshot({ path: join(pictureFolder, file), fullPage: true });
      }
    }

    async function readMail(name) {
      const { text, html, attachments, from, replyTo } = await sink.next();
      expect([from.name, replyTo[0].address]).toEqual([BRAND.name, BRAND.SUPPORT_EMAIL]);
      expect(text).not.toMatch(/\[\[|undefined|\n\n\n/);
      if (name !== 'support') expect(text).toMatch(words.otherwise);
      expect(text).toContain(`\n${words.imprint}: ${BRAND.imprint_url}\n`);
      const secretAt = text.search(/^([0-9a-f]{32}|[A-Za-z0-9]{12})$/m);
      if (secretAt >= 0) {
        expect(text.indexOf(linkIn(text))).toBeLessThan(secretAt);
        expect(text).toMatch(/24 (hours|Stunden)|14 (days|Tage)/);
      }
      // As a mail program does it.
      const logo = `data:image/png;base64,${Buffer.from(attachments[0].content).toString('base64')}`;
      await page.goto('about:blank');
      await page.setContent(html.replace(`cid:${attachments[0].contentId.slice(1, -1)}`, logo));
      await look(`mail-${name}`);
      return text;
    }

    async function lookAtPage(name) {
      await expect.poll(() => page.locator('footer').innerText()).toContain(BRAND.SUPPORT_EMAIL);
      expect(await page.locator('html').getAttribute('lang')).toBe(language);
      expect(await page.getByRole('link', { name: words.imprint }).getAttribute('href')).toBe(BRAND.imprint_url);
      await look(`page-${name}`);
    }

    async function submit(password, repeat = password) {
      if (password) await page.fill('#password', password);
      if (password) await page.fill('#repeat', repeat);
      await Promise.all([page.waitForEvent('load'), page.getByRole('button').click()]);
    }

    async function act(name, password) {
      const link = linkIn(await readMail(name));
      await page.locator('td a').click();
      await page.waitForURL(link);
      await lookAtPage(name);
      await submit(password);
      expect(await page.locator('h1').innerText()).toBe(words.done);
      await lookAtPage(`${name}-done`);
      return link;
    }

    async function visit(link, name) {
      await page.goto(link);
      await lookAtPage(name);
    }

    const anna = { username: 'anna' };
    await visit('/', 'front');
    await server.register('anna');
    await visit(await act('activation'), 'already-done');
    await server.ok('registerdevice', { ...anna, name: 'ThinkPad X1' });
    await act('device');
    await server.ok('changeemail', { ...anna, newemail: 'anna.old@example.org' });
    const earlier = linkIn((await sink.next()).text);
    await server.ok('sendpassword', anna);
    await page.goto(linkIn((await sink.next()).text));
    await submit(PASSWORD, 'mistyped');
    await lookAtPage('password-differs');
    await server.ok('sendpassword', anna);
    await act('password', 'a new password');
    await readMail('password-changed');
    await server.ok('loginuser', { ...anna, password: 'a new password' });
    await visit(earlier, 'ended');
    await server.ok('changeemail', { ...anna, newemail: 'anna@example.org' });
    await act('address');
    await readMail('address-changed');

    const terms = {
      productname: 'client',
      type: 'yearly',
      featurevalue: 'professional',
      limit: 5,
      contractnumber: 'V-2041',
    };
    const dayIn = (days) => isoDay(Date.now() + days * DAY);
    const { number: licensenumber } = (await server.ok('createlicense', { ...anna, ...terms, validuntil: dayIn(3) }))
      .licensedata;
    const db = new Sqlite(join(folder, 'data/tdrs.db'));
    db.exec("UPDATE licenses SET reminded_until = '2000-01-01' WHERE valid_until IS NOT NULL");
    await readMail('expiring');
    db.exec(`UPDATE licenses SET valid_until = '${dayIn(-1)}' WHERE valid_until IS NOT NULL`).close();
    await readMail('expired');
    await server.ok('setlicensevaliduntil', { licensenumber, validuntil: dayIn(365), sendmail: true });
    expect(await readMail('renewed')).toMatch(/renewed until|verlängert/);
    await server.ok('resetlicensepassword', { licensenumber });
    await act('licence-password', 'for the licence');

    expect(
      (await tdrs(folder, ['import', '-', '--invite'], { input: 'UserName;Email\nben;ben@example.com\n' })).status,
    ).toBe(0);
    await act('welcome', PASSWORD);
    await server.ok('setinviteduser', { ...anna, inviteduser: 'ben', sendmail: true });
    await readMail('referral');
    await server.ok('sendtemplatemail', {
      ...anna,
      template: 'support-notification',
      recipient: 'support',
      test: true,
    });
    await readMail('support');

    await tdrs(folder, ['admin', 'add', 'boss'], { input: PASSWORD });
    const admin = visitorOf(server);
    await admin.submit('/admin/login', { name: 'boss', password: PASSWORD });
    await admin.submit('/admin/users/new', { username: 'cleo', email: 'cleo@example.com' });
    await act('first-password', PASSWORD);
    await server.ok('loginuser', { username: 'cleo', password: PASSWORD });

    await server.ok('changeemail', { username: 'cleo', newemail: 'taken@example.com' });
    await page.goto(linkIn((await sink.next()).text));
    await server.ok('setemail', { username: 'ben', newemail: 'taken@example.com' });
    await submit();
    await lookAtPage('refused');
    const topics = () =>
      query(join(folder, 'data/tdrs.db'), "SELECT DISTINCT topic FROM outbox WHERE status = 'delivered'").flat();
    await server.ok('deleteuser', anna);
    await expect.poll(() => topics().sort()).toEqual(TEMPLATE_NAMES.toSorted());
    await act('deletion');
    for (const [path, name] of [
      ['/account/activateuser?code=12', 'not-valid'],
      ['/accou', 'not-found'],
    ]) {
      await page.goto(path);
      await look(`page-${name}`);
    }
  },
  240_000,
);
