import { expect, test } from 'vitest';
import { asked } from '../support/bulk.ts';
import { signedIn } from '../support/console.ts';
import { contentsOf } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

const NAMES = ['alice', 'bob', 'carol'];

async function withUsers(names = NAMES) {
  const server = await shopServer();
  for (const name of names) await server.register(name);
  return { server, admin: await signedIn(server) };
}

/** The page of a job: its counts, and who was skipped for each reason. */
function outcomeIn({ html }) {
  const rows = [...html.matchAll(/<tr>(<td.*?)<\/tr>/gs)].map(([, row]) =>
    [...row.matchAll(/<td[^>]*>(.*?)<\/td>/gs)].map(([, cell]) =>
      cell.replace(/<[^>]*>/g, '').replaceAll('&#39;', "'"),
    ),
  );
  const [done, skipped] = /Finished: (\d+) done, and (\d+) skipped/.exec(html).slice(1).map(Number);
  return { done, skipped, skips: Object.fromEntries(rows.map(([why, , who]) => [why, who])) };
}

async function doToAll(admin, action, fields) {
  const path = `/admin/users/bulk/${action}`;
  return finished(admin, (await admin.post(path, await asked(admin, path, fields))).location);
}

async function finished(admin, job) {
  await expect.poll(async () => (await admin.get(job)).html).toContain('Finished');
  return outcomeIn(await admin.get(job));
}

/** A job as a kill leaves it. A real one of this size would end before anything could happen meanwhile. */
function interrupted({ db, clock }, userIds, job) {
  const row = { actor: 'console former', action: 'disable', options: '{}', total: userIds.length, ...job };
  return db.write(() => {
    const jobId = db.insert('bulk_jobs', { ...row, createdAt: clock.now() });
    db.insert('bulk_targets', { jobId, userIds: JSON.stringify(userIds) });
    return `/admin/bulk/${jobId}`;
  });
}

const statusesOf = ({ db }) => db.all('SELECT status FROM users ORDER BY id').map(({ status }) => status);

test('disabling skips those who are disabled already, and is entered under the admin', async () => {
  const { server, admin } = await withUsers();
  await server.ok('disableuser', { username: 'bob' });
  const skips = { 'The account is disabled already.': 'bob' };
  expect(await doToAll(admin, 'disable')).toEqual({ done: 2, skipped: 1, skips });
  expect(statusesOf(server)).toEqual(['disabled', 'disabled', 'disabled']);
  const actors = server.history().flatMap(({ type, actor }) => (type === 'user.disabled' ? actor : []));
  expect(actors).toEqual(['api 127.0.0.1', 'console boss', 'console boss']);
});

test('enabling also cancels a deletion, and skips those who need neither', async () => {
  const { server, admin } = await withUsers();
  await server.ok('disableuser', { username: 'alice' });
  await server.ok('deleteuser', { username: 'bob' });
  const skips = { 'The account is not disabled.': 'carol' };
  expect(await doToAll(admin, 'enable')).toEqual({ done: 2, skipped: 1, skips });
  expect(statusesOf(server)).toEqual(['activated', 'activated', 'activated']);
});

test('a password link goes only to active users', async () => {
  const { server, admin } = await withUsers();
  await server.ok('disableuser', { username: 'alice' });
  await server.ok('deactivateuser', { username: 'bob' });
  const skips = { 'The account is disabled.': 'alice', 'The account is not activated.': 'bob' };
  expect(await doToAll(admin, 'password', { count: 3 })).toEqual({ done: 1, skipped: 2, skips });
  expect(server.mail()).toMatchObject([{ topic: 'web-newpassword', recipient: 'carol@example.com' }]);
});

test('a seat goes on the devices, and is reserved only for a user who has none', async () => {
  const { server, admin } = await withUsers(['alice', 'bob']);
  const deviceid = await server.device('alice');
  const key = await server.license({ limit: 5 });
  expect(await doToAll(admin, 'seat', { key })).toEqual({ done: 2, skipped: 0, skips: {} });
  expect([await server.keysOnDevices('alice'), (await server.usage(key)).used]).toEqual([[key], '2']);
  await server.ok('removedevice', { username: 'alice', deviceid });
  expect((await server.usage(key)).userlist).toBe('bob');
});

test("giving seats skips a holder, a disabled user, another provider's user, and those who do not fit", async () => {
  const { server, admin } = await withUsers([...NAMES, 'dora']);
  await server.acme.register('stranger');
  const key = await server.license({ limit: 2 });
  await server.ok('assignlicensetoclient', { username: 'alice', licensenumber: key, reserve: true });
  await server.ok('disableuser', { username: 'bob' });
  const names = 'stranger, alice, bob, carol, dora';
  expect(await doToAll(admin, 'seat', { key, pasted: true, names })).toEqual({
    done: 1,
    skipped: 4,
    skips: {
      'They hold a seat already.': 'alice',
      'The account is disabled.': 'bob',
      'The licence has no free seat.': 'dora',
      "The licence is another provider's.": 'stranger',
    },
  });
  expect((await server.usage(key)).userlist).toBe('alice,carol');
});

test('a move skips those who are there already, and leaves whole a user whom it refuses', async () => {
  const { server, admin } = await withUsers(['alice']);
  await server.register('bob', { reference: 'taken' });
  await server.acme.register('stranger', { reference: 'taken' });
  const bob = await server.ok('getuserdata', { username: 'bob' });
  const { done, skips } = await doToAll(admin, 'move', { target: 'acme' });
  expect([done, skips['They are with ACME already.'], Object.values(skips).sort()]).toEqual([
    1,
    'stranger',
    ['bob', 'stranger'],
  ]);
  expect((await server.acme.user('alice')).distributor).toBe('ACME');
  expect(await server.ok('getuserdata', { username: 'bob' })).toEqual(bob);
});

test('a removal takes only those who were ticked, frees their seats, and keeps their licences', async () => {
  const { server, admin } = await withUsers();
  const licensenumber = await server.license({ username: 'alice' });
  await server.ok('assignlicensetoclient', { username: 'alice', licensenumber, reserve: true });
  expect(await doToAll(admin, 'remove', { id: '1\n3', count: 2 })).toEqual({ done: 2, skipped: 0, skips: {} });
  expect(await Promise.all(NAMES.map((username) => server.code('getuserdata', { username })))).toEqual([
    -30100, 0, -30100,
  ]);
  expect(await server.usage(licensenumber)).toMatchObject({ status: 'enabled', used: '0' });
});

test.each([
  ["a confined admin's job skips a user who has been moved meanwhile", 'TDRS', 'activated', 1],
  ['a job for the whole server follows a user who has been moved meanwhile', null, 'disabled', 2],
])('%s, and skips a removed one', async (_, provider, status, done) => {
  const { server, admin } = await withUsers();
  const job = await interrupted(server, [1, 2, 3], { provider });
  await server.ok('setdistributor', { username: 'alice', distributor: 'ACME' });
  await server.ok('removeuser', { username: 'bob' });
  await admin.post(`${job}/resume`);
  const outcome = await finished(admin, job);
  expect(statusesOf(server)).toEqual([status, 'disabled']);
  expect(outcome).toMatchObject({ done, skipped: 3 - done });
  expect(Object.keys(outcome.skips)).toEqual(['They have been removed or moved meanwhile.']);
});

test("a confined admin's job is their provider's, and other providers' admins cannot reach it", async () => {
  const { server, admin } = await withUsers();
  await server.acme.register('stranger');
  const [own, other] = [await signedIn(server, 'own', 'TDRS'), await signedIn(server, 'other', 'ACME')];
  expect(await doToAll(own, 'disable', { id: '1\n4' })).toEqual({ done: 1, skipped: 0, skips: {} });
  expect([(await admin.get('/admin/bulk/1')).status, (await other.get('/admin/bulk/1')).status]).toEqual([200, 404]);
  const job = await interrupted(server, [2], { provider: 'TDRS' });
  const before = contentsOf(server.db);
  for (const action of ['resume', 'stop', 'forget']) expect((await other.post(`${job}/${action}`)).status).toBe(404);
  expect(contentsOf(server.db)).toEqual(before);
});

test('a job goes on where it stopped, once, under the admin who resumed it', async () => {
  const { server, admin } = await withUsers([...NAMES, 'dora']);
  const job = await interrupted(server, [1, 2, 3, 4], { done: 1, skipped: 1 });
  expect((await admin.get('/admin')).html).toContain('stopped after 2 of 4');
  await Promise.all([1, 2].map(() => admin.post(`${job}/resume`)));
  expect(await finished(admin, job)).toMatchObject({ done: 3, skipped: 1 });
  expect(statusesOf(server)).toEqual(['activated', 'activated', 'disabled', 'disabled']);
  expect(server.history().at(-1).actor).toBe('console boss');
  expect((await admin.get('/admin')).html).not.toContain('stopped after');
});

test('a job that is given up leaves the rest as they are', async () => {
  const { server, admin } = await withUsers();
  const job = await interrupted(server, [1, 2, 3]);
  await admin.submit(`${job}/forget`);
  expect((await admin.post(`${job}/resume`)).status).toBe(404);
  expect(statusesOf(server)).toEqual(['activated', 'activated', 'activated']);
});

test('a stop holds a job between two users, and it can then go on to its end', async () => {
  const { server, admin } = await withUsers(['alice']);
  // Far more than one transaction takes on. All but the last are nobody's.
  const userIds = Array.from({ length: 20_000 }, (_, n) => 20_000 - n);
  const job = await interrupted(server, userIds);
  await admin.post(`${job}/resume`);
  await admin.post(`${job}/stop`);
  expect((await admin.get(job)).html).toContain('It stopped after');
  expect(statusesOf(server)).toEqual(['activated']);
  await admin.post(`${job}/resume`);
  await expect.poll(async () => (await admin.get(job)).html).toMatch(/1 done, and 19,999 skipped.* and others/s);
  expect(statusesOf(server)).toEqual(['disabled']);
});
