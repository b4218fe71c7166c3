import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { scopeOf } from '../../src/registry/scope.ts';
import { registerUser } from '../../src/registry/users/registration.ts';
import { DAY, HOUR, isoDay } from '../../src/runtime/time.ts';
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { clockFindings } from '../../src/upkeep/clock.ts';
import { applyRetention, retentionFindings } from '../../src/upkeep/retention.ts';
import { press } from '../rules/observe.ts';
import { apiOf, codeIn, linkIn } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { textIn } from '../support/data-folder.ts';
import { installation } from '../support/fixtures.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { freePort } from '../support/port.ts';
import { contentsOf, testServer } from '../support/server.ts';
import { smtpError, smtpSink } from '../support/smtp.ts';
import { shopServer } from '../support/world.ts';

const names = (server) => server.db.all('SELECT username FROM users ORDER BY id').map(({ username }) => username);
const plans = (registry) => retentionFindings(registry).map(({ text }) => text);
/** The server's own clock stays, since it would doubt such a jump. */
const later = (server, time) => ({ ...server.running.registry, now: () => server.clock.now() + time });

test('by default nothing is removed, however old', async () => {
  const server = await testServer();
  await server.register('alice');
  const before = contentsOf(server.db);
  await applyRetention(later(server, 9000 * DAY));
  expect(contentsOf(server.db)).toEqual(before);
  server.clock.advance(9000 * DAY);
  await server.ok('activateuser', { username: 'alice', activationcode: codeIn(server.lastMail().body) });
  expect(clockFindings(server.running.registry)).toEqual([]);
});

test('months are not taken for minutes', () => {
  for (const key of ['unactivated_users', 'history_details'])
    expect(() => loadConfig(writeConfig(temporaryFolder(), { retention: { [key]: '6M' } }))).toThrow(
      'minutes or months',
    );
});

test('a code stops working by call and by link, counted from its last mail', async () => {
  const server = await testServer({ retention: { codes: '2h' } });
  const mailed = async (work) => (await work) && server.lastMail().body;
  await server.member('carol');
  const used = codeIn(server.lastMail().body);
  const [late, resent] = [await mailed(server.register('late')), await mailed(server.register('resent'))];
  const address = await mailed(server.ok('changeemail', { username: 'carol', newemail: 'new@example.com' }));
  const device = await mailed(server.ok('registerdevice', { username: 'carol' }));
  await server.showMail();
  server.clock.advance(1.5 * HOUR);
  await server.ok('resendactivation', { username: 'resent' });
  await server.showMail();
  server.clock.advance(HOUR);

  await server.refuses('activateuser', { username: 'late', activationcode: codeIn(late) }, -30106);
  await server.refuses('confirmnewemail', { username: 'carol', activationcode: codeIn(address) }, -30106);
  expect(await server.code('activateclient', { activationcode: codeIn(device) })).not.toBe(0);
  expect((await fetch(linkIn(late), { method: 'POST' })).status).toBe(404);
  expect(plans(server.running.registry)).toEqual(['codes = "2h" would remove 3 codes now.']);
  await applyRetention(server.running.registry);
  expect(plans(server.running.registry)).toEqual(['codes = "2h" would remove 0 codes now.']);

  await server.ok('activateuser', { username: 'resent', activationcode: codeIn(resent) });
  await server.ok('activateuser', { username: 'carol', activationcode: used });
  await press(linkIn(await mailed(server.ok('resendactivation', { username: 'late' }))));
  expect((await server.user('late')).status).toBe('activated');
});

const retention = { unactivated_users: '30d' };

test('only those are removed who never were active and have nothing to lose', async () => {
  const server = await shopServer({ settings: { API_SEND_EMAIL: true }, retention });
  const { registry } = server.running;
  for (const name of ['idle', 'reminded', 'owner', 'seated', 'stored']) await server.register(name);
  for (const name of ['active', 'former']) await server.member(name);
  await server.ok('deactivateuser', { username: 'former' });
  const applicant = { username: 'imported', email: 'imported@example.com' };
  await server.db.write(() => {
    const scope = scopeOf(registry, registry.config.defaultProvider, 'console boss');
    registerUser(scope, applicant, { passwordHash: null, imported: { status: 'inactive', createdAt: 1 } });
  });
  await server.ok('resendactivation', { username: 'imported' });
  const [owned, shared] = [await server.license(), await server.license({ limit: 5 })];
  await server.db.write(() => {
    const idOf = (name) => server.db.value('SELECT id FROM users WHERE username = ?', name);
    server.db.run('UPDATE licenses SET owner_id = ? WHERE key = ?', idOf('owner'), owned);
    const licenseId = server.db.value('SELECT id FROM licenses WHERE key = ?', shared);
    server.db.insert('seats', { licenseId, userId: idOf('seated'), kind: 'vacated', createdAt: 1 });
    const depot = {
      identity: 'a',
      hostUrl: '',
      depotId: '',
      isDefault: 1,
      createdAt: 1,
      documentHash: 'a',
      document: 'a',
    };
    server.db.insert('depots', { ...depot, userId: idOf('stored') });
  });
  server.clock.advance(12 * HOUR);
  await server.ok('resendactivation', { username: 'reminded' });
  const all = names(server);

  await applyRetention(later(server, 29 * DAY));
  expect(names(server)).toEqual(all);
  expect(plans(later(server, 29.75 * DAY))).toEqual(['unactivated_users = "30d" would remove 1 user now.']);
  await applyRetention(later(server, 29.75 * DAY));
  expect(names(server)).toEqual(all.slice(1));
  await applyRetention(later(server, 9000 * DAY));
  expect(names(server)).toEqual(all.slice(2));
  expect(server.history().at(-1)).toMatchObject({ type: 'user.removed', actor: 'retention' });
});

test('the time of a user and their code begins when the mail server takes their mail', async () => {
  const port = await freePort();
  const server = await testServer({
    retention: { unactivated_users: '2h', codes: '2h' },
    smtp: { host: '127.0.0.1', port, security: 'none' },
  });
  await server.register('alice');
  server.clock.advance(3 * HOUR);
  await applyRetention(server.running.registry);
  const { text } = await (await smtpSink({ port })).next();
  await expect.poll(() => server.lastMail().status).toBe('delivered');
  await applyRetention(later(server, HOUR));
  expect((await fetch(linkIn(text))).status).toBe(200);
  expect(names(server)).toEqual(['alice']);
  await applyRetention(later(server, 3 * HOUR));
  expect(names(server)).toEqual([]);
});

test.each([1, 2])(
  'of the users of format %i, only one whom a call registered and who never activated goes',
  async (version) => {
    const { folder } = installation(`v${version}.db`);
    const server = await testServer({ retention }, folder);
    await applyRetention(later(server, 9000 * DAY));
    expect(names(server)).toEqual(['alice', 'Jürgen']);
  },
);

test.each([
  ['jumps ahead while the server runs', 40 * DAY, false],
  ['is a year ahead at the start', 365 * DAY, true],
])('everyone gets their time again if the clock %s, also before retention was on', async (_, step, isStopped) => {
  const server = await testServer();
  await server.register('alice');
  const seen = () => server.db.value("SELECT value FROM notes WHERE name = 'clock_seen'");
  await expect.poll(seen).toBeDefined();
  if (isStopped) {
    // As in a database of an earlier release.
    await server.stop();
    new Sqlite(join(server.folder, 'data/tdrs.db')).exec("DELETE FROM notes WHERE name = 'clock_seen'").close();
  }
  server.clock.advance(step);
  if (!isStopped) await expect.poll(seen).toBe(isoDay(server.clock.now()));
  await server.restart({ retention: { ...retention, history_details: '1d' } });
  await expect.poll(() => clockFindings(server.running.registry)[0]?.text).toContain('has jumped ahead');
  await applyRetention(later(server, 6 * DAY));
  expect(server.history()[0].actor).toBe('api 127.0.0.1');
  expect(plans(server.running.registry)[1]).toContain('but removes nothing while the clock is in doubt');
  await applyRetention(later(server, 29 * DAY));
  expect([names(server), server.history()[0].actor]).toEqual([['alice'], 'api']);
  await applyRetention(later(server, 31 * DAY));
  expect(names(server)).toEqual([]);
});

test('a user stays whose mail was refused through no fault of their address, or whose default has been sold', async () => {
  const refusals = { relay: smtpError(554, '5.7.1 Relaying denied'), typo: smtpError(550, '5.1.1 No such user') };
  const sink = await smtpSink({ onRcptTo: ({ address }, _, done) => done(refusals[address.split('@')[0]]) });
  const server = await shopServer({ settings: { API_SEND_EMAIL: true }, smtp: sink.table, retention });
  for (const name of ['relay', 'typo', 'buyer']) await server.register(name);
  const licensenumber = server.db.value('SELECT key FROM licenses WHERE owner_id = 3');
  await server.ok('upgradelicense', { licensenumber, limit: 9 });
  await expect.poll(() => server.mail().every(({ attempts }) => attempts > 0)).toBe(true);
  await server.db.write(() => server.db.run("UPDATE outbox SET status = 'failed' WHERE status = 'queued'"));
  await applyRetention(later(server, 31 * DAY));
  expect(names(server)).toEqual(['relay', 'buyer']);
});

test('nobody is removed while the clock has gone back', async () => {
  const server = await testServer({ retention: { unactivated_users: '1h' } });
  await server.register('alice');
  server.clock.advance(20 * HOUR);
  await server.member('bob');
  server.clock.advance(-10 * HOUR);
  await applyRetention(server.running.registry);
  expect(names(server)).toEqual(['alice', 'bob']);
});

test('old entries lose personal values and addresses, and keep the rest', async () => {
  const server = await shopServer({ retention: { history_details: '90d' } });
  await signedIn(server);
  await server.member('alice', { department: 'First-Dept' });
  await server.ok('setdepartment', { username: 'alice', department: 'Second-Dept' });
  await server.ok('setemail', { username: 'alice', newemail: 'second@example.com' });
  const licensenumber = await server.license({ username: 'alice', limit: 7, licensereference: 'order-9' });
  await server.ok('upgradelicense', { licensenumber, limit: 2 });
  // More than are read at once, and the first from a clock that was ahead.
  const entry = { provider: 'TDRS', type: 'user.unlocked', actor: 'api 10.0.0.7 key shop', details: '{}' };
  await server.db.write(() => {
    for (let n = 0; n < 1200; n++)
      server.db.insert('history', { ...entry, at: Date.now() + (n < 600 ? 365 * DAY : 0) });
  });
  server.clock.advance(12 * HOUR);
  await server.ok('setdepartment', { username: 'alice', department: 'Third-Dept' });
  const before = server.history();
  const registry = later(server, 89.75 * DAY);
  const count = Number(/of (\d+) history entries/.exec(plans(registry)[0])[1]);
  await applyRetention(registry);

  const after = server.history();
  expect(after.filter((it, index) => JSON.stringify(it) !== JSON.stringify(before[index])).length).toBe(count);
  expect(plans(registry)[0]).toContain('of 0 history entries');
  const kept = ({ id, at, type, user_id, license_id, details, previous }) => [
    id,
    at,
    type,
    user_id,
    license_id && [details, previous],
  ];
  expect(after.map(kept)).toEqual(before.map(kept));
  const old = after.filter(({ at }) => at < Date.now() + HOUR);
  expect(JSON.stringify(old)).not.toMatch(/Dept|@example|127\.0\.0|10\.0\.0/);
  expect(old.at(-1).actor).toBe('api key shop');
  expect(after.at(-1)).toEqual(before.at(-1));

  await applyRetention(later(server, 500 * DAY));
  expect(JSON.stringify(server.history())).not.toMatch(/Dept|127\.0\.0|10\.0\.0/);
});

test('a removal is still complete when the history has forgotten what the user once had', async () => {
  const settings = { API_REQUEST_LOGGING: true, SUPPORT_EMAIL: 'help@example.org' };
  const server = await shopServer({ settings, retention: { history_details: '1h' } });
  await server.call('getuserdata', { reference: 'former-ref' });
  await server.call('getuserdata', { useroremail: 'former@example.com' });
  await server
    .license({ email: 'former@example.com', sendmail: true })
    .then((licensenumber) => server.ok('setlicenseemail', { licensenumber, email: 'it@example.org' }));
  await server.member('alice', { useremail: 'former@example.com', reference: 'former-ref' });
  await server.ok('setemail', { username: 'alice', newemail: 'present@example.com' });
  await server.ok('setreference', { username: 'alice', newreference: 'present-ref' });
  await server.loggedCalls();
  expect(server.mail().map(({ recipient }) => recipient)).toContain('former@example.com');

  server.clock.advance(2 * HOUR);
  await applyRetention(server.running.registry);
  expect(JSON.stringify(server.history())).not.toMatch(/former[@-]/);
  expect(server.mail().map(({ recipient }) => recipient)).toContain('former@example.com');
  await server.call('searchuser', { email: 'former@example.com' });
  await server.loggedCalls();
  await server.ok('removeuser', { username: 'alice' });
  await server.stop();
  expect(textIn(server.folder).match(/.{20}(former[@-]|present[@-]|alice).{20}/gs)).toBeNull();
});

test('the seller of a licence can still name a moved owner by the reference that they had', async () => {
  const settings = { APIAllowSettingDistributor: true };
  const server = await shopServer({ settings, retention: { history_details: '1h' } });
  await server.member('alice', { reference: 'ours' });
  const licensenumber = await server.license({ username: 'alice' });
  await server.ok('setdistributor', { username: 'alice', distributor: 'ACME' });
  await server.acme.ok('setreference', { username: 'alice', newreference: 'theirs' });
  await applyRetention(later(server, DAY));
  await server.ok('upgradelicense', { reference: 'ours', licensenumber, limit: 1 });
  expect(await server.code('upgradelicense', { reference: 'theirs', licensenumber, limit: 1 })).not.toBe(0);
});

test("the sandbox's clock drives all three", async () => {
  const sandbox = await Sandbox.start({
    tables: { retention: { codes: '2d', unactivated_users: '10d', history_details: '20d' } },
  });
  onTestFinished(() => sandbox[Symbol.asyncDispose]());
  const { db } = sandbox.server.registry;
  await apiOf(() => sandbox.server.url, { salt: sandbox.salt }).register('alice');
  await fetch(`${sandbox.server.url}/sandbox/mail`, { headers: { authorization: `Bearer ${sandbox.salt}` } });
  const left = async (days) => {
    await sandbox.moveClockTo(sandbox.now() + days * DAY);
    return ['codes', 'users', "history WHERE actor GLOB 'api 1*'"].map((rows) =>
      db.value(`SELECT count(*) > 0 FROM ${rows}`),
    );
  };
  expect([await left(1), await left(2), await left(8), await left(400)]).toEqual([
    [1, 1, 1],
    [0, 1, 1],
    [0, 0, 1],
    [0, 0, 0],
  ]);
});
