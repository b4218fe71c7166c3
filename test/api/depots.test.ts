import { expect, test } from 'vitest';
import { contentsOf } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

const alice = { username: 'alice' };
const documentFor = (id) =>
  `<TeamDrive>\n  <Host><HostURL>https://host.example/?a&amp;b</HostURL><DepotID>${id}</DepotID></Host>\n</TeamDrive>\n`;
const hosturl = 'https://host.example/?a&b';

async function withUsers(settings) {
  const server = await shopServer({ settings });
  for (const name of ['alice', 'bob']) await server.register(name);
  await server.acme.register('mallory');
  return Object.assign(server, {
    depots: async () => (await server.ok('getuserdata', alice)).depotdata.depot ?? [],
    messages: async (username, deviceid, afterid) =>
      (await server.ok('polldevice', { username, deviceid, afterid })).messagelist.message ?? [],
    events: (type) => server.history().filter((event) => event.type === type),
  });
}

test('host and id come from beside the document, from inside it, or stay empty', async () => {
  const server = await withUsers();
  await server.refuses('getdefaultdepotdata', alice, -30107, 'No Default Depot');
  await server.refuses('gethostfordepot', {}, -30107, 'No Default Depot');
  await server.refuses('setdepotforuser', { ...alice, depot: ' ' }, -30123, 'Depot data missing or invalid');
  await server.ok('setdepotforuser', { ...alice, depot: documentFor(1) });
  await server.ok('setdepotforuser', { ...alice, depot: Buffer.from(documentFor(2)).toString('base64') });
  await server.ok('setdepotforuser', { ...alice, depot: 'opaque', hosturl: 'https://other.example', depotid: '007' });
  await server.ok('setdepotforuser', { ...alice, depot: 'unreadable' });
  expect((await server.ok('getdefaultdepotdata', alice)).depotdata).toEqual({
    count: '4',
    depot: [
      { hosturl, depotid: '1', isdefault: 'true' },
      { hosturl, depotid: '2', isdefault: 'false' },
      { hosturl: 'https://other.example', depotid: '007', isdefault: 'false' },
      { hosturl: '', depotid: '', isdefault: 'false' },
    ],
  });
  for (const depot of [documentFor(2), 'opaque', 'unreadable']) {
    await server.refuses('setdepotforuser', { ...alice, depot }, -30307, 'Depot already exists');
    await server.acme.refuses('setdepotforuser', { username: 'mallory', depot }, -30307);
    await server.ok('setdepotforuser', { username: 'bob', depot });
    await server.ok('removedepotfromuser', { ...alice, depot });
  }
  expect(await server.depots()).toHaveLength(1);
});

test('the oldest depot succeeds a default that is removed', async () => {
  const server = await withUsers();
  for (const id of [1, 2, 3])
    await server.ok('setdepotforuser', { ...alice, depot: documentFor(id), isdefault: id === 3 });
  expect((await server.depots()).map(({ isdefault }) => isdefault)).toEqual(['false', 'false', 'true']);
  await server.refuses('removedepotfromuser', { ...alice, hosturl }, -30123, 'Depot data missing or invalid');
  await server.refuses('removedepotfromuser', { ...alice, hosturl, depotid: 9 }, -30124, 'Depot not found');
  await server.ok('removedepotfromuser', { ...alice, hosturl, depotid: 3 });
  expect((await server.depots()).map(({ isdefault }) => isdefault)).toEqual(['true', 'false']);
});

test('messages reach every activated device exactly as sent, until their depot is removed', async () => {
  const server = await withUsers();
  const invitation = ` ${documentFor(1)}\r\nu\u0308 `;
  const tags = { username: 'bob', type: 'INV_TYPE_CREATEDEPOT', invitation, userlist: 'alice; ALICE' };
  await server.refuses('sendinvitation', { ...tags, type: 'INV_TYPE_PARTY' }, -30111, 'Invitation type unknown');
  for (const userlist of ['alice,nobody', 'alice,mallory'])
    await server.refuses('sendinvitation', { ...tags, userlist }, -30100);
  await server.ok('sendinvitation', tags);
  await server.ok('setdepotforuser', { ...alice, depot: documentFor(1), sendtoclient: true });
  const device = await server.device('alice');
  const messages = await server.messages('alice', device);
  expect(messages).toEqual([
    { id: '1', type: tags.type, sender: 'bob', invitation },
    expect.objectContaining({ sender: 'alice' }),
  ]);
  expect(await server.messages('alice', device, 1)).toEqual([messages[1]]);

  await server.ok('removedepotfromuser', { ...alice, hosturl, depotid: 1, sendtoclient: true });
  expect(await server.messages('alice', await server.device('alice'))).toMatchObject([
    { type: 'INV_TYPE_DELETEDEPOT', invitation: documentFor(1) },
  ]);
  await server.ok('disableuser', alice);
  expect(await server.messages('alice', device)).toEqual([]);
  await server.ok('removeuser', alice);
  expect(contentsOf(server.db).messages).toEqual([]);
});

test('deletedepot announces the default depot alone, and only when nobody else lists it', async () => {
  const server = await withUsers();
  for (const username of ['alice', 'bob']) await server.ok('setdepotforuser', { username, depot: documentFor(1) });
  await server.ok('setdepotforuser', { username: 'bob', depot: documentFor(2) });
  await server.ok('removeuser', { ...alice, deletedepot: true });
  expect(server.events('depot.deleted')).toEqual([]);
  await server.ok('removeuser', { username: 'bob', deletedepot: true });
  expect(server.events('depot.deleted').map(({ details }) => JSON.parse(details))).toMatchObject([
    { hosturl, depotid: '1' },
  ]);
});

test('a referral may cross providers, and has its limits', async () => {
  const server = await withUsers({ MAX_PROMO_USER: 1 });
  await server.refuses('setinviteduser', { ...alice, inviteduser: 'nobody' }, -30108, 'Unknown user: nobody');
  await server.refuses('setinviteduser', { ...alice, inviteduser: 'alice' }, -30209, 'Setinvited user failed');
  await server.ok('setinviteduser', { ...alice, inviteduser: 'mallory', sendmail: true });
  expect(server.lastMail()).toMatchObject({ recipient: 'alice@example.com', body: expect.stringContaining('mallory') });
  await server.refuses('setinviteduser', { username: 'bob', inviteduser: 'mallory' }, -30209);
  await server.refuses('setinviteduser', { ...alice, inviteduser: 'bob' }, -30209);
  await server.acme.ok('removeuser', { username: 'mallory' });
  expect(JSON.stringify(contentsOf(server.db))).not.toContain('mallory');
});

test('a bare document is the same depot as that document with a host and id', async () => {
  const server = await withUsers();
  const placed = { depot: 'opaque', hosturl, depotid: 1 };
  await server.ok('setdepotforuser', { ...alice, depot: 'opaque' });
  await server.refuses('setdepotforuser', { ...alice, ...placed }, -30307);
  await server.ok('setdepotforuser', { username: 'bob', ...placed });
  await server.ok('removeuser', { username: 'bob', deletedepot: true });
  expect(server.events('depot.deleted')).toEqual([]);
});
