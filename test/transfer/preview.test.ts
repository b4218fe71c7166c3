// Random files on a small server. The preview must say what the import then does, and both must be true.
import { readdirSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { databaseFile } from '../../src/db/data-folder.ts';
import { World } from '../licenses/world.ts';
import { signedIn } from '../support/console.ts';
import { exported, importInto, problemsOf, recordsIn } from '../support/csv.ts';
import { contentsOf } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

const RUNS = Number(process.env.TDRS_PREVIEWS ?? 100);

/** Each is written as the export writes it, so that it can be looked for there. */
const VALUES = {
  users: {
    UserName: 'ann ben dan eve eve $TDRS-2000 a@b',
    Email: 'ann@example.com ben@example.com dan@example.com eve@example.com new@example.com nowhere',
    ExtReference: 'r-ann r-1 r-2',
    Department: 'Sales Shop',
    Status: 'activated inactive disabled todelete',
    Password: 'correct-horse another-one [FILTERED]',
    Distributor: 'TDRS TDRS ACME',
  },
  licenses: {
    Key: 'PAID PAID SPARE SPARE NEW1 NEW2 THEIRS',
    Owner: 'ann ann ben cat nobody',
    Features: 'Personal Professional',
    Limit: '1 2 5',
    ValidUntil: '2029-01-01 2031-01-01 2033-01-01',
    Status: 'enabled disabled deleted',
    Reference: 'o-1 o-2',
    Contract: 'C-1 C-2',
    Email: 'accounts@example.org ann@example.com',
    Language: 'de fr',
    Default: 'true false',
    Seats: 'ann ben ann,ben',
  },
};
const START = [
  'UserName;Email;ExtReference;Password;Distributor\nann;ann@example.com;r-ann;first-secret;\nben;ben@example.com;;;\ncat;cat@example.com;;;TDRS\nzoe;zoe@example.com;;;ACME',
  `Key;Owner;Features;Limit;ValidUntil;Default;Seats;Email;Language;Distributor\nPAID;ann;Professional;2;2031-01-01;true;ann;;;TDRS
SPARE;;Personal;2;2031-01-01;;;accounts@example.org;de;\nTHEIRS;;;;;;;;;ACME`,
];

function rowsOf(kind) {
  const cell = ([column, values]) => {
    const weight = ['UserName', 'Key'].includes(column) || (kind === 'users' && column === 'Email') ? 1 : 12;
    return [
      column,
      fc.oneof({ weight, arbitrary: fc.constant('') }, { weight: 6, arbitrary: fc.constantFrom(...values.split(' ')) }),
    ];
  };
  return fc.array(fc.record(Object.fromEntries(Object.entries(VALUES[kind]).map(cell))), {
    minLength: 1,
    maxLength: 5,
  });
}

const fileOf = (kind, rows) =>
  [Object.keys(VALUES[kind]), ...rows.map(Object.values)].map((it) => it.join(';')).join('\n');

/** By name or key. */
const stateOf = (world, kind) => new Map(recordsIn(exported(world, kind)).map((row) => [Object.values(row)[0], row]));

function expectTrueReport(report, kind, rows, [before, after], options) {
  const skipped = new Set(report.problems.map(({ line }) => line));
  expect(report.created + report.updated + report.unchanged + skipped.size).toBe(rows.length);
  // Free defaults come and go beside the rows.
  const arrivals = [...after].filter(([name, row]) => !before.has(name) && !row.IssuedFree);
  expect(arrivals).toHaveLength(report.created);
  for (const [index, row] of rows.entries()) {
    const name = Object.values(row)[0];
    if (skipped.has(index + 2) || !name) continue;
    for (const [column, value] of Object.entries(row).filter(([, value]) => value)) {
      if (column === 'Password' || (column === 'Status' && before.has(name) && !options.updateStatus)) continue;
      if (column === 'Distributor') continue;
      if (column !== 'Seats') expect(after.get(name)[column], `${name} ${column}`).toBe(value);
      else if (after.get(name).Status !== 'deleted')
        expect(after.get(name).Seats.split(',')).toEqual(expect.arrayContaining(value.split(',')));
    }
  }
  for (const { label, changes, isNew } of report.preview.filter(({ label }) => label)) {
    const [was, is] = [before.get(label) ?? {}, after.get(label)];
    const told = changes.filter(({ column }) => !/Password|Seats/.test(column));
    for (const { column, from, to } of told)
      expect([from, to], `${label} ${column}`).toEqual([was[column] ?? '', is[column]]);
    const differing = Object.keys(is).filter((column) => was[column] !== is[column] && !/Seats|Default/.test(column));
    if (!isNew) expect(told.map(({ column }) => column)).toEqual(expect.arrayContaining(differing));
  }
  const changed = (column, isWorse) =>
    [...before].filter(([name, row]) => after.has(name) && isWorse(row[column], after.get(name)[column]));
  if (kind === 'users') return void expect(changed('Email', (a, b) => a !== b)).toHaveLength(report.addressesChanged);
  const losers = [
    ...changed('ValidUntil', (was, is) => is < was),
    ...changed('Limit', (was, is) => is < was),
    ...changed('Features', (was, is) => was === 'Professional' && is !== was),
    ...changed('Status', (was, is) => was === 'enabled' && is !== was),
  ];
  for (const [key] of losers) expect(report.losses.join()).toContain(key);
  if (!options.overwrite && !options.updateStatus) expect(losers).toEqual([]);
}

test.each(['users', 'licenses'])(
  'the preview of a file of %s is what happens',
  { timeout: 60_000 + RUNS * 1000 },
  async (kind) => {
    const world = new World();
    const server = { running: { registry: world } };
    const count = { refused: 0, updated: 0, skipping: 0 };
    const likely = fc.constantFrom(true, true, false);
    const choices = fc.record({ skipBadRows: likely, overwrite: likely, updateStatus: likely });
    const property = fc.asyncProperty(rowsOf(kind), choices, fc.boolean(), async (rows, options, isOn) => {
      const own = { CreateDefaultLicense: isOn, EXT_LICENCE_REF_UNIQUE: isOn, USE_EMAIL_AS_REFERENCE: !isOn };
      await world.begin(['TDRS', 'ACME'].map((code) => ({ code, ...own })));
      for (const file of START) expect(problemsOf(await importInto(server, file))).toEqual([]);
      const filled = rows.filter((row) => Object.values(row).some(Boolean));
      const [file, contents, before] = [fileOf(kind, filled), contentsOf(world.db), stateOf(world, kind)];
      const hashes = () => world.db.all('SELECT password_hash AS hash FROM users WHERE id = 1');
      const hashesBefore = hashes();

      const preview = await importInto(server, file, { ...options, dryRun: true });
      expect(contentsOf(world.db)).toEqual(contents);
      const report = await importInto(server, file, options);
      expect(report).toEqual(preview);
      expect(report.isRefused).toBe(report.badRows > 0 && !options.skipBadRows);
      if (report.isRefused) expect(contentsOf(world.db)).toEqual(contents);
      else expectTrueReport(report, kind, filled, [before, stateOf(world, kind)], options);
      expect(report.passwordsReplaced).toBe(Number(hashes()[0].hash !== hashesBefore[0].hash));
      count.refused += Number(report.isRefused);
      count.updated += report.updated;
      count.skipping += Number(!report.isRefused && report.badRows > 0 && report.created + report.updated > 0);
    });
    await fc.assert(property, { seed: 20_261_225, numRuns: RUNS, unbiased: true });
    for (const [name, times] of Object.entries(count)) expect(times, name).toBeGreaterThan(RUNS / 20);
  },
);

test('a row that deletes a licence also stores its other cells, and changes nothing the second time', async () => {
  const server = await shopServer();
  await importInto(server, 'Key;Contract\nK;C-1');
  const run = (options) => importInto(server, 'Key;Status;Contract\nK;deleted;C-2', { updateStatus: true, ...options });
  const preview = await run({ dryRun: true });
  expect(preview.preview[0].changes.map(({ to }) => to)).toEqual(['deleted', 'C-2']);
  expect(await run()).toEqual(preview);
  expect(server.db.get('SELECT status, contract FROM licenses')).toEqual({ status: 'deleted', contract: 'C-2' });
  expect(await run()).toMatchObject({ unchanged: 1, problems: [] });
});

test('a row that fails only as it is written is a bad row in the preview too, and leaves nothing behind', async () => {
  const server = await shopServer();
  await server.member('alice');
  const free = (await server.defaultOf('alice')).number;
  // The first row removes the free default that the second one names.
  const file = `Key;Owner;Default;Contract\nNEW;alice;true;\n${free};;;C-1\nLAST;;;`;
  const before = contentsOf(server.db);
  for (const dryRun of [true, false])
    expect(await importInto(server, file, { dryRun })).toMatchObject({ isRefused: true, problems: [{ line: 3 }] });
  expect(contentsOf(server.db)).toEqual(before);
  const preview = await importInto(server, file, { dryRun: true, skipBadRows: true });
  expect(await importInto(server, file, { skipBadRows: true })).toEqual(preview);
  expect(preview).toMatchObject({ created: 2, badRows: 1 });
});

test('a preview needs no write lock, sends nothing, and leaves no file', async () => {
  const server = await shopServer();
  const { config } = server.running.registry;
  const files = () => readdirSync(config.server.data_dir).filter((name) => name.includes('partial'));
  const holder = new Sqlite(databaseFile(config)).exec('BEGIN IMMEDIATE');
  const report = await importInto(server, 'UserName;Email\nann;ann@example.com', { dryRun: true, invite: true });
  holder.exec('ROLLBACK');
  await server.stop();
  expect([report.created, files(), holder.prepare('SELECT * FROM outbox').all()]).toEqual([1, [], []]);
  holder.close();
});

test('a renewal while the file is being checked is not undone', async () => {
  const server = await shopServer();
  await importInto(server, 'Key;ValidUntil\nK;2090-01-01');
  const renew = (doing) => {
    if (doing !== 'Checking rows') return;
    const other = new Sqlite(databaseFile(server.running.registry.config));
    other.exec("UPDATE licenses SET valid_until = '2095-01-01'").close();
  };
  const report = await importInto(server, 'Key;ValidUntil\nK;2091-01-01', {}, renew);
  expect(problemsOf(report)).toEqual([expect.stringContaining('made meanwhile')]);
  expect(server.db.value('SELECT valid_until FROM licenses')).toBe('2095-01-01');
});

test('the console imports only what it has shown', async () => {
  const server = await shopServer();
  await importInto(server, 'Key;ValidUntil\nK;2090-01-01');
  const admin = await signedIn(server);
  const file = new File(['Key;ValidUntil\nK;2091-01-01'], 'licenses.csv');
  let page = await admin.postAndWait('/admin/data/import', { file, overwrite: 'true' });
  const confirm = () =>
    admin.postAndWait('/admin/data/import/confirm', { upload: /name="upload" value="(.*?)"/.exec(page.html)[1] });
  await server.ok('setlicensevaliduntil', { licensenumber: 'K', validuntil: '2095-01-01' });
  page = await confirm();
  expect(page.html).toMatch(/the data has changed after the preview.*K ends on 2091-01-01 instead of 2095-01-01/s);
  expect(server.db.value('SELECT valid_until FROM licenses')).toBe('2095-01-01');
  expect((await confirm()).html).toMatch(/The import is done.*K ends on 2091-01-01/s);
  expect(server.db.value('SELECT valid_until FROM licenses')).toBe('2091-01-01');
});
