import { expect, test } from 'vitest';
import { codeIn, linkIn } from '../support/api.ts';
import { contentsOf, testServer } from '../support/server.ts';

const alice = { username: 'alice' };

async function open(link, method = 'GET') {
  const response = await fetch(link, { method });
  const html = await response.text();
  return { status: response.status, title: /<h1>(.*?)<\/h1>/.exec(html)[1], html, headers: response.headers };
}

/** Opens the newest mail's link as a scanner would, then presses its button twice. */
async function follow(server, title) {
  const link = linkIn(server.lastMail().body);
  const before = contentsOf(server.db);
  expect(await open(link)).toMatchObject({ status: 200, title, html: expect.stringContaining('<form method="post">') });
  expect(contentsOf(server.db)).toEqual(before);
  expect(await open(link, 'POST')).toMatchObject({ status: 200, title: 'Done' });
  for (const method of ['GET', 'POST']) expect((await open(link, method)).title).toBe('Already done');
}

test('links activate, confirm an address and delete, but only by their button', async () => {
  const server = await testServer();
  await server.register('alice');
  await follow(server, 'Activate your account');
  await server.ok('changeemail', { ...alice, newemail: 'alice@example.org' });
  await follow(server, 'Confirm your new address');
  expect(await server.user('alice')).toMatchObject({ status: 'activated', email: 'alice@example.org' });
  await server.ok('deleteuser', alice);
  await follow(server, 'Delete your account');
  expect(await server.code('getuserdata', alice)).toBe(-30100);
});

test('a wrong code, or one for another purpose, is not valid', async () => {
  const server = await testServer();
  await server.register('alice');
  const link = linkIn(server.lastMail().body);
  for (const wrong of [link.slice(0, -1), link.split('?')[0], link.replace('activateuser', 'confirmuserdelete')]) {
    expect(await open(wrong, 'POST')).toMatchObject({ status: 404, title: 'This link is not valid' });
  }
  expect((await server.user('alice')).status).toBe('inactive');
});

test('a link obeys the same rules as the API', async () => {
  const server = await testServer();
  await server.member('alice');
  await server.ok('changeemail', { ...alice, newemail: 'bob@example.com' });
  const link = linkIn(server.lastMail().body);
  await server.register('bob');
  expect(await open(link, 'POST')).toMatchObject({ status: 409, html: expect.stringContaining('Another account') });
  await server.ok('removeuser', { username: 'bob' });
  await server.ok('disableuser', alice);
  expect((await open(link, 'POST')).status).toBe(409);
});

test("the page speaks the user's language, shows their name as text, and leaks its address to nobody", async () => {
  const server = await testServer({ settings: { RegNameComplexity: 'non-space-ascii' } });
  await server.register('<b>x</b>', { useremail: 'x@example.com', language: 'de' });
  const { title, html, headers } = await open(linkIn(server.lastMail().body));
  expect(title).toBe('Konto aktivieren');
  expect(html).toContain('&lt;b&gt;x&lt;/b&gt;');
  expect(headers.get('referrer-policy')).toBe('no-referrer');
});

test('links start at public_url or MAIL_LINK_URL, never at the Host header', async () => {
  const server = await testServer({
    server: { public_url: 'https://reg.example.com/' },
    providers: { ACME: { MAIL_LINK_URL: 'https://portal.example/go?x=1' } },
  });
  await server.as({ headers: { Host: 'evil.example' } }).register('alice');
  expect(linkIn(server.lastMail().body)).toMatch(/^https:\/\/reg\.example\.com\/account\/activateuser\?code=/);
  await server.acme.register('bob');
  const { body } = server.lastMail();
  expect(linkIn(body)).toBe(`https://portal.example/go?x=1&action=activateuser&username=bob&code=${codeIn(body)}`);
});
