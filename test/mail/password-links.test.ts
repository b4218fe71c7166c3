import { expect, test } from 'vitest';
import { DAY } from '../../src/runtime/time.ts';
import { linkIn, PASSWORD, passwordIn } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { contentsOf, testServer } from '../support/server.ts';

async function send(link, password, repeat = password) {
  const response = await fetch(
    link,
    password === undefined ? {} : { method: 'POST', body: new URLSearchParams({ password, repeat }) },
  );
  return `${response.status} ${await response.text()}`;
}

async function withLink(tables) {
  const server = await testServer(tables);
  await server.member('alice');
  await server.ok('sendpassword', { username: 'alice' });
  return { server, body: server.lastMail().body };
}

test('the link sets a password once, and opening it does nothing', async () => {
  const { server, body } = await withLink();
  const link = linkIn(body);
  expect(link).not.toContain(passwordIn(body));
  const before = contentsOf(server.db);
  expect(await send(link)).toMatch(/^200 .*account alice/s);
  expect(await send(link, 'short')).toMatch(/^422 .*too short/s);
  expect(await send(link, 'x'.repeat(2000))).toMatch(/^422 .*too long/s);
  expect(await send(link, 'a new password', 'another')).toMatch(/^422 .*not the same/s);
  expect(await send(link, 'x'.repeat(40_000))).toMatch(/^413 /);
  expect(contentsOf(server.db)).toEqual(before);
  expect(await send(link, 'a new password')).toMatch(/^200 .*Your password is set/s);
  expect(await send(link, 'a later password')).toMatch(/^200 .*Already done.*nothing is changed now/s);
  await server.ok('loginuser', { username: 'alice', password: 'a new password' });
  await server.refuses(
    'changepassword',
    { username: 'alice', tmppassword: passwordIn(body), password: PASSWORD },
    -30105,
  );
});

test.each([
  ['a day has passed', (server) => server.showMail().then(() => server.clock.advance(DAY)), '404'],
  [
    'the address has changed',
    (server) => server.ok('setemail', { username: 'alice', newemail: 'b@example.com' }),
    '404',
  ],
  [
    'the password has changed',
    (server) => server.ok('updatepassword', { username: 'alice', newpassword: PASSWORD }),
    '404',
  ],
  ['the user is disabled', (server) => server.ok('disableuser', { username: 'alice' }), '409'],
])('the link is refused when %s', async (_, happen, status) => {
  const { server, body } = await withLink();
  await happen(server);
  const before = contentsOf(server.db);
  expect((await send(linkIn(body), 'a new password')).slice(0, 3)).toBe(status);
  expect(contentsOf(server.db)).toEqual(before);
});

test("a licence's link sets its password, until it has another holder", async () => {
  const { server } = await withLink();
  const licensenumber = server.db.value('SELECT key FROM licenses');
  const reset = async () =>
    (await server.ok('resetlicensepassword', { licensenumber })) && linkIn(server.lastMail().body);
  expect(await send(await reset(), 'a new password')).toMatch(/^200 /);
  await server.ok('changelicensepassword', { licensenumber, password: 'a new password', newpassword: PASSWORD });
  const link = await reset();
  await server.ok('removeuserfromlicense', { licensenumber });
  expect(await send(link, 'a new password')).toMatch(/^404 /);
});

test('with MAIL_LINK_URL the mail has no link, and it says truly whether there is a password', async () => {
  const { server, body } = await withLink({ settings: { MAIL_LINK_URL: 'https://portal.example.com' } });
  expect(body).not.toContain('http');
  expect(body).toContain(`It works until you have done so:\n\n${passwordIn(body)}\n\nIf you did not ask for it`);
  expect(body).toContain('Your password has not changed.');
  for (const command of ['resetpassword', 'sendpassword']) await server.ok(command, { username: 'alice' });
  expect(server.lastMail().body).toContain('has no password at the moment');
  expect(server.lastMail().body).not.toContain('has not changed');
});

test('wrong logins do not lock the temporary password', async () => {
  const { server, body } = await withLink();
  for (let n = 0; n < 10; n++) await server.call('loginuser', { username: 'alice', password: 'wrong' });
  await server.ok('changepassword', { username: 'alice', tmppassword: passwordIn(body), password: 'a new password' });
  await server.ok('loginuser', { username: 'alice', password: 'a new password' });
});

test('a template with a mistyped field is saved with a warning', async () => {
  const admin = await signedIn(await testServer());
  const { html } = await admin.submit('/admin/mail/templates/passwd-changed', {
    subject: 'Hi',
    body: '[[USERNAM]] [[EMAIL]]',
  });
  expect(html.match(/is not a field.*?</g)).toEqual([expect.stringContaining('Did you mean [[USERNAME]]?')]);
});
