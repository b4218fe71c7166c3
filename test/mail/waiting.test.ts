// Mail that has waited is true when it arrives.
import { expect, test } from 'vitest';
import { raiseExpiryEvents } from '../../src/registry/licenses/expiry.ts';
import { renameProvider } from '../../src/registry/providers/rename.ts';
import { scopeOf } from '../../src/registry/scope.ts';
import { DAY, HOUR } from '../../src/runtime/time.ts';
import { receiverFindings } from '../../src/upkeep/outbox-findings.ts';
import { prune } from '../../src/upkeep/prune.ts';
import { applyRetention } from '../../src/upkeep/retention.ts';
import { alice, press, stopClock, wordsIn } from '../rules/observe.ts';
import { codeIn, linkIn, PASSWORD, passwordIn } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { freePort } from '../support/port.ts';
import { smtpSink } from '../support/smtp.ts';
import { shopServer } from '../support/world.ts';

const settings = { API_SEND_EMAIL: true, LICENSE_REMINDER_MAIL: true };

/** Alice, and no mail server until `deliver` names one. It resolves with what that has received. */
async function outage(tables = {}) {
  stopClock();
  const server = await shopServer({ settings, ...tables });
  await server.member('alice');
  const sink = await smtpSink();
  async function deliver(changed) {
    await server.restart({ settings, ...tables, smtp: sink.table, ...changed });
    await server.flush();
    return sink.messages;
  }
  /** The port changes with each restart. */
  const here = (link) => server.url + link.slice(new URL(link).origin.length);
  const isOpen = async (link) => (await (await fetch(here(link))).text()).includes('<form');
  return { server, deliver, isOpen };
}

test('held mail leaves with the name, sender, address and template of that moment', async () => {
  const { server, deliver } = await outage();
  await server.register('bob');
  await server.ok('sendpassword', alice);
  const admin = await signedIn(server);
  await admin.submit('/admin/mail/templates/footer', { body: 'HRB 12345' });
  const changed = {
    server: { public_url: 'https://reg.acme.example' },
    providers: { TDRS: { name: 'Acme Ltd', email: 'office@acme.example' } },
  };
  await server.restart({ settings, ...changed });
  expect((await admin.get('/admin/mail')).html).not.toContain('Activate your TDRS');
  const messages = await deliver(changed);
  expect(messages.map(({ subject }) => subject)).toEqual([
    'Activate your Acme Ltd account',
    'Your temporary Acme Ltd password',
  ]);
  for (const { from, raw, text } of messages) {
    expect(from).toEqual({ name: 'Acme Ltd', address: 'office@acme.example' });
    expect(linkIn(text)).toMatch(/^https:\/\/reg\.acme\.example\/account\//);
    expect(text).toContain('HRB 12345');
    expect(raw).not.toMatch(/TDRS|127\.0\.0\.1|localhost/);
  }
});

test('a portal that is named or given up meanwhile applies to the mail that waits', async () => {
  const { server, deliver, isOpen } = await outage({
    providers: { TDRS: { MAIL_LINK_URL: 'https://portal.example' } },
  });
  await server.ok('sendpassword', alice);
  expect(server.lastMail().body).not.toContain('http');
  const [{ text }] = await deliver({ providers: {} });
  expect(await isOpen(linkIn(text))).toBe(true);
});

const LINKS = [
  ['a password', (server) => server.ok('sendpassword', alice)],
  [
    "a licence's password",
    async (server) =>
      server.ok('resetlicensepassword', { licensenumber: await server.license({ email: 'firm@example.com' }) }),
  ],
  ['an activation', (server) => server.register('bob')],
];

async function longWait(server) {
  // While it runs, such a step would put the clock in doubt, and nothing would be removed.
  await server.stop();
  server.clock.advance(40 * DAY);
  await server.restart();
  await applyRetention(server.running.registry);
  await prune(server.running.registry);
}

test.each(
  LINKS.flatMap((row) => [
    [...row, false],
    [...row, true],
  ]).map(([name, queue, shown]) => [name, shown, queue]),
)(
  'the link for %s has its whole lifetime after an outage of 40 days (read in the console before: %s)',
  async (_, isShown, queue) => {
    const down = { host: '127.0.0.1', port: await freePort(), security: 'none' };
    const { server, deliver, isOpen } = await outage({ retention: { codes: '24h' }, smtp: down });
    await queue(server);
    expect(await isOpen(linkIn(server.lastMail().body))).toBe(true);
    if (isShown) await (await signedIn(server)).get(`/admin/mail/${server.lastMail().id}`);
    await longWait(server);
    const [{ text, date }] = await deliver();
    expect(text).toContain('within 24 hours');
    expect(Date.parse(date)).toBe(server.clock.now());
    server.clock.advance(23 * HOUR);
    expect(await isOpen(linkIn(text))).toBe(true);
    server.clock.advance(2 * HOUR);
    expect(await isOpen(linkIn(text))).toBe(false);
  },
);

test.each(LINKS)(
  'without a mail server, the link for %s counts from the first time that it is shown',
  async (_, queue) => {
    const { server, isOpen } = await outage({ retention: { codes: '24h' } });
    await queue(server);
    const { id, body } = server.lastMail();
    await (await signedIn(server, 'looker', undefined, 'viewer')).get(`/admin/mail/${id}`);
    await longWait(server);
    const admin = await signedIn(server);
    await admin.get(`/admin/mail/${id}`);
    server.clock.advance(6 * HOUR);
    expect((await admin.get(`/admin/mail/${id}`)).status).toBe(200);
    server.clock.advance(17 * HOUR);
    expect(await isOpen(linkIn(body))).toBe(true);
    server.clock.advance(2 * HOUR);
    expect(await isOpen(linkIn(body))).toBe(false);
  },
);

test.each([
  ['discarded', 'DELETE FROM outbox'],
  ['held back by a restore', "UPDATE outbox SET status = 'failed'"],
])('a link whose mail is %s does not live for ever', async (_, sql) => {
  const { server, isOpen } = await outage();
  await server.ok('sendpassword', alice);
  const link = linkIn(server.lastMail().body);
  await server.db.write(() => server.db.run(sql));
  server.clock.advance(DAY);
  expect(await isOpen(link)).toBe(false);
});

/** Returns the licence's tag. Its mail says that it ends soon, or has ended. */
async function remind(server, days) {
  const licensenumber = await server.license({ ...alice, validuntil: '2031-06-10' });
  server.clock.advance(days * DAY);
  await raiseExpiryEvents(server.running.registry);
  return { licensenumber };
}
const [ending, ended] = [70, 95].map((days) => (server) => remind(server, days));
const calling = (command, tags) => async (server) => void (await server.ok(command, { ...alice, ...tags }));
const newAddress = calling('changeemail', { newemail: 'new@example.com' });
const licensePassword = async (server) => {
  const license = { licensenumber: await server.license(alice) };
  return (await server.ok('resetlicensepassword', license)) && license;
};
const on = (command, tags) => (server, license) => server.ok(command, { ...license, ...tags });
const followed =
  (fields) =>
  (_server, _license, { body }) =>
    press(linkIn(body), fields);

// biome-ignore format: a table
const OVERTAKEN = [
  ['the licence has been renewed', ending, on('setlicensevaliduntil', { validuntil: '2032-06-10' })],
  ['the licence has been renewed', ended, on('setlicensevaliduntil', { validuntil: '2032-06-10' })],
  ['the licence has been deleted', ending, on('deletelicense')],
  ['the licence has been deleted', ended, on('deletelicense')],
  ['the licence has been disabled', ending, on('deactivatelicense')],
  ['its holder is disabled, or waits for deletion', ending, calling('disableuser')],
  ['the licence has another holder or address', ending, on('setlicenseemail', { email: 'buyer@example.com' })],
  ['the licence has expired by now', ending, (server) => server.clock.advance(30 * DAY)],
  ['the user is active by now', (server) => server.register('bob'), followed()],
  ['the user is active by now', (server) => server.register('bob'), async (server) => server.ok('activateclient', { activationcode: (await server.device('bob')) && codeIn(server.lastMail().body) })],
  ['a change of the address has voided its code', (server) => server.register('bob'), (server) => server.ok('setemail', { username: 'bob', newemail: 'b@example.com' })],
  ['its code has been used', newAddress, followed()],
  ['a newer message has replaced its code', newAddress, calling('changeemail', { newemail: 'newer@example.com' })],
  ['a change of the password has voided its code', newAddress, calling('updatepassword', { newpassword: PASSWORD })],
  ['the deletion has been cancelled', calling('deleteuser'), calling('enableuser')],
  ['its code has been used', calling('registerdevice'), followed()],
  ['the device has been removed or wiped', calling('registerdevice'), calling('removedevice', { deviceid: 1 })],
  ['its temporary password has been used or voided', calling('sendpassword'), followed({ password: PASSWORD })],
  ['its temporary password has been used or voided', calling('sendpassword'), (server, _, { body }) => server.ok('changepassword', { ...alice, tmppassword: passwordIn(body), password: PASSWORD })],
  ['its temporary password has been used or voided', calling('sendpassword'), async (server) => { await calling('resetpassword')(server); await calling('sendpassword')(server); }],
  ['its temporary password has been used or voided', licensePassword, on('removeuserfromlicense')],
];

test.each(OVERTAKEN)('%#: mail is not sent, and the queue says so, when %s', async (reason, queue, overtake) => {
  const { server, deliver } = await outage();
  const license = await queue(server);
  const mail = server.lastMail();
  await overtake(server, license, mail);
  const viewer = await signedIn(server, 'looker', undefined, 'viewer');
  const said = `It is not sent, because ${reason}`;
  expect(wordsIn((await viewer.get(`/admin/mail/${mail.id}`)).html)).toContain(said);

  const received = await deliver();
  expect(received.map(({ messageId }) => messageId)).not.toContain(mail.message_id);
  expect(server.mail().find(({ id }) => id === mail.id)).toMatchObject({ status: 'skipped', draft: null, code: null });
  expect(wordsIn((await viewer.get('/admin/mail?status=skipped')).html)).toContain(said);
});

test('notices, mail that a call has filled, and reminders that still hold all go out', async () => {
  const { server, deliver } = await outage();
  const license = await ending(server);
  // A renewal that is taken back.
  for (const validuntil of ['2032-06-10', '2031-06-10'])
    await server.ok('setlicensevaliduntil', { ...license, validuntil });
  for (const newpassword of ['first password', 'second password'])
    await server.ok('updatepassword', { ...alice, newpassword });
  await newAddress(server);
  await press(linkIn(server.lastMail().body));
  await server.ok('setemail', { ...alice, newemail: 'third@example.com' });
  await server.ok('sendtemplatemail', { ...alice, template: 'web-activationlink', fields: { code: 'ours' } });
  await server.ok('disableuser', alice);
  await server.ok('enableuser', alice);
  expect((await deliver()).map(({ subject }) => subject)).toEqual([
    'Your TDRS password has changed',
    'Your TDRS password has changed',
    'The address of your TDRS account has changed',
    'Activate your TDRS account',
    'Your TDRS licence ends on 2031-06-10',
  ]);
});

test.each([
  [on('setlicenseemail', { email: 'billing@example.com' }), 'billing@example.com'],
  [calling('setemail', { newemail: 'new@example.com' }), 'new@example.com'],
])('%#: a reminder goes to whoever holds the licence when it is sent', async (change, address) => {
  const { server, deliver } = await outage();
  await change(server, await ending(server));
  expect(await deliver()).toMatchObject([{ recipients: [address], subject: 'Your TDRS licence ends on 2031-06-10' }]);
});

test('during a rename, mail waits for its provider, and no page names another', async () => {
  const { server, deliver } = await outage();
  await server.acme.register('bob');
  const { search, pathname } = new URL(linkIn(server.lastMail().body));
  const providers = { TDRS: { name: 'Default Ltd' }, NEXT: { name: 'Next Ltd' } };
  await server.db.write(() =>
    server.db.connection.exec(
      "UPDATE outbox SET provider = 'GONE' WHERE provider = 'ACME'; UPDATE users SET provider = 'GONE' WHERE provider = 'ACME'",
    ),
  );
  server.clock.advance(2 * HOUR);
  const messages = await deliver({ providers });
  expect([messages, receiverFindings(server.running.registry)]).toEqual([[], []]);
  expect(await (await fetch(server.url + pathname + search)).text()).not.toContain('Default Ltd');
  const { registry } = server.running;
  await server.db.write(() => renameProvider(scopeOf(registry, registry.config.providers.get('NEXT'), 'test'), 'GONE'));
  await server.flush();
  expect(messages).toMatchObject([{ subject: 'Activate your Next Ltd account' }]);
});

test.each(['the greeting', 'an earlier message'])('a user who is removed during %s is not named', async (moment) => {
  const { server } = await outage();
  await server.member('zora');
  if (moment === 'an earlier message') await server.ok('sendpassword', alice);
  await server.ok('setinviteduser', { ...alice, inviteduser: 'zora', sendmail: true });
  const [reached, removed] = [Promise.withResolvers(), Promise.withResolvers()];
  const hold = (...args) => {
    reached.resolve();
    removed.promise.then(() => args.at(-1)());
  };
  const sink = await smtpSink(moment === 'the greeting' ? { onConnect: hold } : { onRcptTo: hold });
  await server.restart({ settings, smtp: sink.table });
  await reached.promise;
  await server.ok('removeuser', { username: 'zora' });
  removed.resolve();
  await server.flush();
  expect(sink.messages.at(-1).text).toContain('*** has joined');
  expect(JSON.stringify([sink.messages, server.mail()])).not.toContain('zora');
});
