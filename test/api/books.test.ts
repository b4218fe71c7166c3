// A shop compares its books with ours.
import { expect, test } from 'vitest';
import { createClient } from '../../src/client/index.ts';
import { importInto } from '../support/csv.ts';
import { SALT } from '../support/folder.ts';
import { receiver, waiting } from '../support/webhooks.ts';
import { shopServer } from '../support/world.ts';

const alice = { username: 'alice' };
const typed = ({ url }) => createClient({ url, salt: SALT }).api;

test("searchlicense finds the provider's own licences by each criterion, with owner and contract", async () => {
  const server = await shopServer({ settings: { CreateDefaultLicense: false } });
  for (const name of ['alice', 'bob']) await server.register(name);
  const owned = await server.license({ ...alice, limit: 2, licensereference: 'order-1', contractnumber: 'C-7' });
  const [spare, foreign] = [await server.license(), await server.acme.license({ licensereference: 'order-1' })];
  await server.ok('assignlicensetoclient', { username: 'bob', licensenumber: owned, reserve: true });
  await server.ok('deletelicense', { licensenumber: spare });
  const found = async (tags) => (await server.ok('searchlicense', tags)).licenselist?.license ?? [];
  expect(await found()).toMatchObject([
    { number: owned, owner: 'alice', ownerid: '1', contractnumber: 'C-7', limit: '2', used: '1', featurevalue: '8' },
    { number: spare, owner: '', status: 'deleted' },
  ]);
  const keys = async (tags) => (await found(tags)).map(({ number }) => number);
  const fitting = [{ licensenumber: owned.toLowerCase() }, { licensereference: 'order-1' }, { userid: 1 }, alice];
  for (const tags of [...fitting, { seatholder: 'BOB' }, { ...alice, seatholder: 'bob' }])
    expect(await keys(tags), JSON.stringify(tags)).toEqual([owned]);
  for (const tags of [{ licensenumber: foreign }, { username: 'bob' }, { username: 'nobody' }, { seatholder: 'alice' }])
    expect(await keys(tags), JSON.stringify(tags)).toEqual([]);
});

test('each list comes 50 at a time', async () => {
  const server = await shopServer({ settings: { CreateDefaultLicense: false, ClientUsernameLength: 2 } });
  await server.register('al');
  await importInto(server, `Key\n${Array.from({ length: 59 }, (_, index) => `KEY-${index}`).join('\n')}`);
  for (let count = 0; count < 60; count++) await server.device('al');
  await server.refuses('searchuser', { username: 'al' }, -30116);
  const api = typed(server);
  const pages = async (read, idOf) => {
    const first = await read(0);
    const second = await read(idOf(first.rows.at(-1)));
    return [
      first.rows.length,
      second.rows.length,
      first.total,
      new Set([...first.rows, ...second.rows].map(idOf)).size,
    ];
  };
  const page = (list, name) => (reply) => ({ rows: reply[list][name], total: reply.searchresult.total });
  const licenses = (startid) => api.searchlicense({ startid }).then(page('licenselist', 'license'));
  const devices = (startid) => api.getdevices({ username: 'al', startid }).then(page('devicelist', 'device'));
  const events = (afterid) => api.getevents({ afterid }).then(page('eventlist', 'event'));
  expect(await pages(licenses, ({ licenseid }) => licenseid)).toEqual([50, 10, 60, 60]);
  expect(await pages(devices, ({ deviceid }) => deviceid)).toEqual([50, 10, 60, 60]);
  expect(await pages(events, ({ data }) => data.sequence)).toEqual([50, 50, server.history().length, 100]);
});

/** All of them, as the typed client gives them. */
async function eventsOf(server) {
  const events = [];
  for (;;) {
    const { eventlist } = await typed(server).getevents({ afterid: events.at(-1)?.data.sequence });
    if (!eventlist?.event.length) return JSON.parse(JSON.stringify(events));
    events.push(...eventlist.event);
  }
}

test('getevents gives what the webhooks gave', async () => {
  const { received, table } = await receiver();
  const server = await shopServer({ webhooks: [{ ...table, provider: 'TDRS' }] });
  await server.register('alice', { reference: '007' });
  await server.acme.register('mallory');
  await server.device('alice');
  const licensenumber = await server.license({ ...alice, changeid: 'order-1', validuntil: '2090-01-01' });
  await server.ok('assignlicensetoclient', { ...alice, licensenumber, reserve: true });
  await server.ok('setlicensevaliduntil', { licensenumber, validuntil: 'remove' });
  await server.ok('setlicenseemail', { licensenumber, email: 'accounts@example.com' });
  await server.ok('setdepartment', { ...alice, department: '<R&D>' });
  await server.ok('setcapability', { ...alice, action: 'set', capability: 'newsletter' });
  await server.ok('setemail', { ...alice, newemail: 'new@example.com' });
  await server.ok('setdepotforuser', { ...alice, depot: 'secret', hosturl: 'https://host.example', depotid: 7 });
  await server.ok('sendinvitation', { ...alice, userlist: 'alice', type: 'INV_TYPE_CREATEDEPOT', invitation: 'x' });
  await importInto(server, 'Key;Owner;Features;Default\nPAID;alice;Professional;true');
  await expect.poll(() => waiting(server)).toBe(0);
  const sent = received.map(({ id: _, ...event }) => event).sort((a, b) => a.data.sequence - b.data.sequence);
  expect(await eventsOf(server)).toEqual(sent);
});

test.each([
  ['removeuser', { deletedepot: true }],
  ['setdistributor', { distributor: 'ACME' }],
])('after %s, getevents has only the id of the user', async (command, tags) => {
  const server = await shopServer();
  await server.register('alice', { reference: 'ref-of-hers' });
  await server.ok('setemail', { ...alice, newemail: 'alice@new.example' });
  await server.ok('setdepartment', { ...alice, department: 'Hers' });
  await server.ok('setdepotforuser', {
    ...alice,
    depot: 'x',
    hosturl: 'https://host.example',
    depotid: 7,
    isdefault: true,
  });
  await server.ok(command, { ...alice, ...tags });
  const events = await eventsOf(server);
  expect(JSON.stringify(events)).not.toMatch(/alice|hers/i);
  expect(events.map(({ data }) => data.user)).toEqual(events.map(() => ({ id: 1, username: '', reference: '' })));
  if (command === 'removeuser')
    expect(events.find(({ type }) => type === 'depot.deleted').data.details).toMatchObject({ depotid: '7' });
});

test("<userid> names one of the provider's own users, where no other tag names one", async () => {
  const server = await shopServer({ providers: { TDRS: { API_REDIRECT: 'https://tdrs.example' } } });
  const { userid } = await server.register('alice');
  await server.register('bob');
  const nameOf = async (tags) => (await server.ok('getuserdata', tags)).userdata.username;
  expect([await nameOf({ userid }), await nameOf({ userid, username: 'bob' })]).toEqual(['alice', 'bob']);
  await server.ok('disableuser', { userid });
  expect((await server.ok('searchuser', { userid })).userlist.user).toMatchObject([{ ...alice, status: 'disabled' }]);
  expect((await server.ok('searchuser', { ...alice, userid: 'crm-7' })).searchresult.total).toBe('1');
  await server.acme.refuses('getuserdata', { userid }, -30100);
  await server.refuses('getuserdata', { userid: 99 }, -30100);
  await server.refuses('getuserdata', { userid: 'one' }, -30002);
});
