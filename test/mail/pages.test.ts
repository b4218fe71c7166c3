// No page is a dead end.
import { expect, test } from 'vitest';
import { applyRetention } from '../../src/upkeep/retention.ts';
import { alice, changesNothing, DAY, press, wordsIn } from '../rules/observe.ts';
import { linkIn, PASSWORD } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { testServer } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

const providers = { TDRS: { name: 'Acme', email: 'help@acme.example', website: 'https://acme.example' } };

async function read(link, init) {
  const response = await fetch(link, { redirect: 'manual', ...init });
  const html = await response.text();
  return { status: response.status, html, words: wordsIn(html.split('<body>')[1] ?? html) };
}
const post = (link, fields) => read(link, { method: 'POST', body: new URLSearchParams(fields) });

async function withoutPassword(fields) {
  const server = await testServer({ providers });
  const admin = await signedIn(server);
  await admin.submit('/admin/users/new', { ...alice, email: 'alice@example.com', ...fields });
  return { server, admin, link: linkIn(server.lastMail().body) };
}

test('the activation link of a user without a password also sets one', async () => {
  const { server, link } = await withoutPassword();
  expect(server.lastMail().body).toContain('To activate it and choose your password');
  await changesNothing(server, async () => {
    for (const fields of [{}, { password: 'short' }, { password: PASSWORD, repeat: 'another' }])
      expect(await press(link, fields)).toBe(422);
  });
  expect((await post(link, { password: PASSWORD, repeat: PASSWORD })).words).toContain('log in');
  await server.ok('loginuser', { ...alice, password: PASSWORD });
  expect((await post(link, { password: 'a later password' })).words).toContain('Already done');
  await server.ok('loginuser', { ...alice, password: PASSWORD });
  expect(server.mail()).toHaveLength(1);
});

test('a page says that the reader can log in only if they can', async () => {
  const { server, admin, link } = await withoutPassword();
  await server.ok('disableuser', alice);
  expect(await changesNothing(server, () => press(link, { password: PASSWORD }))).toBe(409);
  await server.ok('enableuser', alice);
  await admin.submit('/admin/users/1/activate');
  expect((await read(link)).words).toContain('has no password yet. Ask for a new password');

  await server.register('bob');
  await server.ok('disableuser', { username: 'bob' });
  expect((await post(linkIn(server.lastMail().body))).words).toContain('but it is blocked');
});

test('a user who logs in through another service is asked for no password', async () => {
  const { server, link } = await withoutPassword({ authid: 'ldap-7' });
  expect(await press(link)).toBe(200);
  expect((await server.user('alice')).status).toBe('activated');
});

test('a password manager learns the name to log in with, and no page shows a generated one', async () => {
  const server = await testServer({ settings: { USE_EMAIL_AS_REFERENCE: true } });
  const { username } = await server.register('$', { useremail: 'carol@example.com' });
  const link = linkIn(server.lastMail().body);
  expect((await read(link)).words).toContain('This activates the account carol@example.com.');
  await press(link);
  await server.ok('sendpassword', { username });
  const { html } = await read(linkIn(server.lastMail().body));
  expect(html).toMatch(/<input [^>]*autocomplete="username" value="carol@example.com" readonly/);
  expect(html).not.toContain(username);
  // A mistyped address may be a stranger's.
  await server.ok('changeemail', { username, newemail: 'typo@example.org' });
  expect((await read(linkIn(server.lastMail().body))).words).not.toMatch(/carol|\$/);
});

test('the way to the website comes only after the action', async () => {
  const server = await testServer({ providers });
  await server.register('alice');
  const link = linkIn(server.lastMail().body);
  expect((await read(link)).html).not.toContain('https://acme.example');
  expect((await post(link)).html).toContain('<a href="https://acme.example">Go to Acme</a>');
});

const calling = (command, tags) => (server) => server.ok(command, { ...alice, ...tags });
const newAddress = calling('changeemail', { newemail: 'new@example.com' });
const newPassword = calling('updatepassword', { newpassword: PASSWORD });
const aged = (server) => server.showMail().then(() => server.clock.advance(DAY - 1000));

// biome-ignore format: a table
test.each([
  [newAddress, newPassword, /password of the account was changed .* ask for the change again/],
  [newAddress, calling('changeemail', { newemail: 'newer@example.com' }), /newer message has replaced it\. Use the link in the latest/],
  [newAddress, calling('setemail', { newemail: 'set@example.com' }), /address of the account was changed .* ask for the change again/],
  [newAddress, aged, /It has expired\. .*ask for the change again/],
  [newAddress, (server) => aged(server).then(() => applyRetention(server.running.registry)), /It has expired\. .*ask for the change again/],
  [calling('deleteuser'), calling('enableuser'), /has been cancelled, and your account stays/],
  [calling('deleteuser'), (server) => calling('enableuser')(server).then(() => calling('deleteuser')(server)), /newer message has replaced it/],
  [calling('registerdevice'), calling('removedevice', { deviceid: 1 }), /device has been removed .* log in on it again/],
  [calling('sendpassword'), newPassword, /password or the address of the account was changed .* ask for a new password/],
  [() => {}, calling('deactivateuser'), /was deactivated .* Ask for a new activation mail/],
])('%#: a link that has ended says why, what to do and whom to ask', async (issue, end, text) => {
  const server = await testServer({ providers, retention: { codes: '1h' } });
  await server.member('alice');
  await issue(server);
  const link = linkIn(server.lastMail().body);
  await end(server);
  const { status, words } = await changesNothing(server, () => post(link, { password: PASSWORD }));
  expect([status, words]).toEqual([404, expect.stringMatching(text)]);
  expect(words).toContain('Questions? Write to help@acme.example');
});

test("a page is in its reader's language, else in their browser's, else in the provider's", async () => {
  const server = await shopServer({ settings: { EMAIL_DEFAULT_LANG: 'de' } });
  const languageOf = async (link, accepted) =>
    /<html lang="(\w+)"/.exec(
      (await read(link, { headers: { 'accept-language': accepted, accept: 'text/html' } })).html,
    )[1];
  for (const path of ['/', '/account/activateuser?code=1', '/accou']) {
    const languages = ['fr, en-GB;q=0.5, de;q=0.4', 'fr', 'en;q=0, *'].map((one) => languageOf(server.url + path, one));
    expect(await Promise.all(languages), path).toEqual(['en', 'de', 'de']);
  }
  await server.member('alice', { language: 'en' });
  await server.ok('resetlicensepassword', { licensenumber: await server.license(alice) });
  expect(await languageOf(linkIn(server.lastMail().body), 'de')).toBe('en');
});

test.each([
  [[], true],
  [['127.0.0.1'], true],
  [['10.0.0.0/8'], false],
])("/ is the provider's page, and with access = %j its link to the console is there: %s", async (access, isLinked) => {
  const server = await testServer({ providers, console: { access } });
  const { status, html, words } = await read(server.url);
  expect([status, html.includes('<form'), html.includes('/admin')]).toEqual([200, false, isLinked]);
  expect(words).toMatch(/^Acme .* Write to help@acme.example/);
});

test('of several providers, an unknown link names none', async () => {
  const { words } = await read(`${(await testServer({ providers })).url}/account/setpassword?code=1`);
  expect(words).toContain('Ask the provider who sent you the link');
  expect(words).not.toMatch(/acme/i);
});
