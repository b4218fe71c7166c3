import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import SQLite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { signedIn, visitorOf } from '../support/console.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';
import { contentsOf } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

/** The form as the page that asks would send it. */
async function asked(admin, path, fields) {
  const { html } = await admin.post(path, fields);
  return { ...fields, digest: /name="digest" value="(.*?)"/.exec(html)[1] };
}

test('it does only what was shown, asks for the number, and says whom it skipped', async () => {
  const server = await shopServer();
  for (const name of ['alice', 'bob', 'carol']) await server.register(name, { department: 'Sales' });
  await server.acme.register('stranger', { department: 'Sales' });
  const admin = await signedIn(server, 'desk', 'TDRS', 'support');
  const remove = '/admin/users/bulk/remove?department=Sales';
  const stale = await asked(admin, remove);
  await server.register('dora', { department: 'Sales' });
  const before = contentsOf(server.db);
  expect((await admin.post(remove, { ...stale, count: 4 })).html).toContain('The list of matching users has changed');
  expect((await admin.post(remove, { ...(await asked(admin, remove)), count: 3 })).html).toContain('type 4 to confirm');
  expect(contentsOf(server.db)).toEqual(before);

  await server.ok('disableuser', { username: 'bob' });
  const key = await server.license({ limit: 2 });
  const seat = '/admin/users/bulk/seat';
  const form = await asked(admin, seat, {
    pasted: true,
    names: 'ALICE, Bob <bob@example.com>\ncarol;dora\tstranger',
    key,
  });
  const { html } = await admin.submit(seat, form);
  expect(html).toContain('2 done, and 2 skipped');
  expect(html).toMatch(/>bob<[\s\S]*>dora<|>dora<[\s\S]*>bob</);
  const entries = server.history().filter(({ actor, type }) => actor === 'console desk' && type === 'license.assigned');
  expect(entries.map(({ user_id }) => user_id)).toEqual([1, 3]);
});

test('lists sort, count and download what their address says', async () => {
  const server = await shopServer();
  for (const [name, department] of Object.entries({ carol: '@Sales', alice: '@Sales', bob: 'Legal' }))
    await server.register(name, { department });
  await server.ok('setdepartment', { username: 'bob', department: 'Court' });
  const admin = await signedIn(server);
  const { html } = await admin.get('/admin/users/download?q=sales&sort=name');
  expect(html.trim().split(/\r?\n/).slice(1)).toEqual([
    expect.stringMatching(/^alice,.*'@Sales/),
    expect.stringMatching(/^carol,/),
  ]);
  expect(server.history().at(-1)).toMatchObject({ type: 'data.exported', actor: 'console boss' });
  const count = async (query) => /(\d+) changes?</.exec((await admin.get(`/admin/system/history?${query}`)).html)[1];
  expect(await Promise.all(['kind=user.registered', 'actor=boss', 'to=2020-01-01'].map(count))).toEqual([
    '3',
    '2',
    '0',
  ]);
  expect((await admin.get('/admin/users/3')).html).toContain('Legal → Court');
});

slowTest(
  'after a kill nobody is half changed, and the console says how far it came',
  { timeout: 120_000 },
  async () => {
    const [folder, total] = [temporaryFolder(), 6000];
    writeConfig(folder);
    await tdrs(folder, ['admin', 'add', 'anna'], { input: PASSWORD });
    const rows = Array.from({ length: total }, (_, n) => `user${n},user${n}@example.com`);
    writeFileSync(join(folder, 'users.csv'), ['UserName,Email', ...rows].join('\n'));
    await tdrs(folder, ['import', 'users.csv']);
    const start = async () => {
      const server = await serve(folder);
      const admin = visitorOf(server);
      await admin.submit('/admin/login', { name: 'anna', password: PASSWORD });
      return { server, admin };
    };
    const counts = () => {
      const db = new SQLite(join(folder, 'data/tdrs.db'));
      const sql = `SELECT (SELECT done FROM bulk_jobs), (SELECT count(*) FROM users WHERE temporary_password NOT NULL),
      (SELECT count(*) FROM outbox), (SELECT count(*) FROM history WHERE actor = 'console anna' AND user_id)`;
      const row = db.prepare(sql).raw().get();
      db.close();
      return row;
    };
    let { server, admin } = await start();
    const path = '/admin/users/bulk/password';
    await admin.post(path, { ...(await asked(admin, path)), count: total });
    await server.ok('getuserdata', { username: 'user0' });
    await server.stop('SIGKILL');
    const [done, ...others] = counts();
    expect([done > 0, done < total, ...others]).toEqual([true, true, done, done, done]);

    ({ server, admin } = await start());
    expect((await admin.get('/admin')).html).toContain(`stopped after ${done.toLocaleString('en')} of 6,000`);
    await admin.post('/admin/bulk/1/resume');
    await expect.poll(async () => (await admin.get('/admin/bulk/1')).html, { timeout: 60_000 }).toContain('Finished');
    expect(counts()).toEqual([total, total, total, total]);
  },
);
