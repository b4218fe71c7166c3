import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { withConnection } from '../../src/db/connection.ts';
import { migrate } from '../../src/db/migrate.ts';
import { MIGRATIONS, SCHEMA_VERSION } from '../../src/db/migrations.ts';
import { PROFILE } from '../../src/db/profile.ts';
import { importExport } from '../../src/transfer/import.ts';
import { serve, tdrs } from '../support/executable.ts';
import { filledServer, repliesOf } from '../support/filled.ts';
import { fixture, installation, query, VERSIONS } from '../support/fixtures.ts';
import { hostOf } from '../support/host.ts';

/** Every definition, without its comments and layout. */
function schemaOf(file) {
  return query(file, 'SELECT name, sql FROM sqlite_schema ORDER BY name').map(([name, sql]) => [
    name,
    sql?.replace(/--.*/g, '').replace(/[\s"]/g, ''),
  ]);
}

/** Rebuilds a table that has children, which is what loses data if foreign keys are on. */
const sample = {
  migrate: (db) =>
    db.exec(`
      CREATE TABLE new_admins (id INTEGER PRIMARY KEY, name TEXT, name_key TEXT, provider TEXT, password_hash TEXT, created_at INTEGER, role TEXT);
      INSERT INTO new_admins SELECT *, 'owner' FROM admins;
      DROP TABLE admins;
      ALTER TABLE new_admins RENAME TO admins;`),
};

const upgrade = (file, migrations) => withConnection(file, {}, (db) => migrate(db, Date.now(), undefined, migrations));

test('a migration runs on a filled database, once, and loses no row', () => {
  const { file } = installation('v1.db');
  for (const _ of [1, 2]) upgrade(file, [sample]);
  expect(query(file, 'PRAGMA user_version')).toEqual([[2]]);
  expect(query(file, 'SELECT name, role FROM admins JOIN admin_sessions ON admin_id = id')).toEqual([
    ['Root', 'owner'],
  ]);
  const tables = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT IN ('admins', 'sqlite_sequence')";
  for (const [table] of query(file, tables))
    expect(query(file, `SELECT * FROM ${table}`), table).toEqual(query(fixture('v1.db'), `SELECT * FROM ${table}`));
});

test.each([
  ['fails', 'SELECT * FROM nothing'],
  ['orphans rows', 'DELETE FROM admins'],
])('a migration that %s leaves the database as it was', (_, sql) => {
  const { file } = installation('v1.db');
  expect(() => upgrade(file, [sample, { migrate: (db) => db.exec(sql) }])).toThrow(/syntax error|missing row/);
  expect(readFileSync(file).equals(readFileSync(fixture('v1.db')))).toBe(true);
});

test('a newer database is refused, and left untouched', async () => {
  const { folder, file } = installation('v1.db');
  new Sqlite(file).exec('PRAGMA user_version = 99').close();
  const before = readFileSync(file);
  for (const args of [['serve'], ['mail', 'list'], ['export', '-']]) {
    expect(await tdrs(folder, args)).toMatchObject({ status: 1, stderr: expect.stringContaining('newer tdrs') });
  }
  expect(readFileSync(file).equals(before)).toBe(true);
});

test("an older export's rows pass through the migrations", () => {
  const { config, file } = installation();
  const upgradeRow = (table, row) => (table === 'users' ? { ...row, department: 'upgraded' } : row);
  importExport({ config, source: fixture('v1.jsonl'), migrations: [...MIGRATIONS, { upgradeRow }] }, hostOf());
  expect(query(file, 'SELECT DISTINCT department FROM users')).toEqual([['upgraded']]);
});

test.runIf(process.env.TDRS_WRITE_FIXTURES)("writes this version's fixtures", async () => {
  const name = `v${SCHEMA_VERSION}`;
  expect(existsSync(fixture(`${name}.db`)), 'a released fixture is never replaced').toBe(false);
  const server = await filledServer({ server: { public_url: 'https://reg.example.com' } });
  writeFileSync(fixture(`${name}-replies.json`), `${JSON.stringify(await repliesOf(server), null, 2)}\n`);
  await server.stop();
  await tdrs(server.folder, ['backup', fixture(`${name}.db`)]);
  rmSync(fixture(`${name}.db.sha256`));
  await tdrs(server.folder, ['export', fixture(`${name}.jsonl`)]);
});

describe.each(VERSIONS.map((version) => `v${version}`))('what %s wrote', (version) => {
  const expected = () => JSON.parse(readFileSync(fixture(`${version}-replies.json`), 'utf8'));

  /** A profile field that was declared after that release shows in replies, and is empty. */
  function withoutLaterFields(replies) {
    const known = JSON.stringify(expected());
    const later = PROFILE.map(({ tag }) => tag).filter((tag) => !known.includes(`"${tag}":`));
    return JSON.parse(JSON.stringify(replies), (tag, value) =>
      later.includes(tag) && value === '' ? undefined : value,
    );
  }

  test.each([
    ['in place', undefined],
    ['as a backup', ['restore', fixture(`${version}.db`)]],
    ['as an export', ['import', fixture(`${version}.jsonl`)]],
  ])('opens whole %s, with the schema of a new database', async (_, args) => {
    const { folder, file } = installation(args ? undefined : `${version}.db`);
    if (args) expect((await tdrs(folder, args)).status).toBe(0);
    const server = await serve(folder);
    expect(withoutLaterFields(await repliesOf(server))).toEqual(expected());
    const next = Number((await server.register('next')).userid);
    expect(args?.[0] === 'restore' ? next > 5 : next === 5, `the next id is ${next}`).toBe(true);

    const fresh = installation();
    await serve(fresh.folder);
    expect(schemaOf(file)).toEqual(schemaOf(fresh.file));
  });
});

test.each([
  ['in place', undefined],
  ['from an export', 'all.jsonl'],
])("1.0.0's stand-ins become ordinary licences, and check names the defaults to look at: %s", async (_, exported) => {
  const old = installation('v1-lapses.db');
  const { folder } = exported ? installation() : old;
  const suspects = async (where) =>
    (await tdrs(where, ['check'])).stdout.match(/(?<=made the default of )\w+/g)?.sort();
  expect(await suspects(old.folder)).toEqual(['copied', 'promoted']);
  if (exported) {
    await tdrs(old.folder, ['export', join(folder, exported)]);
    await tdrs(folder, ['import', exported]);
  }
  const server = await serve(folder);
  const licensesOf = async (username) => (await server.ok('getlicensedata', { username })).licensedata.license;
  expect(await licensesOf('lapsed')).toMatchObject([
    { featurevalue: '8', isdefault: 'true' },
    { featurevalue: '3', isdefault: 'false', status: 'enabled' },
  ]);
  expect(await suspects(folder)).toEqual(['copied', 'promoted']);
  expect((await tdrs(folder, ['check'])).stdout.match(/\w+(?= may have paid for)/g)).toEqual(['renewed']);
  const kept = (await licensesOf('promoted'))[1];
  expect(kept).toMatchObject({ featurevalue: '11', isdefault: 'true', validuntil: '' });
  await server.ok('setlicensecontract', { licensenumber: kept.number, contractnumber: 'a gift' });
  expect(await suspects(folder)).toEqual(['copied']);

  await server.ok('setlicensevaliduntil', { licensereference: 'honest', validuntil: '01/01/2021' });
  const expired =
    "SELECT reference FROM history JOIN licenses ON licenses.id = license_id WHERE history.type = 'license.expired'";
  await expect.poll(() => query(join(folder, 'data/tdrs.db'), expired)).toEqual([['honest']]);
});
