// What a shop, a device and an operator are owed after a restore.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lossLines } from '../../src/cli/losses.ts';
import { adminByName, removeAdmin, setAdminPassword } from '../../src/registry/admins/accounts.ts';
import { raiseExpiryEvents } from '../../src/registry/licenses/expiry.ts';
import { reserveGeneratedNames } from '../../src/registry/users/registration.ts';
import { DAY, HOUR, isoDay, MINUTE } from '../../src/runtime/time.ts';
import { applyRetention } from '../../src/upkeep/retention.ts';
import { createAdmin, signedIn } from '../support/console.ts';
import { fixture, installation, query, VERSIONS } from '../support/fixtures.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { backUp, restore, restoreInto } from '../support/restore.ts';
import { testServer } from '../support/server.ts';
import { receiver } from '../support/webhooks.ts';
import { shopServer } from '../support/world.ts';

const settings = { API_SEND_EMAIL: false, USE_EMAIL_AS_REFERENCE: true };

async function newMachine(backup, ahead) {
  const folder = temporaryFolder();
  writeConfig(folder, { settings });
  await restoreInto(folder, backup, () => Date.now() + ahead);
  const server = await testServer({ settings }, folder);
  server.clock.advance(ahead);
  return server;
}

let customers = 0;

/** Everything that a newcomer is given, each marked with its kind. */
async function welcome(server) {
  const { userid, username } = await server.register('', { useremail: `c${++customers}@example.com` });
  const { deviceid } = await server.ok('registerdevice', { username });
  await server.ok('setdepotforuser', { username, depot: `d${customers}`, sendtoclient: true });
  const [{ id }] = (await server.ok('polldevice', { username, deviceid })).messagelist.message;
  const [{ licenseid }] = (await server.ok('searchlicense', { username })).licenselist.license;
  for (const number of [userid, deviceid, id, licenseid]) expect(Number(number)).toBeLessThan(2 ** 31);
  const sequences = server
    .history()
    .flatMap((entry) => (entry.user_id === Number(userid) ? `sequence ${entry.id}` : []));
  return [
    `user ${userid}`,
    `name ${username}`,
    `device ${deviceid}`,
    `message ${id}`,
    `licence ${licenseid}`,
    ...sequences,
  ];
}

const repeated = (given) => given.filter((value, index) => given.indexOf(value) < index);

describe('nothing is handed out twice', () => {
  test('on the same machine, however quickly and in whatever order backups are restored', async () => {
    const server = await testServer({ settings });
    const given = await welcome(server);
    const backups = [await backUp(server)];
    for (const choice of [0, 0, 1, 0, 3, 2]) {
      for (const _ of [1, 2, 3]) given.push(...(await welcome(server)));
      backups.push(await backUp(server));
      given.push(...(await welcome(server)));
      await restore(server, backups[choice]);
    }
    expect(repeated([...given, ...(await welcome(server))])).toEqual([]);
  });

  test.each([0, 5_000_000_000])('on new machines, if an import has brought names up to %i', async (imported) => {
    const first = await testServer({ settings });
    await first.db.write(() => reserveGeneratedNames(first.running.registry, imported));
    const given = await welcome(first);
    const backups = [await backUp(first)];
    given.push(...(await welcome(first)));
    for (const [step, choice] of [0, 0, 1, 0, 2].entries()) {
      const server = await newMachine(backups[choice], (step + 1) * MINUTE);
      given.push(...(await welcome(server)));
      backups.push(await backUp(server));
      given.push(...(await welcome(server)));
    }
    expect(repeated(given)).toEqual([]);
  });

  test('when the backup holds more users than the clock allows for', async () => {
    const first = await testServer({ settings });
    await welcome(first);
    await first.db.write(() => first.db.run("UPDATE sqlite_sequence SET seq = 1e9 WHERE name = 'users'"));
    const backup = await backUp(first);
    expect(repeated([...(await welcome(first)), ...(await welcome(await newMachine(backup, MINUTE)))])).toEqual([]);
  });

  test('ids stay below 2³¹ for fifty years, and an absurd clock is refused', async () => {
    const first = await testServer({ settings });
    await welcome(first);
    const backup = await backUp(first);
    const later = await newMachine(backup, 50 * 365 * DAY);
    await welcome(later);
    const [last] = (await later.ok('getevents', { afterid: later.history().at(-2).id })).eventlist.event;
    expect(Number(last.data.sequence)).toBe(later.history().at(-1).id);
    await expect(newMachine(backup, 200 * 365 * DAY)).rejects.toThrow('The clock shows 22');
  });
});

test('the shop of each provider hears of it, by webhook and with the cursor that it has stored', async () => {
  const shop = await receiver();
  const server = await testServer({ settings, webhooks: [shop.table] });
  await welcome(server);
  const [backup, lastsequence] = [await backUp(server), server.history().at(-1).id];
  await welcome(server);
  const afterid = server.history().at(-1).id;
  await restore(server, backup);
  await server.register('next');

  const { event } = (await server.ok('getevents', { afterid })).eventlist;
  expect(event.map(({ type }) => type).slice(0, 2)).toEqual(['data.restored', 'user.registered']);
  const told = () => shop.received.filter(({ type }) => type === 'data.restored').map(({ data }) => data);
  await expect.poll(told).toMatchObject([{ provider: 'TDRS', details: { lastsequence } }, { provider: 'ACME' }]);
  const [[madeAt]] = query(backup, "SELECT value FROM notes WHERE name = 'backup_made_at'");
  expect(Date.parse(told()[0].details.backuptime)).toBe(Number(madeAt));
});

describe('it says what it undoes', () => {
  async function eventful() {
    const server = await shopServer();
    await server.member('early');
    const tooOld = await backUp(server);
    for (const name of ['alice', 'bob']) await server.member(name);
    const licensenumber = await server.license({ validuntil: '2090-01-01' });
    const sessions = [await signedIn(server, 'boss'), await signedIn(server, 'clerk')];
    const backup = await backUp(server);
    for (const name of ['carol', 'dave']) await server.member(name);
    for (const username of ['bob', 'dave']) await server.ok('removeuser', { username });
    await server.ok('setlicensevaliduntil', { licensenumber, validuntil: '2091-01-01' });
    await createAdmin(server, 'newcomer');
    const { registry } = server.running;
    await server.db.write(() => {
      removeAdmin(registry, 'test', adminByName(server.db, 'boss'));
      setAdminPassword(registry, 'test', adminByName(server.db, 'clerk'), 'another hash');
    });
    return { server, tooOld, backup, sessions };
  }

  function expectAllNamed(text) {
    expect(text).toMatch(/are lost: 2 registrations, \d+ licence changes/);
    expect(text).toMatch(/1 removed user will be back.*\n {2}bob \(id 3, TDRS\)\n/);
    expect(text).toContain('were removed, and can sign in again: boss.');
    expect(text).toContain('earlier password, role or second factor: clerk.');
    expect(text).toContain('are lost: newcomer.');
  }

  test('in a dry run as in the real one, which ends every session', async () => {
    const { server, backup, sessions } = await eventful();
    const planned = await restore(server, backup, { dryRun: true });
    expectAllNamed(planned);
    expect(await restore(server, backup)).toBe(planned);
    for (const visitor of sessions) expect((await visitor.get('/admin')).status).toBe(303);
  });

  test('also if the wrong backup was restored first, and when it is repeated', async () => {
    const { server, tooOld, backup } = await eventful();
    expect(await restore(server, tooOld)).toContain('4 registrations');
    for (const _ of [1, 2]) expectAllNamed(await restore(server, backup));
    expect(await restore(server, await backUp(server))).toMatch(/^No change is lost/);
  });

  test('from when, if the old database is damaged, gone, or itself a restore of that backup', async () => {
    const { server, backup } = await eventful();
    await server.stop();
    const file = join(server.folder, 'data/tdrs.db');
    writeFileSync(file, readFileSync(file).fill(7, 4096));
    const elsewhere = installation().folder;
    for (const folder of [server.folder, elsewhere, elsewhere]) {
      const text = lossLines(await restoreInto(folder, backup, Date.now)).join('\n');
      expect(text).toMatch(/^All changes after 20\S+ \S+ UTC are lost. tdrs cannot count them/);
      expect(text).toContain('even if removed since: boss, clerk.');
    }
  });

  test('that it cannot count all, if an earlier restore could not', async () => {
    const { server, tooOld, backup } = await eventful();
    await server.stop();
    const { folder } = installation();
    await restoreInto(folder, backup, Date.now);
    const text = lossLines(await restoreInto(folder, tooOld, Date.now)).join('\n');
    expect(text).toMatch(/cannot count them.*must be erased again.\nThey are at least: 2 registrations/);
  });

  test('a dry run leaves nothing behind', async () => {
    const { server, backup } = await eventful();
    const files = () => readdirSync(join(server.folder, 'data'));
    const [before, entries] = [files(), server.history()];
    await restore(server, backup, { dryRun: true, staging: true });
    expect([files(), server.history()]).toEqual([before, entries]);
  });
});

test.each(VERSIONS)('a backup of format %i keeps it, and its ids move on', async (version) => {
  const { folder, file } = installation();
  await restoreInto(folder, fixture(`v${version}.db`), Date.now, { holdMail: true });
  expect(query(file, 'PRAGMA user_version')).toEqual([[version]]);
  expect(query(file, "SELECT seq > 1e6 FROM sqlite_sequence WHERE name = 'users'")).toEqual([[1]]);
  expect(query(file, 'SELECT count(*) FROM admin_sessions')).toEqual([[0]]);
});

test('with --hold-mail, no customer who has renewed is told that their licence ends', async () => {
  const server = await shopServer({ settings: { LICENSE_REMINDER_MAIL: true, LICENSE_REMINDER_DAYS: [] } });
  const inDays = (days) => isoDay(Date.now() + days * DAY);
  const sell = (name, days) => server.license({ email: `${name}@example.com`, validuntil: inDays(days) });
  const keys = {
    renewed: await sell('renewed', 5),
    soon: await sell('soon', 15),
    replayed: await sell('replayed', 15),
  };
  await sell('lapsing', 15);
  const backup = await backUp(server);
  for (const licensenumber of Object.values(keys))
    await server.ok('setlicensevaliduntil', { licensenumber, validuntil: inDays(400) });
  server.clock.advance(10 * DAY);
  await restore(server, backup, { holdMail: true });
  await server.ok('setlicensevaliduntil', { licensenumber: keys.replayed, validuntil: inDays(16) });
  server.clock.advance(10 * DAY + HOUR);
  await raiseExpiryEvents(server.running.registry);

  const fates = server.mail().map(({ recipient, status }) => `${recipient.split('@')[0]} ${status}`);
  expect(fates.sort()).toEqual(['lapsing queued', 'renewed failed', 'replayed queued', 'soon failed']);
  expect((await (await signedIn(server)).get('/admin')).html).toContain('2 messages held back by a restore');
});

test('one who had activated since the backup is not removed as unactivated', async () => {
  const server = await testServer({ retention: { unactivated_users: '2h' } });
  await server.register('alice');
  const backup = await backUp(server);
  server.clock.advance(20 * HOUR);
  await restore(server, backup);
  for (const expected of [0, -30100]) {
    server.clock.advance(1.5 * HOUR);
    await applyRetention(server.running.registry);
    expect(await server.code('getuserdata', { username: 'alice' })).toBe(expected);
  }
});
