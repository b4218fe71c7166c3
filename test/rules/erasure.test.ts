import { expect, test } from 'vitest';
import { contentsOf } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

/** Each of their values, former or present, begins with their name. */
async function personWithAPast(server, username) {
  await server.register(username, { reference: `${username}-ref-1`, department: `${username}-team-1` });
  await server.ok('setdepartment', { username, department: `${username}-team-2` });
  await server.ok('setreference', { username, newreference: `${username}-ref-2` });
  await server.ok('setemail', { username, newemail: `${username}-2@example.com` });
  await server.ok('registerdevice', { username, name: `${username}-laptop` });
}

const valuesIn = (rows, username) => [...new Set(JSON.stringify(rows).match(new RegExp(`${username}[\\w@.-]*`, 'g')))];

test("a removed user's history keeps what happened, but no old or new value, and others keep theirs", async () => {
  const server = await shopServer();
  for (const username of ['zora', 'yuri']) await personWithAPast(server, username);
  const before = server.history();
  expect(valuesIn(before, 'zora')).toEqual(expect.arrayContaining(['zora-team-1', 'zora-ref-1', 'zora@example.com']));
  await server.ok('removeuser', { username: 'zora' });
  const after = server.history().slice(0, before.length);
  expect(valuesIn(server.history(), 'zora')).toEqual([]);
  expect(after.map(({ type }) => type)).toEqual(before.map(({ type }) => type));
  expect(after.filter(({ user_id }) => user_id === 2)).toEqual(before.filter(({ user_id }) => user_id === 2));
});

test('once the eraser has run, no table and no logged call names a removed user', async () => {
  const server = await shopServer({ settings: { API_REQUEST_LOGGING: true } });
  await server.call('getuserdata', { username: 'zora' });
  for (const username of ['zora', 'yuri']) await personWithAPast(server, username);
  await server.license({ username: 'zora' });
  await server.ok('sendpassword', { username: 'zora' });
  await server.ok('searchuser', {});
  expect(valuesIn(await server.loggedCalls(), 'zora')).toContain('zora-team-2');
  await server.ok('removeuser', { username: 'zora' });
  await server.loggedCalls();
  await server.running.eraser.run(0);
  expect(valuesIn([contentsOf(server.db), await server.loggedCalls()], 'zora')).toEqual([]);
  expect(valuesIn(await server.loggedCalls(), 'yuri')).toContain('yuri-team-2');
});
