// A provider changes its code.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { apiOf, PASSWORD } from '../support/api.ts';
import { visitorOf } from '../support/console.ts';
import { serve, tdrs } from '../support/executable.ts';
import { query } from '../support/fixtures.ts';
import { ADDRESSES, temporaryFolder, writeConfig } from '../support/folder.ts';
import { receiver } from '../support/webhooks.ts';

const alice = { username: 'alice' };
const TERMS = { productname: 'client', type: 'yearly', featurevalue: 8, limit: 2 };
const RENAME = ['provider', 'rename', 'TDRS', 'NEXT'];

async function site({ settings, ...tables } = {}) {
  const folder = temporaryFolder();
  const file = writeConfig(folder, { settings: { API_SEND_EMAIL: false, ...settings }, ...tables });
  const it = {
    folder,
    database: join(folder, 'data/tdrs.db'),
    server: await serve(folder),
    run: (args) => tdrs(folder, args, { input: PASSWORD }),
    async edit(change) {
      await it.server.stop();
      writeFileSync(file, change(readFileSync(file, 'utf8')));
      it.server = await serve(folder);
    },
    renameTable: (from = 'TDRS', to = 'NEXT') =>
      it.edit((text) => text.replace(new RegExp(`${from}(?=[\\]".])`, 'g'), to)),
    buy: async (tags) => (await it.server.ok('createlicense', { ...alice, ...TERMS, ...tags })).licensedata.number,
    /** Each row of each table, but for the server's own notes. */
    rows: () =>
      query(it.database, "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'search*'")
        .filter(([table]) => table !== 'notes')
        .flatMap(([table]) => query(it.database, `SELECT * FROM ${table}`).map((row) => `${table} ${row.join(' ')}`)),
  };
  return it;
}

test('the new code gets all that the old one had, beside what it has by then', async () => {
  let isUp = false;
  const { received, table } = await receiver(() => (isUp ? 204 : 500));
  const it = await site({
    settings: { API_REQUEST_LOGGING: true, USE_EMAIL_AS_REFERENCE: true },
    webhooks: [{ ...table, provider: 'TDRS' }],
  });
  await it.server.register('alice');
  const { username: generated } = await it.server.register('', { useremail: 'gen@example.com' });
  await it.server.register('gone');
  await it.server.ok('setdepotforuser', { username: 'gone', depot: 'x' });
  await it.server.ok('setdistributor', { username: 'gone', distributor: 'ACME' });
  const licensenumber = await it.buy({ idempotencykey: 'order-1', sendmail: true });
  const registration = { username: 'bob', useremail: 'bob@example.com', password: PASSWORD, idempotencykey: 'bob' };
  const bob = await it.server.ok('registeruser', registration);
  writeFileSync(join(it.folder, 'rows.csv'), 'Key;Owner;Features\n;alice;Personal\n;alice;Personal');
  expect(await it.run(['import', 'rows.csv'])).toMatchObject({ status: 0 });
  for (const [name, ...more] of [['root'], ['desk', '--provider', 'TDRS']])
    await it.run(['admin', 'add', name, ...more]);
  new Sqlite(it.database).exec("INSERT INTO templates VALUES ('TDRS', 'web-referral', 'fr', 'Merci', '.')").close();
  expect(await it.run(RENAME)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('still have [providers.TDRS]'),
  });

  await it.renameTable();
  await it.server.register('carol');
  expect(await it.server.code('upgradelicense', { licensenumber, limit: 1 })).toBe(-30114);
  const order = { ...alice, ...TERMS, idempotencykey: 'order-1', sendmail: true };
  expect(await it.server.code('createlicense', order)).toBe(-30005);
  expect((await it.run(['import', 'rows.csv'])).stderr).toContain('row was imported for TDRS');
  const warning =
    /TDRS has 3 users, 7 licences, 1 confined admin, 1 mail template, 1 undelivered message.*provider rename TDRS NEW/;
  expect((await it.run(['check'])).stdout).toMatch(warning);
  const root = visitorOf(it.server);
  expect((await root.submit('/admin/login', { name: 'root', password: PASSWORD })).html).toMatch(warning);

  await it.server.stop();
  const before = it.rows();
  const { stdout } = await it.run([...RENAME, '--dry-run']);
  expect(stdout).toMatch(
    /NEXT would get all that TDRS had: 3 users, 7 licences.*\nThe admin desk would also see the data of NEXT/,
  );
  expect(it.rows()).toEqual(before);
  expect(await it.run(['provider', 'rename', 'tdrs', 'next'])).toMatchObject({ status: 0 });
  // Keys, names and what was said in the past keep the old code.
  const past =
    /^(former_codes|request_log \d+ \d+ NEXT|stored_replies|history .*(admin\.added|provider\.renamed)|outbox \d+ \w+ \S+ NEXT)/;
  expect(it.rows().filter((row) => /TDRS(?!-\d)/.test(row) && !past.test(row))).toEqual([]);
  expect(await it.run(RENAME)).toMatchObject({ status: 0, stdout: 'NEXT has all that TDRS had already.\n' });

  isUp = true;
  received.length = 0;
  await it.run(['webhooks', 'retry']);
  const server = await serve(it.folder);
  await expect.poll(() => received.map(({ type }) => type)).toContain('provider.renamed');
  expect(JSON.stringify(received.filter(({ type }) => type !== 'provider.renamed'))).not.toContain('"TDRS"');
  expect(await server.user(generated)).toMatchObject({ username: generated, distributor: 'NEXT' });
  const repeat = await server.ok('createlicense', order);
  expect(repeat.licensedata.number).toBe(licensenumber);
  expect(await server.ok('registeruser', registration)).toEqual(bob);
  expect((await it.run(['import', 'rows.csv'])).stdout).toContain('2 unchanged');
  await server.ok('upgradelicense', { ...alice, licensenumber, limit: 1 });
  const totals = await Promise.all(['searchuser', 'searchlicense'].map((command) => server.ok(command)));
  expect(totals.map(({ searchresult }) => searchresult.total)).toEqual(['4', '8']);
  expect((await it.run(['check'])).stdout).not.toContain('TDRS');
});

test('a collision is named, and nothing changes', async () => {
  const it = await site({ settings: { USE_EMAIL_AS_REFERENCE: true, UserEmailUnique: false } });
  await it.server.register('alice', { reference: 'crm-1', authid: 'sso-1' });
  await it.buy({ licensereference: 'order-1' });
  await it.renameTable();
  await it.server.register('bob', { reference: 'crm-1', authid: 'sso-1' });
  await it.server.register('', { useremail: 'alice@example.com' });
  await it.buy({ username: 'bob', licensereference: 'order-1' });
  await it.server.stop();
  const templates = "('TDRS', 'web-referral', 'fr', 'Merci', '.'), ('NEXT', 'web-referral', 'fr', 'Salut', '.')";
  new Sqlite(it.database).exec(`INSERT INTO templates VALUES ${templates}`).close();
  const before = it.rows();
  for (const args of [RENAME, [...RENAME, '--dry-run']]) {
    const { status, stderr } = await it.run(args);
    expect(status).toBe(1);
    for (const cause of [
      'alice of TDRS and bob of NEXT',
      '"crm-1"',
      '"sso-1"',
      'alice@example.com',
      '"order-1"',
      'web-referral (fr)',
    ])
      expect(stderr).toContain(cause);
  }
  expect(it.rows()).toEqual(before);
});

test.each([
  [['TDSR', 'NEXT'], 'Nothing in the database has the code TDSR. These have no table: TDRS.'],
  [['TDRS', 'NXET'], 'no [providers.NXET]'],
  [['NEXT', 'TDRS'], 'still have [providers.NEXT]'],
  [['NEXT', 'NEXT'], 'the same'],
  [['', 'NEXT'], 'four letters or digits'],
])('%j is refused', async (codes, cause) => {
  const it = await site();
  await it.server.register('alice');
  await it.renameTable();
  expect(await it.run(['provider', 'rename', ...codes])).toMatchObject({
    status: codes[0] ? 1 : 2,
    stderr: expect.stringContaining(cause),
  });
});

test('a repeat is known through two renames, and its reply is not shown to a newcomer with the old code', async () => {
  const it = await site({ settings: { CHANGEID_IS_IDEMPOTENCY_KEY: true } });
  const order = { ...TERMS, changeid: 'order-1' };
  const buy = async (api, distributor) =>
    (await api.ok('createlicensewithoutuser', { ...order, distributor })).licensedata.number;
  const keys = [await buy(it.server), await buy(it.server, 'TDRS'), await buy(it.server, 'tdrs')];
  for (const [from, to] of [
    ['TDRS', 'NEXT'],
    ['NEXT', 'LAST'],
  ]) {
    await it.renameTable(from, to);
    await it.run(['provider', 'rename', from, to]);
  }
  await it.renameTable('ACME', 'TDRS');
  expect([await buy(it.server), await buy(it.server, 'LAST'), await buy(it.server, 'last')]).toEqual(keys);
  const newcomer = apiOf(() => it.server.url, { from: ADDRESSES.ACME });
  expect(await newcomer.code('createlicensewithoutuser', order)).toBe(-30005);
  await newcomer.ok('createlicensewithoutuser', { ...order, limit: 3 });
});

test('a reminder waits for the rename, and then names the provider that sold the licence', async () => {
  const it = await site({ settings: { LICENSE_REMINDER_MAIL: true }, providers: { ACME: { name: 'Acme Ltd' } } });
  const acme = apiOf(() => it.server.url, { from: ADDRESSES.ACME });
  await acme.register('alice');
  await acme.ok('createlicense', { ...alice, ...TERMS, validuntil: '2090-01-01' });
  await it.renameTable('ACME', 'NEXT');
  new Sqlite(it.database).exec("UPDATE licenses SET valid_until = '2020-01-01' WHERE valid_until IS NOT NULL").close();
  // The calendar has run once this one has expired.
  await it.server.ok('createlicensewithoutuser', { ...TERMS, validuntil: '2020-01-01' });
  const expired = () => query(it.database, "SELECT provider FROM history WHERE type = 'license.expired'").flat();
  await expect.poll(expired).toEqual(['TDRS']);
  await it.run(['provider', 'rename', 'ACME', 'NEXT']);
  await expect.poll(async () => (await it.run(['mail', 'list', '--json'])).stdout).toContain('Acme Ltd');
});
