// What a customer's mail program gets, as another parser reads it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { alice } from '../rules/observe.ts';
import { apiOf, codeIn, linkIn } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { BRAND, writeLogo } from '../support/logo.ts';
import { testServer } from '../support/server.ts';
import { smtpSink } from '../support/smtp.ts';
import { shopServer } from '../support/world.ts';

async function branded(table = BRAND) {
  const [folder, sink] = [temporaryFolder(), await smtpSink()];
  const logo = writeLogo(folder);
  const settings = { RegNameComplexity: 'non-space-ascii' };
  const server = await testServer({ settings, smtp: sink.table, providers: { TDRS: table } }, folder);
  return { server, sink, logo };
}

const linksIn = (html) => [...html.matchAll(/<a href="(.*?)"/g)].map(([, url]) => url.replaceAll('&amp;', '&'));

test.each([
  [BRAND, 'no-reply@mueller.example', 'hilfe@mueller.example'],
  [{ name: 'A "B", <c@d.example>', email: 'office@example.com' }, 'office@example.com', 'office@example.com'],
  [{ name: 'Acme' }, 'no-reply@tdrs.localhost', undefined],
])('%#: From has the name, and replies go to support, or else to the provider', async (table, address, replyTo) => {
  const { server, sink } = await branded(table);
  await server.register('alice');
  const message = await sink.next();
  expect(message.from).toEqual({ name: table.name, address });
  expect(message.replyTo?.map(({ address }) => address)).toEqual(replyTo && [replyTo]);
  expect(message.html !== undefined).toBe('logo' in table);
});

test("a request in a user's name is answered to that user", async () => {
  const { server, sink } = await branded();
  await server.register('alice');
  await server.ok('activateuser', { ...alice, activationcode: codeIn((await sink.next()).text) });
  await server.ok('sendtemplatemail', {
    ...alice,
    template: 'support-notification',
    sender: 'user',
    recipient: 'support',
  });
  const { from, replyTo } = await sink.next();
  expect([from, replyTo]).toEqual([{ name: '', address: 'alice@example.com' }, undefined]);
});

test("with a logo, the HTML part has it inside, the link as a button, and users' text as text", async () => {
  const { server, sink, logo } = await branded();
  await server.register('<b>x</b>', { useremail: 'x@example.com' });
  await sink.next();
  const devicename = '<img src=x> https://evil.example/ [[LINK]] "&';
  await server.ok('registerdevice', { username: '<b>x</b>', name: devicename });
  const { text, html, attachments, raw } = await sink.next();
  expect(text).toContain(devicename);
  expect(html).toContain('Hello &lt;b&gt;x&lt;/b&gt;,');
  expect(html).toContain('&lt;img src=x&gt; https://evil.example/ [[LINK]] &quot;&amp;');
  expect(linksIn(html)).toEqual([linkIn(text), BRAND.website, BRAND.imprint_url, BRAND.privacy_url]);
  expect(html).toMatch(/>Activate device<\/a>/);
  expect(html).toContain(`>${codeIn(text)}</div>`);
  expect(attachments).toMatchObject([{ mimeType: 'image/png', disposition: 'inline', related: true }]);
  expect(Buffer.from(attachments[0].content)).toEqual(logo);
  expect(html.match(/\bsrc="(.*?)"/g)).toEqual([`src="cid:${attachments[0].contentId.slice(1, -1)}"`]);
  expect(raw).toMatch(/^Content-Type: multipart\/alternative/m);
});

test('an own template gets the footer only by its marker, and its links stay whole', async () => {
  const { server, sink } = await branded();
  const admin = await signedIn(server);
  await admin.submit('/admin/mail/templates/footer?language=de', { body: '[[PROVIDER]], HRB 12345 <Berlin>' });
  const body = 'Bonjour.\nhttps://portail.example/?code=[[CODE]].\n[[LINK]]\n';
  const save = (body) =>
    admin.submit('/admin/mail/templates/web-activationlink?language=fr', { subject: 'Activez', body });
  expect((await save(body)).html).toContain('This mail goes without your footer');
  await server.register('a', { language: 'fr' });
  const first = await sink.next();
  const code = /code=(\w+)/.exec(first.text)[1];
  expect(first.text.trimEnd()).toBe(
    `Bonjour.\nhttps://portail.example/?code=${code}.\n${server.url}/account/activateuser?code=${code}`,
  );
  expect(linksIn(first.html)[0]).toBe(`https://portail.example/?code=${code}`);
  expect(first.html).toContain('>Activez</a>');

  await save(`${body}[[FOOTER]]`);
  // The legal lines were written in one language only, and are in all mail.
  for (const language of ['fr', 'en', 'de']) {
    await server.register(`user-${language}`, { language });
    const { text, html } = await sink.next();
    expect(text.trimEnd()).toMatch(/\n-- \nMüller & Söhne GmbH, HRB 12345 <Berlin>\n.*impressum\n.*datenschutz.*$/);
    expect(html).toContain('HRB 12345 &lt;Berlin&gt;');
  }
  expect(await server.code('sendtemplatemail', { template: 'footer', recipient: 'a@example.com' })).not.toBe(0);
});

test.each([
  ['missing', () => {}, 'no such file'],
  ['an SVG', (file) => writeFileSync(file, '<svg/>'), 'neither a PNG nor a JPEG'],
  ['empty', (file) => writeFileSync(file, ''), 'neither a PNG nor a JPEG'],
  ['cut short', (file, png) => writeFileSync(file, png.subarray(0, 100)), 'cut short'],
  [
    'too large',
    (file, png) => writeFileSync(file, Buffer.concat([png, Buffer.alloc(256 * 1024)])),
    'larger than 256 KiB',
  ],
])('a logo that is %s is refused with its cause', (_, write, cause) => {
  const folder = temporaryFolder();
  write(join(folder, 'logo.png'), writeLogo(folder, 'good.png'));
  const load = () => loadConfig(writeConfig(folder, { providers: { ACME: { logo: 'logo.png' } } }));
  expect(load).toThrow(new RegExp(`logo in \\[providers.ACME\\] names .*logo.png.*${cause}`));
});

test('a logo counts as what it is, whatever its name, and a changed one asks for a reload', async () => {
  const { server, sink } = await branded();
  const file = join(server.folder, 'logo.png');
  writeFileSync(file, Buffer.from('ffd8ffe000104a46494600010100000100010000ffc0000b08003c07d001011100ffd9', 'hex'));
  expect(JSON.stringify(server.running.monitor.findings(await server.running.console.backups.status()))).toContain(
    'logo.png',
  );
  server.running.reload();
  await server.register('alice');
  const {
    attachments: [{ mimeType, content }],
    html,
  } = await sink.next();
  // It has 2,000 by 60 pixels.
  expect(html).toContain('width="240" height="8"');
  expect([mimeType, Buffer.from(content)]).toEqual(['image/jpeg', readFileSync(file)]);
});

async function shop(settings) {
  const sink = await smtpSink();
  const server = await shopServer({ smtp: sink.table, settings });
  await server.member('alice');
  const textOf = async (command, tags) =>
    (await server.ok(command, { ...tags, sendmail: true })) && (await sink.next()).text;
  return { server, textOf };
}

test('a renewal says until when, and a shorter term is no renewal', async () => {
  const { server, textOf } = await shop();
  const licensenumber = await server.license({ ...alice, validuntil: '2090-01-31' });
  const newsOf = (validuntil) => textOf('setlicensevaliduntil', { licensenumber, validuntil });
  expect(await newsOf('2091-01-31')).toContain('Your licence has been renewed until 2091-01-31.');
  expect(await newsOf('2090-06-30')).toContain('Your licence has changed.');
  await server.ok('changelanguage', { ...alice, newlanguage: 'de' });
  expect(await newsOf('2092-01-31')).toContain('Ihre Lizenz wurde bis zum 2092-01-31 verlängert.');
});

test("licence mail follows its owner's language, unless the licence has one of its own", async () => {
  const { server, textOf } = await shop();
  const [bought, given, own, firms] = [
    await server.license(alice),
    await server.license(),
    await server.license(alice),
    await server.license(alice),
  ];
  await server.ok('assignusertolicense', { ...alice, licensenumber: given });
  await server.ok('setlicenselanguage', { licensenumber: own, language: 'en' });
  await server.ok('setlicenseemail', { licensenumber: firms, email: 'firm@example.com' });
  await server.ok('changelanguage', { ...alice, newlanguage: 'de' });
  await server.ok('removeuserfromlicense', { licensenumber: firms });
  const greetings = [];
  for (const licensenumber of [bought, given, own, firms])
    greetings.push((await textOf('upgradelicense', { licensenumber, limit: 1 })).split(/\W/)[0]);
  expect(greetings).toEqual(['Guten', 'Guten', 'Hello', 'Guten']);
});

test('a referral shows no generated name', async () => {
  const { server, textOf } = await shop({ USE_EMAIL_AS_REFERENCE: true });
  const { username } = await server.register('$', { useremail: 'new@example.com' });
  const text = await textOf('setinviteduser', { ...alice, inviteduser: username });
  expect(text).toContain('Somebody has joined TDRS');
  expect(text).not.toMatch(/\$|new@/);
});

test('a sandbox finds a logo beside the given settings, and takes nothing in a footer for a code or a link', async () => {
  const folder = temporaryFolder();
  writeLogo(folder);
  await using sandbox = await Sandbox.start({ folder, tables: { providers: { TDRS: BRAND } } });
  expect(loadConfig(sandbox.configFile).defaultProvider.logoImage.format).toBe('png');
  const { db } = sandbox.server.registry;
  const footer = { name: 'footer', language: 'en', subject: '', body: 'Musterfirma1\nhttps://www.example.com' };
  await db.write(() => db.insert('templates', { provider: 'TDRS', ...footer }));
  const api = apiOf(() => sandbox.server.url, { salt: sandbox.salt });
  await api.ok('sendtemplatemail', { template: 'passwd-changed', recipient: 'a@example.com' });
  const mail = await fetch(`${sandbox.server.url}/sandbox/mail`, {
    headers: { authorization: `Bearer ${sandbox.salt}` },
  });
  expect(await mail.json()).toMatchObject([{ text: expect.stringContaining('Musterfirma1'), code: null, link: null }]);
});

test('samples and lifetimes are in the language of the mail, and as true as in a real one', async () => {
  const server = await testServer({ retention: { codes: '30d', unactivated_users: '7d' } });
  const textOf = async (template, tags) =>
    (await server.ok('sendtemplatemail', { template, recipient: 'a@example.com', ...tags })) && server.lastMail().body;
  expect(await textOf('web-newpassword', { fields: { link: 'https://portal.example' } })).toContain('within 24 hours:');
  expect(await textOf('web-welcome', { language: 'de', test: true })).toContain('14 Tage lang');
  expect(await textOf('web-licensechanged', { language: 'de', test: true, fields: { product: 'ours' } })).toMatch(
    /Ihre Lizenz wurde geändert.*Produkt: ours\nArt: jährlich/s,
  );
  await server.register('alice');
  expect(server.lastMail().body).toContain('within 7 days');
  const { html } = await (await signedIn(server)).get('/admin/mail/templates/web-activationlink?language=de');
  expect(html).toContain('7 Tage lang');
});

test("a call's field does not become a link by having the name of one of the provider's", async () => {
  const { server, sink } = await branded();
  await (await signedIn(server)).submit('/admin/mail/templates/support-notification', {
    subject: 'x',
    body: 'At [[WEBSITE]]',
  });
  const fields = { website: 'https://typed.example' };
  await server.ok('sendtemplatemail', { template: 'support-notification', recipient: 'support', fields });
  expect(linksIn((await sink.next()).html)).toEqual([]);
});
