// What an admin is owed after a wrong click, and what a shop is owed when the admin takes it back.
import { describe, expect, test } from 'vitest';
import { prune } from '../../src/upkeep/prune.ts';
import { alice, bob, carol, DAY, download, rowsIn, wordsIn } from '../rules/observe.ts';
import { asked } from '../support/bulk.ts';
import { alertIn, signedIn, signIn } from '../support/console.ts';
import { importInto } from '../support/csv.ts';
import { backUp, restore } from '../support/restore.ts';
import { contentsOf } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

const MINUTE = 60_000;

async function desk(tables) {
  const server = await shopServer(tables);
  for (const name of ['alice', 'bob', 'carol'])
    await server.register(name, { department: `Of ${name}`, language: 'de' });
  const admin = await signedIn(server, 'anna', undefined, 'support');
  const bulk = async (action, fields, who = admin) => {
    const path = `/admin/users/bulk/${action}`;
    const { location } = await who.post(path, await asked(who, path, fields));
    await expect.poll(async () => (await who.get(location)).html).toContain('Finished');
    return location;
  };
  const offersOf = async (who = admin) => (await who.get('/admin')).html.match(/\/admin\/bulk\/\d+\/undo/g) ?? [];
  /** Presses the newest offer, and returns the page that follows. */
  const undo = async () => {
    const { location } = await admin.post((await offersOf())[0]);
    await expect.poll(async () => (await admin.get(location)).headers.has('refresh')).toBe(false);
    return { ...(await admin.get(location)), location };
  };
  return { server, admin, bulk, offersOf, undo };
}

const statusesOf = ({ db }) => db.all('SELECT status FROM users ORDER BY id').map(({ status }) => status);

/** Alice has two seats, one of them on only one of her devices. Bob's is reserved. */
async function withSeats(server) {
  const [first, second] = [await server.device('alice'), await server.device('alice')];
  const [key, other] = [await server.license({ limit: 2 }), await server.license({ featurevalue: 'personal' })];
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: other, devicelist: second });
  await server.ok('assignlicensetoclient', { ...alice, licensenumber: key, devicelist: first });
  await server.ok('assignlicensetoclient', { ...bob, licensenumber: key, reserve: true });
  return { key, id: server.db.value('SELECT id FROM licenses WHERE key = ?', key) };
}

const seenByShop = (server, licensenumber) =>
  Promise.all([server.ok('searchuser', { showdevice: true }), server.usage(licensenumber)]);

test.each([
  ['disabling one', ({ admin }) => admin.submit('/admin/users/1/disable')],
  ['disabling all', ({ bulk }) => bulk('disable')],
  ['an edit', ({ admin }) => admin.fill('/admin/users/1/edit', { department: 'Typo', language: 'fr' })],
  ['a department for all', ({ bulk }) => bulk('department', { value: '' })],
  ['a language for all', ({ bulk }) => bulk('language', { value: 'pt_BR' })],
  ["a seat, from its user's page", ({ admin }, { id }) => admin.submit(`/admin/users/1/free-seat?license=${id}`)],
  [
    "a reserved seat, from its licence's page",
    ({ admin }, { id }) => admin.submit(`/admin/licenses/${id}/free-seat?user=2`),
  ],
  ['all seats', ({ bulk }, { key }) => bulk('free-seat', { key })],
])('after Undo of %s, the shop sees what it saw before, and nobody is mailed', async (_, slip) => {
  const it = await desk();
  const { server } = it;
  const license = await withSeats(server);
  await server.restart({ settings: { API_SEND_EMAIL: true } });
  const before = await seenByShop(server, license.key);
  await slip(it, license);
  expect(await seenByShop(server, license.key)).not.toEqual(before);
  const { length } = server.history();
  await it.undo();
  expect(await seenByShop(server, license.key)).toEqual(before);
  expect(server.mail()).toEqual([]);
  expect(
    new Set(
      server
        .history()
        .slice(length)
        .map((entry) => `${entry.actor}, ${entry.change_id}`),
    ),
  ).toEqual(new Set(['console anna, undo']));
  expect(await it.offersOf()).toEqual([]);
});

describe('Undo of disabling skips and names a user', () => {
  test.each([
    ['whom the shop has disabled too', ({ server }) => server.ok('disableuser', bob)],
    ['whom the shop has named by id', ({ server }) => server.ok('disableuser', { userid: 2 })],
    ['whom a refused command has named', ({ server }) => server.call('deleteuser', bob)],
    [
      'whom an import has named, and left as they are',
      ({ server }) => importInto(server, 'UserName;Email;Status\nbob;bob@example.com;disabled'),
    ],
    [
      'whom a colleague has disabled too',
      async ({ server, bulk }) => bulk('disable', { id: 2 }, await signedIn(server)),
    ],
    ['whose form a colleague has saved', async ({ server }) => (await signedIn(server)).fill('/admin/users/2/edit')],
  ])('%s, also after a restart', async (_, later) => {
    const it = await desk();
    await it.bulk('disable');
    await later(it);
    await it.server.restart();
    const { html } = await it.undo();
    expect(rowsIn(html)).toEqual(['A later command has addressed them. 1 bob']);
    expect(statusesOf(it.server)).toEqual(['activated', 'disabled', 'activated']);
  });

  test('each of them, however many they are', async () => {
    const { server, admin, bulk, undo } = await desk();
    const rows = Array.from({ length: 70 }, (_, n) => `user${n};user${n}@example.com`);
    await importInto(server, ['UserName;Email', ...rows].join('\n'));
    await bulk('disable');
    await importInto(server, ['UserName;Email', ...rows].join('\n'));
    await server.ok('removeuser', carol);
    const { location } = await undo();
    expect(await download(admin, `${location}/skipped/download`)).toHaveLength(71);
    expect(rowsIn((await admin.get(`${location}/skipped?before=5`)).html)).toEqual([
      'user0 A later command has addressed them.',
      'removed user 3 They have been removed or moved meanwhile.',
    ]);
  });
});

test('a look-up, a login and a polling device do not stand in its way', async () => {
  const { server, bulk, undo } = await desk();
  const deviceid = await server.device('alice');
  await bulk('disable');
  for (const command of ['getuserdata', 'loginuser', 'polldevice'])
    await server.call(command, { ...alice, deviceid, password: 'wrong' });
  await undo();
  expect(statusesOf(server)).toEqual(['activated', 'activated', 'activated']);
});

test('two slips are undone one after the other, unless the shop has spoken between them', async () => {
  const { server, admin, bulk, offersOf, undo } = await desk();
  await bulk('department', { value: 'First' });
  await server.ok('setdepartment', { ...bob, department: 'First' });
  await bulk('department', { value: 'Second' });
  expect(await offersOf()).toHaveLength(1);
  expect((await admin.get('/admin/bulk/1')).html).toContain('so Undo would skip them');
  await undo();
  await undo();
  expect([(await server.user('alice')).department, (await server.user('bob')).department]).toEqual([
    'Of alice',
    'First',
  ]);
});

test('it enables nobody who was disabled before, and cancels no deletion', async () => {
  const { server, bulk, undo } = await desk();
  await server.ok('disableuser', alice);
  await server.ok('deleteuser', bob);
  await bulk('disable');
  await undo();
  expect(statusesOf(server)).toEqual(['disabled', 'todelete', 'activated']);
  await server.ok('confirmuserdelete', { ...bob, activationcode: server.db.value('SELECT code FROM codes') });
});

test.each([
  [
    'is full',
    (server, licensenumber) => server.ok('assignlicensetoclient', { ...carol, licensenumber, reserve: true }),
    'has no free seat',
  ],
  ['is cancelled', (server, licensenumber) => server.ok('deactivatelicense', { licensenumber }), 'is disabled'],
  ['is deleted', (server, licensenumber) => server.ok('deletelicense', { licensenumber }), 'is deleted'],
])('a seat does not return to a licence that %s meanwhile', async (_, later, cause) => {
  const { server, admin, undo } = await desk();
  const { key, id } = await withSeats(server);
  await admin.submit(`/admin/users/2/free-seat?license=${id}`);
  await later(server, key);
  const { seats } = contentsOf(server.db);
  expect(rowsIn((await undo()).html)).toEqual([`The licence ${cause}. 1 bob`]);
  expect(contentsOf(server.db).seats).toEqual(seats);
});

test('only the same admin may undo, once, and for 15 minutes; then what it kept is gone', async () => {
  const { server, admin, bulk, offersOf } = await desk();
  const job = await bulk('department', { value: 'Typo' });
  const colleague = await signedIn(server);
  const refusalOf = async (who) => alertIn(await who.get((await who.post(`${job}/undo`)).location));
  expect([await offersOf(colleague), await refusalOf(colleague)]).toEqual([
    [],
    expect.stringContaining('Nothing was undone'),
  ]);
  server.clock.advance(14.5 * MINUTE);
  await prune(server.running.registry);
  expect([await offersOf(), contentsOf(server.db).undo_steps.length]).toEqual([[`${job}/undo`], 3]);
  server.clock.advance(MINUTE);
  expect([await offersOf(), await refusalOf(admin)]).toEqual([[], expect.stringContaining('15 minutes')]);
  await prune(server.running.registry);
  expect([(await server.user('alice')).department, contentsOf(server.db).undo_steps]).toEqual(['Typo', []]);

  const second = await bulk('disable');
  await admin.submit(`${second}/undo`);
  await server.ok('disableuser', alice);
  expect((await admin.post(`${second}/undo`)).location).toBe(second);
  expect(statusesOf(server)[0]).toBe('disabled');
});

test('a restore ends the offer, since the commands that it lost are still believed', async () => {
  const { server, bulk, offersOf } = await desk();
  await bulk('disable');
  const backup = await backUp(server);
  await server.ok('disableuser', bob);
  await restore(server, backup);
  const anna = await signIn(server, 'anna');
  expect(await offersOf(anna)).toEqual([]);
});

test('a job that was stopped can be undone as far as it came, and then goes no further', async () => {
  const { server, admin, bulk, undo } = await desk();
  const job = await bulk('disable', { id: 1 });
  await server.db.write(() => {
    server.db.run('UPDATE bulk_jobs SET total = 3');
    server.db.run("UPDATE bulk_targets SET user_ids = '[1,2,3]'");
  });
  await undo();
  await admin.submit(`${job}/resume`);
  expect(statusesOf(server)).toEqual(['activated', 'activated', 'activated']);
});

test('each question says beforehand whether there is a way back', async () => {
  const { server, admin } = await desk();
  const { id } = await withSeats(server);
  const said = async (path) => /class="way-back">(.*?)</.exec((await admin.get(`/admin/${path}`)).html)[1];
  for (const path of ['users/1/disable', `users/1/free-seat?license=${id}`, `licenses/${id}/free-seat?user=2`])
    expect(await said(path), path).toBe('You can undo this for 15 minutes.');
  const ofUser = ['remove', 'reset-password', 'wipe-device?device=1', 'remove-device?device=1'];
  for (const path of [
    ...ofUser.map((it) => `users/1/${it}`),
    ...['delete', 'reset-password'].map((it) => `licenses/${id}/${it}`),
  ])
    expect(await said(path), path).toBe('This cannot be undone.');
  await server.db.write(() => server.db.run("UPDATE licenses SET valid_until = date('now') WHERE id = ?", id));
  server.clock.advance(DAY);
  const later = await signIn(server, 'anna');
  const path = `/admin/users/1/free-seat?license=${id}`;
  expect(wordsIn((await later.get(path)).html)).toContain('This cannot be undone, because the licence has expired.');
  expect((await later.submit(path)).html).not.toContain('/undo');
});
