// These walk the declarations, so a new command cannot be left out.
import { describe, expect, test } from 'vitest';
import { COMMANDS } from '../../src/api/catalog.ts';
import { contentsOf } from '../support/server.ts';
import { shopServer, stage } from '../support/world.ts';

const settings = { API_SEND_EMAIL: true, APIAllowSettingDistributor: true };
const providers = { TDRS: { HOST_SERVER_URL: 'https://host.example.com' }, ACME: { email: 'office@acme.example' } };

/** What the first provider knows and the second must not learn. */
const secretsOf = (server) => [
  'alice@example.com',
  'ref-alice',
  'order-1',
  'host.example.com',
  ...server.db.all("SELECT key FROM licenses WHERE provider = 'TDRS'").map(({ key }) => key),
];

/** The first provider's rows, and all of the tables that have no provider of their own. */
function dataOfFirstProvider(server) {
  const { sqlite_sequence: _, ...tables } = contentsOf(server.db);
  const ownIds = tables.users.filter(({ provider }) => provider === 'TDRS').map(({ id }) => id);
  const isOwn = (row) =>
    row.provider ? row.provider === 'TDRS' : ownIds.includes(row.user_id ?? row.inviter_id ?? row.sender_id);
  return Object.entries(tables).map(([name, rows]) => [name, rows.filter(isOwn)]);
}

test("there are the specification's 61 commands, and six of our own", () => {
  expect([...COMMANDS.values()].filter(({ extension }) => !extension)).toHaveLength(61);
  expect(
    [...COMMANDS.values()]
      .filter(({ extension }) => extension)
      .map(({ name }) => name)
      .sort(),
  ).toEqual(['confirmwipe', 'getdevices', 'getevents', 'polldevice', 'registerdevice', 'searchlicense']);
});

describe.each([...COMMANDS.keys()])('%s', (name) => {
  test('succeeds with its documented example', async () => {
    const server = await shopServer({ settings, providers });
    expect((await server.call(name, await stage(server, name))).error).toBeUndefined();
  });

  test("neither reads nor changes another provider's data", async () => {
    const server = await shopServer({ settings, providers });
    const tags = await stage(server, name);
    const { acme } = server;
    await acme.member('mallory');
    await acme.device('mallory');
    const ownKey = await acme.license({ username: 'mallory', limit: 5 });

    const attempts = [
      tags,
      { ...tags, distributor: 'TDRS' },
      { ...tags, username: 'mallory' },
      { ...tags, username: 'mallory', devicelist: '1', deviceid: '1', userlist: 'alice' },
      { ...tags, username: '' },
      { ...tags, licensenumber: ownKey },
      { ...tags, username: '', useroremail: 'alice@example.com' },
      { ...tags, username: '', reference: 'ref-alice', showdevice: true },
      { ...tags, username: '', authid: 'auth-alice', showdevice: true },
      { ...tags, username: 'mallory', licensenumber: '', licensereference: 'order-1' },
      { ...tags, showdevice: true },
      { ...tags, username: '', userid: 1, showdevice: true },
      { seatholder: 'alice' },
    ];
    const before = dataOfFirstProvider(server);
    for (const attempt of attempts) {
      const { xml } = await acme.call(name, attempt);
      const echoed = JSON.stringify(attempt);
      for (const secret of secretsOf(server)) expect(xml, echoed).not.toContain(secret);
      expect(dataOfFirstProvider(server), echoed).toEqual(before);
    }

    const reachesAcross = ['searchuser', 'searchlicense', 'tdnslookup'].includes(name);
    const namesSomething = name !== 'registeruser' && (tags.username || tags.licensenumber || tags.activationcode);
    if (namesSomething && !reachesAcross)
      expect([-30000, -30100, -30114, -30117]).toContain(await acme.code(name, tags));
  });
});
