// Every verb on the database of every release. A new verb, and a new format's fixture, join by themselves.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { VERBS } from '../../src/cli/program.ts';
import { SCHEMA_VERSION } from '../../src/db/migrations.ts';
import { openForReading } from '../../src/db/open.ts';
import { PASSWORD } from '../support/api.ts';
import { launch, serve, tdrs } from '../support/executable.ts';
import { fixture, installation, query, VERSIONS } from '../support/fixtures.ts';
import { hostOf } from '../support/host.ts';

const WEBHOOKS = [{ url: 'http://127.0.0.1:9/hook', secret: 'whsec_c2VjcmV0LXNlY3JldA==' }];

/** Each command line, with something that it must print. */
const READING = {
  check: /is intact[\s\S]*held, because no mail server/,
  history: /"type":"user.registered".*"username":"alice"/,
  'mail list': /alice@example\.com/,
  'mail show 1': /To: alice@example\.com/,
  'admin list': /Root +all .* owner/,
  'export - --format csv': /\nalice,alice@example\.com,TDRS,1e5,007,de,auth-1,activated,/,
  'export - --licenses': /;alice;client;yearly;Professional;3;2099-12-31;enabled;order-1;.*;alice;/,
  'export licenses.csv --licenses': /Wrote/,
  'export - --user alice': /"authid": "auth-1"[\s\S]*"kind": "device"/,
  'export all.jsonl': /Wrote/,
  'import users.csv --dry-run': /1 user of TDRS created, 1 updated/,
  'import all.jsonl --dry-run': /holds 3 users/,
  'backup copy.db': /Wrote and verified/,
  backup: /Wrote and verified/,
  'restore copy.db --dry-run': /holds 3 users/,
  'staging on': /is marked/,
  'staging off --yes': /0 waiting events to http:\S+[\s\S]*The mark is gone/,
};

const CHANGING = {
  'admin add anna': /anna can sign in/,
  'admin password Root': /has a new password/,
  'admin reset-second-factor Root': /with the password alone/,
  'admin remove Root': /is removed/,
  'mail retry': /messages due now/,
  'mail discard 1': /was discarded/,
  'webhooks retry': /due now/,
  'import users.csv': /1 user of TDRS created, 1 updated/,
};

/** They fail here, since there is no server, no mail server and a settings file already. */
const WITHOUT_DATABASE = ['init', 'health', 'call getuserdata', 'mail test you@example.com', 'alerts test'];
/** They bring their own settings and database. */
const THROW_AWAY = ['demo', 'sandbox'];

test('no verb is left out', () => {
  const pathsOf = (verb) =>
    verb.commands.length > 0 ? verb.commands.flatMap(pathsOf).map((path) => `${verb.name()} ${path}`) : [verb.name()];
  const tried = [
    'serve',
    ...Object.keys({ ...READING, ...CHANGING }),
    ...WITHOUT_DATABASE,
    ...THROW_AWAY,
    'provider rename',
    'webhooks move',
    'webhooks discard',
  ];
  const missing = VERBS.flatMap((make) => pathsOf(make())).filter(
    (path) => !tried.some((line) => `${line} `.startsWith(`${path} `)),
  );
  expect(missing).toEqual([]);
});

describe.each(VERSIONS)('on format %i', (version) => {
  const isOld = version < SCHEMA_VERSION;
  const versionOf = (file) => query(file, 'PRAGMA user_version')[0][0];

  function live() {
    const site = installation(`v${version}.db`, { webhooks: WEBHOOKS });
    new Sqlite(site.file).exec('PRAGMA journal_mode = WAL').close();
    writeFileSync(join(site.folder, 'users.csv'), 'UserName,Email,Department\nalice,,Sales\nnew,new@example.com,');
    const succeeds = async (line, printed) =>
      expect(await tdrs(site.folder, line.split(' '), { input: PASSWORD }), line).toMatchObject({
        status: 0,
        stdout: expect.stringMatching(printed),
      });
    return { ...site, succeeds };
  }

  test('a verb that only reads gives its answer, and leaves an older database as it was', async () => {
    const { folder, file, succeeds } = live();
    const before = readFileSync(file);
    for (const [line, printed] of Object.entries(READING)) {
      await succeeds(line, printed);
      // In a current one, an export enters the history.
      if (isOld) expect(readFileSync(file).equals(before), line).toBe(true);
      expect(readdirSync(join(folder, 'data')).join(), line).not.toContain('.partial');
    }
    for (const line of WITHOUT_DATABASE) expect((await tdrs(folder, line.split(' '))).status, line).toBe(1);
    expect([file, join(folder, 'copy.db')].map(versionOf)).toEqual([version, version]);
  });

  test('the full export and a restore keep the format, and all its rows', async () => {
    const { folder, file, succeeds } = live();
    const rowsOf = (text) => text.split('\n').filter((line) => !/"table":"notes"|"end":true/.test(line));
    const { stdout } = await tdrs(folder, ['export', '-']);
    expect(rowsOf(stdout)).toEqual(rowsOf(readFileSync(fixture(`v${version}.jsonl`), 'utf8')));
    await succeeds('backup copy.db', /Wrote/);
    await succeeds('restore copy.db --force --hold-mail', /Restored 3 users[\s\S]*Held back/);
    expect(versionOf(file)).toBe(version);
  });

  test('provider rename upgrades, but not in a dry run', async () => {
    const { folder, file, succeeds } = live();
    const settings = join(folder, 'tdrs.toml');
    writeFileSync(settings, readFileSync(settings, 'utf8').replaceAll('TDRS', 'NEXT'));
    await succeeds('provider rename TDRS NEXT --dry-run', /NEXT would get all that TDRS had: 2 users/);
    expect(versionOf(file)).toBe(version);
    await succeeds('provider rename TDRS NEXT', /NEXT now has all that TDRS had: 2 users/);
    expect(await (await serve(folder)).user('alice')).toMatchObject({ distributor: 'NEXT' });
  });

  test('a restore enters the history and tells the shop, whose events can be moved or discarded', async () => {
    const { folder, file, succeeds } = live();
    await succeeds('backup copy.db', /Wrote/);
    const [old, moved] = [WEBHOOKS[0].url, 'http://127.0.0.1:9/moved'];
    const settings = join(folder, 'tdrs.toml');
    const written = readFileSync(settings, 'utf8');
    for (const [line, printed] of [
      [`webhooks move ${old} ${moved}`, /2 events will go/],
      [`webhooks discard ${old}`, /Discarded 2 events/],
    ]) {
      writeFileSync(settings, written);
      await succeeds('restore copy.db --force', /Restored 3 users/);
      expect(versionOf(file)).toBe(version);
      expect(query(file, "SELECT provider FROM history WHERE type = 'data.restored'").flat()).toEqual(['TDRS', 'ACME']);
      writeFileSync(settings, written.replace(old, moved));
      await succeeds(line, printed);
    }
  });

  test.each([...Object.keys(CHANGING), 'serve'])('%s works, after a backup if it must upgrade', async (line) => {
    const { folder, file, succeeds } = live();
    if (line === 'serve') expect(await (await serve(folder)).user('alice')).toMatchObject({ department: '007' });
    else await succeeds(line, CHANGING[line]);
    expect(versionOf(file)).toBe(SCHEMA_VERSION);
    const backups = readdirSync(folder, { recursive: true }).filter((name) => /before-upgrade.*\.db$/.test(name));
    expect(backups.map((name) => versionOf(join(folder, name)))).toEqual(isOld ? [version] : []);
  });
});

test('check says beforehand if the upgrade would fail, and what it has found until then', async () => {
  const { folder, file } = installation('v1.db');
  new Sqlite(file).exec('CREATE TABLE lane_pauses (lane)').close();
  const { status, stdout } = await tdrs(folder, ['check']);
  expect(status).toBe(1);
  expect(stdout).toMatch(/is intact[\s\S]*failure +database .*upgraded copy.*lane_pauses already exists/);
  expect((await tdrs(folder, ['backup'])).status).toBe(0);
  expect(readdirSync(join(folder, 'data')).join()).not.toContain('.partial');
});

test.each(['export - --format csv', 'import users.csv --dry-run', 'admin list'])(
  'Ctrl-C leaves no copy of an older database behind: %s',
  async (line) => {
    const { folder, file } = installation('v1.db');
    const many = `WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 50000)
      INSERT INTO users (provider, username, username_key, email, email_key, language, activated, created_at)
      SELECT 'TDRS', 'u' || n, 'u' || n, n || '@example.com', n || '@example.com', 'en', 1, 0 FROM numbers`;
    new Sqlite(file).exec(many).close();
    writeFileSync(join(folder, 'users.csv'), 'UserName,Email\nnew,new@example.com');
    const partials = () => readdirSync(join(folder, 'data')).filter((name) => name.includes('.partial'));
    const { child, ended } = launch(folder, line.split(' '));
    await expect.poll(partials, { interval: 10 }).not.toEqual([]);
    child.kill('SIGINT');
    await ended;
    expect(partials()).toEqual([]);
  },
);

test('a long query works on the copy of an older database too', async () => {
  const host = hostOf(installation('v1.db').config);
  await using _threads = host.threads;
  await using db = await openForReading(host);
  const query = { sql: 'SELECT count(*) AS users FROM users', parameters: [] };
  expect(await db.query([query], { isLong: true })).toEqual([[{ users: 3 }]]);
});
