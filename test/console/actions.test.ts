import { expect, test } from 'vitest';
import { talliesOf } from '../../src/registry/reports/tallies.ts';
import { PASSWORD } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { contentsOf } from '../support/server.ts';
import { smtpError, smtpSink } from '../support/smtp.ts';
import { shopServer } from '../support/world.ts';

const alice = { username: 'alice' };
const csv = (text) => ({ file: new File([text], 'users.csv') });

async function withAlice(tables) {
  const server = await shopServer(tables);
  await server.register('alice');
  return { server, admin: await signedIn(server) };
}

test("a user's page says why they cannot log in, and its buttons fix that", async () => {
  const { server, admin } = await withAlice({ settings: { ALLOWED_LOGIN_ATTEMPTS: 1 } });
  await server.call('loginuser', { ...alice, password: 'wrong' });
  await admin.submit('/admin/users/1/deactivate');
  const { html } = await admin.submit('/admin/users/1/disable');
  for (const reason of ['is disabled', 'activation mail', 'too many wrong passwords'])
    expect(html).toMatch(new RegExp(`Cannot log in:[^<]*${reason}`));
  expect((await admin.get((await admin.post('/admin/users/1/send-password')).location)).html).toContain(
    'role="alert">The account is disabled.',
  );
  for (const action of ['resend', 'enable', 'activate', 'unlock', 'send-password'])
    await admin.submit(`/admin/users/1/${action}`);
  await server.ok('loginuser', { ...alice, password: PASSWORD });
  expect(server.mail().map(({ topic }) => topic)).toEqual(['web-activationlink', 'web-newpassword']);
  expect((await admin.submit('/admin/users/1/reset-password')).html).toContain('they have no password');
  expect(server.history().at(-1).actor).toBe('console boss');
});

test("a form obeys the API's rules, comes back filled in, and saves all or nothing", async () => {
  const { server, admin } = await withAlice();
  await server.register('bob');
  const edit = { email: 'bob@example.com', language: 'de', department: 'Typed', newsletter: 'true' };
  const before = contentsOf(server.db);
  const refused = await admin.post('/admin/users/1/edit', edit);
  expect(refused).toMatchObject({
    status: 422,
    html: expect.stringMatching(/Another user has that address[\s\S]*value="Typed"/),
  });
  expect((await admin.post('/admin/users/new', { username: 'a b', email: 'c@example.com' })).html).toContain(
    'may hold only',
  );
  expect(contentsOf(server.db)).toEqual(before);
  await admin.submit('/admin/users/1/edit', { ...edit, email: 'a@example.org' });
  expect(await server.user('alice')).toMatchObject({
    email: 'a@example.org',
    language: 'de',
    department: 'Typed',
    newsletter: 'true',
  });
});

test('devices, depots, moves and removal', async () => {
  const { server, admin } = await withAlice();
  for (const _ of [1, 2]) await server.device('alice');
  await server.ok('setdepotforuser', { ...alice, depot: 'one' });
  for (const action of ['wipe-device?device=1', 'remove-device?device=2', 'remove-depot?depot=1'])
    await admin.submit(`/admin/users/1/${action}`);
  expect(await server.devices('alice')).toMatchObject([{ deviceid: '1', status: 'towipe' }]);
  expect(await server.code('getdefaultdepotdata', alice)).toBe(-30107);
  await admin.submit('/admin/users/1/move', { target: 'ACME', switchlicense: 'true' });
  expect((await server.acme.defaultOf('alice')).number).toMatch(/^ACME/);
  expect((await admin.submit('/admin/users/1/remove')).html).toContain('No users yet');
});

test('a trial licence is made, edited, seated and deleted; and the counts stay true', async () => {
  const { server, admin } = await withAlice();
  await server.device('alice');
  const terms = {
    type: '4',
    limit: '3',
    validuntil: '2090-01-31',
    Personal: 'true',
    email: 'alice@example.com',
    language: 'en',
  };
  const { location } = await admin.submit('/admin/licenses/new', {
    ...terms,
    product: 'client',
    owner: 'alice@example.com',
  });
  const read = async () => (await server.licenses('alice'))[1];
  expect(await read()).toMatchObject({ type: '4', limit: '3', featurevalue: '4', validuntil: '01/31/2090' });
  await admin.submit(`${location}/edit`, {
    ...terms,
    type: '5',
    limit: '2',
    validuntil: '',
    Personal: '',
    Professional: 'true',
  });
  expect((await admin.submit(`${location}/seat`, { user: 'alice' })).html).toContain('1 of 2');
  expect(await read()).toMatchObject({ type: '5', featurevalue: '8', validuntil: '', used: '1' });
  const tallies = () => talliesOf(server.running.registry, null);
  expect(tallies().seats).toEqual({ used: 1, offered: 3 });
  for (const action of ['disable', 'enable', 'free-seat?user=1', 'reset-password', 'disown'])
    await admin.submit(`${location}/${action}`);
  await admin.submit(`${location}/owner`, { user: 'alice' });
  await admin.submit(`${location}/delete`);
  expect((await admin.post(`${location}/edit`, terms)).html).toContain('The licence is deleted');
  await server.register('bob');
  await server.ok('disableuser', alice);
  await server.ok('removeuser', { username: 'bob', deletelicense: true });
  expect(tallies()).toMatchObject({ users: { activated: 0, disabled: 1 }, seats: { used: 1, offered: 1 } });
  expect(tallies().registrations.reduce((sum, { count }) => sum + count, 0)).toBe(2);
});

test('lists search, filter and page', async () => {
  const { server, admin } = await withAlice();
  const rows = Array.from({ length: 60 }, (_, n) => `user${n};u${n}@example.org;ref${n}`);
  const preview = await admin.post('/admin/data/import', csv(`username;email;reference\n${rows.join('\n')}`));
  const upload = /name="upload" value="(.*?)"/.exec(preview.html)[1];
  await admin.submit('/admin/data/import/confirm', { upload });
  expect((await admin.post('/admin/data/import/confirm', { upload })).status).toBe(422);
  await server.ok('disableuser', { username: 'user7' });
  const listed = async (path) =>
    [...(await admin.get(path)).html.matchAll(/<a class="(?:lead|key)"[^>]*>(.*?)</g)].map(([, name]) => name);
  const turn = /formaction="([^"]*before=\d+)"/.exec((await admin.get('/admin/users')).html)[1];
  const older = (await admin.post(turn)).location;
  expect([(await listed('/admin/users')).length, (await listed(older)).length]).toEqual([50, 11]);
  for (const [query, names] of [
    ['q=SER59', ['user59']],
    ['q=al', ['alice']],
    ['q=ef37', ['user37']],
    ['q=u7@ex', ['user7']],
    ['status=disabled', ['user7']],
    ['provider=ACME', []],
    ['q=%22%27%25', []],
  ]) {
    expect(await listed(`/admin/users?${query}`), query).toEqual(names);
  }
  const key = await server.license({
    ...alice,
    licensereference: 'order',
    validuntil: new Date(Date.now() + 86_400_000).toISOString().slice(0, 10),
  });
  for (const query of [
    `q=${key.toLowerCase()}`,
    'q=order',
    'kind=expiring',
    'kind=issued',
    'q=alice@example.com&kind=issued',
  ]) {
    expect(await listed(`/admin/licenses?${query}`), query).toEqual([key]);
  }
  expect((await admin.get('/admin')).html).toContain(key);
});

test('a bad CSV file shows its problems, and an export downloads', async () => {
  const { admin } = await withAlice();
  expect(await admin.post('/admin/data/import', csv('username,email\nbob,nowhere'))).toMatchObject({
    status: 422,
    html: expect.stringContaining('name@example.com'),
  });
  expect((await admin.post('/admin/data/import', csv('nothing useful'))).html).toContain('no header line');
  expect((await admin.post('/admin/data/export?format=csv')).html).toContain('alice,alice@example.com');
  expect((await admin.post('/admin/data/export')).html).toMatch(/^\{"format":"tdrs-export"[\s\S]*"end":true/);
  expect((await admin.get('/admin/data/backups/..%2Ftdrs.db')).status).toBe(404);
});

test('a template is previewed, checked, saved and reset', async () => {
  const { server, admin } = await withAlice();
  const path = (action = '') => `/admin/mail/templates/web-newpassword${action}?provider=TDRS&language=en`;
  const template = { subject: 'Psst, [[USERNAME]]', body: 'Here:\r\n[[PASSWORD]]' };
  const nextSubject = () => server.ok('sendpassword', alice).then(() => server.lastMail().subject);
  expect((await admin.post(path(), { ...template, preview: 'true' })).html).toContain('Psst, sample-user');
  expect((await admin.post(path(), { ...template, body: 'Nothing' })).html).toContain('needs [[LINK]] or [[PASSWORD]]');
  expect((await admin.post(path(), { ...template, body: '[[IF:X]][[PASSWORD]]' })).html).toContain(
    '[[ENDIF:X]] is missing',
  );
  expect(await nextSubject()).toMatch(/^Your temporary/);
  await admin.submit(path(), template);
  expect(await nextSubject()).toBe('Psst, alice');
  await admin.submit(path('/reset'));
  expect(await nextSubject()).toMatch(/^Your temporary/);
});

test("a test message shows its failure's reason, and is retried", async () => {
  let refusal = smtpError(550, '5.1.1 No such <b>mailbox</b>');
  const sink = await smtpSink({ onRcptTo: (_address, _session, done) => done(refusal) });
  const { admin } = await withAlice({ smtp: sink.table });
  const { location } = await admin.submit('/admin/mail/test', { address: 'you@example.com' });
  await expect.poll(async () => (await admin.get('/admin/mail')).html).toContain('No such &lt;b&gt;mailbox');
  expect((await admin.get('/admin')).html).toContain('1 message refused for good');
  refusal = undefined;
  await admin.submit(`${location}/retry`);
  expect((await sink.next()).recipients).toEqual(['you@example.com']);
});

test('a form that was opened before another change does not undo it', async () => {
  const { server, admin } = await withAlice();
  const licensenumber = await server.license({ ...alice, limit: 5 });
  const version = /name="version" value="(.*?)"/.exec((await admin.get('/admin/licenses/2/edit')).html)[1];
  await server.ok('upgradelicense', { licensenumber, limit: 45 });
  const stale = { version, type: '3', limit: '5', email: 'alice@example.com', language: 'en', contract: 'C-1' };
  expect((await admin.post('/admin/licenses/2/edit', stale)).html).toContain('changed since you opened');
  expect((await server.usage(licensenumber)).limit).toBe('50');
});

test("a moved user's mail goes with them", async () => {
  const { server } = await withAlice();
  const [former, present] = [await signedIn(server, 'former', 'TDRS'), await signedIn(server, 'present', 'ACME')];
  await server.ok('sendpassword', alice);
  await server.ok('setdistributor', { ...alice, distributor: 'ACME' });
  expect([(await former.get('/admin/mail/1')).status, (await present.get('/admin/mail/1')).status]).toEqual([404, 200]);
});
