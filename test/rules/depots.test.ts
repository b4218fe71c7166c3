import { hash } from 'node:crypto';
import { expect, test } from 'vitest';
import { shopServer } from '../support/world.ts';
import { alice, bob, carol, eventsOf, members, typesOf } from './observe.ts';

const HOST = 'https://host.example';
const placed = (depotid, depot = `document ${depotid}`) => ({ depot, hosturl: HOST, depotid });

async function withDepots(...names) {
  const server = await shopServer();
  await members(server, ...names);
  const devices = {};
  for (const name of names) devices[name] = await server.device(name);
  return Object.assign(server, {
    /** Their ids, with a star at the default. */
    depots: async (user) =>
      ((await server.ok('getuserdata', user)).depotdata.depot ?? []).map(
        (it) => it.depotid + (it.isdefault === 'true' ? '*' : ''),
      ),
    messages: async (user, afterid) =>
      (await server.ok('polldevice', { ...user, deviceid: devices[user.username], afterid })).messagelist?.message ??
      [],
  });
}

test('a user has one default depot: the first, the one asked for, or the oldest that is left', async () => {
  const server = await withDepots('alice');
  const sha256 = hash('sha256', 'document 1');
  const first = { hosturl: HOST, depotid: '1', sha256 };
  expect(await eventsOf(server, 'setdepotforuser', { ...alice, ...placed(1, ' document 1\n') })).toEqual([
    ['depot.added', first],
  ]);
  for (const id of [2, 3]) await server.ok('setdepotforuser', { ...alice, ...placed(id) });
  expect(await server.depots(alice)).toEqual(['1*', '2', '3']);
  await server.ok('setdepotforuser', { ...alice, ...placed(4), isdefault: true });
  expect(await eventsOf(server, 'removedepotfromuser', { ...alice, ...placed(1, '') })).toEqual([
    ['depot.removed', first],
  ]);
  expect(await server.depots(alice)).toEqual(['2', '3', '4*']);
  await server.ok('removedepotfromuser', { ...alice, depot: 'document 4' });
  expect(await server.depots(alice)).toEqual(['2*', '3']);
  expect(await server.messages(alice)).toEqual([]);
});

test('host and id together name a depot, and otherwise its document does', async () => {
  const server = await withDepots('alice', 'bob');
  await server.acme.member('stranger');
  const add = (tags, user = alice) => ['setdepotforuser', { ...user, ...tags }];
  const remove = (tags) => ['removedepotfromuser', { ...alice, ...tags }];
  await server.refuses(...add(placed(1, ' ')), -30123);
  await server.ok(...add(placed(1)));
  await server.refuses(...add({ depot: 'rewritten', hosturl: 'https://HOST.example/', depotid: 1 }), -30307);
  await server.refuses(...add({ depot: 'document 1' }), -30307);
  await server.acme.refuses(...add(placed(1), { username: 'stranger' }), -30307);
  await server.acme.ok(...add(placed(9), { username: 'stranger' }));
  await server.refuses(...add(placed(9)), -30307);
  await server.ok(...add(placed(1), bob));
  await server.ok(...add(placed(2, 'document 1')));
  for (const half of [{ hosturl: HOST }, { depotid: 1 }]) {
    for (const depot of ['a', 'b']) await server.ok(...add({ ...half, depot: depot + Object.keys(half) }));
    await server.refuses(...remove(half), -30123);
  }
  await server.refuses(...remove(placed(3)), -30124);
  await server.ok(...add({ depot: 'bare' }));
  await server.refuses(...add(placed(5, 'bare')), -30307);
  await server.ok(...remove(placed(5, 'bare')));
  await server.refuses(...remove({ depot: 'bare' }), -30124);
});

test('devices get the messages for their user after the last that they have, and none while the user is disabled', async () => {
  const server = await withDepots('alice', 'bob', 'carol');
  const invitation = { ...alice, type: 'INV_TYPE_CREATEDEPOT', userlist: 'bob,BOB' };
  expect(await eventsOf(server, 'sendinvitation', { ...invitation, invitation: 'one' })).toMatchObject([
    ['invitation.sent', { type: 'INV_TYPE_CREATEDEPOT', recipients: expect.arrayContaining([2]) }],
  ]);
  await server.ok('sendinvitation', { ...invitation, ...carol, invitation: 'two' });
  await server.refuses('sendinvitation', { ...invitation, invitation: 'three', userlist: 'bob,nobody' }, -30100);
  const messages = await server.messages(bob);
  expect(messages).toMatchObject([
    { sender: 'alice', invitation: 'one' },
    { sender: 'carol', invitation: 'two' },
  ]);
  expect(await server.messages(bob, messages[0].id)).toEqual([messages[1]]);
  expect(await server.messages(carol)).toEqual([]);
  await server.ok('disableuser', bob);
  expect(await server.messages(bob)).toEqual([]);
});

test("removing a depot withdraws that user's offers of it, and no others", async () => {
  const server = await withDepots('alice', 'bob');
  const told = async (user) =>
    (await server.messages(user)).map(({ type, invitation }) => `${type.slice(9)} ${invitation}`);
  for (const user of [alice, bob])
    for (const id of [1, 2, 3]) await server.ok('setdepotforuser', { ...user, ...placed(id), sendtoclient: true });
  await server.ok('removedepotfromuser', { ...alice, ...placed(2, ''), sendtoclient: true });
  await server.ok('removedepotfromuser', { ...alice, ...placed(3) });
  await server.ok('setdepotforuser', { ...alice, ...placed(2) });
  await server.ok('removedepotfromuser', { ...alice, ...placed(2) });
  expect(await told(alice)).toEqual(['CREATEDEPOT document 1', 'DELETEDEPOT document 2']);
  expect(await told(bob)).toHaveLength(3);
});

test('storage is told to delete a depot only when that is asked for, and its last user goes', async () => {
  const server = await withDepots('alice', 'bob', 'carol', 'dora', 'emil');
  for (const [user, id] of [
    [alice, 1],
    [bob, 1],
    [carol, 2],
    [{ username: 'emil' }, 3],
  ])
    await server.ok('setdepotforuser', { ...user, ...placed(id) });
  const deletes = async (username, deletedepot) =>
    (await typesOf(server, 'removeuser', { username, deletedepot })).includes('depot.deleted');
  expect([
    await deletes('alice', true),
    await deletes('bob', true),
    await deletes('carol', false),
    await deletes('dora', true),
  ]).toEqual([false, true, false, false]);
});
