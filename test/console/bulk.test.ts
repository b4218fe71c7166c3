import { expect, test } from 'vitest';
import { asked } from '../support/bulk.ts';
import { signedIn } from '../support/console.ts';
import { contentsOf } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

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
