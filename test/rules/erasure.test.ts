import { expect, test } from 'vitest';
import { contentsOf } from '../support/server.ts';
import { receiver } from '../support/webhooks.ts';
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

const eraseNow = (server) => server.loggedCalls().then(() => server.running.eraser.run(0));

test("one provider's removal leaves another's calls about the same reference, authid or address", async () => {
  const server = await shopServer({ settings: { API_REQUEST_LOGGING: true, UserEmailUnique: false } });
  const same = { reference: '1001', authid: 'auth-1', useremail: 'shared@example.com' };
  await server.register('ours', same);
  await server.acme.register('theirs', same);
  // A name that is also the other's reference.
  await server.acme.register('1001x');
  await server.register('third', { reference: '1001x' });
  await server.ok('setreference', { reference: '1001x', newreference: 'another' });
  for (const api of [server, server.acme]) {
    for (const tags of [{ reference: '1001' }, { authid: 'auth-1' }, { useroremail: same.useremail }])
      await api.ok('getuserdata', tags);
    await api.call('registeruser', { username: 'refused', useremail: 'r@example.com', reference: '1001' });
  }
  const ofProvider = async (code) => (await server.loggedCalls()).filter(({ provider }) => provider === code);
  const before = await ofProvider('TDRS');
  for (const username of ['theirs', '1001x']) await server.acme.ok('removeuser', { username });
  await eraseNow(server);
  expect(await ofProvider('TDRS')).toEqual(before);
  expect(JSON.stringify(await ofProvider('ACME'))).not.toMatch(/1001|auth-1|shared@/);
});

test('what is held under a former address, reference or provider is erased too', async () => {
  const server = await shopServer({ settings: { API_REQUEST_LOGGING: true } });
  await server.register('zora', { reference: 'zora-ref-1' });
  const licenseMailTo = (email) => server.license({ email, sendmail: true });
  await licenseMailTo('zora@example.com');
  await server.ok('setemail', { username: 'zora', newemail: 'zora-2@example.com' });
  await licenseMailTo('zora-2@example.com');
  await server.ok('setreference', { username: 'zora', newreference: 'zora-ref-2' });
  expect(await server.code('getuserdata', { reference: 'zora-ref-1' })).toBe(-30100);
  await server.ok('setdistributor', { username: 'zora', distributor: 'ACME' });
  expect(await server.code('getuserdata', { reference: 'zora-ref-2' })).toBe(-30100);
  expect(server.mail()).toHaveLength(2);
  await server.acme.ok('changeemail', { username: 'zora', newemail: 'zora-3@example.com' });
  await server.acme.ok('searchuser', { email: 'zora-3@example.com' });
  await server.acme.ok('removeuser', { username: 'zora' });
  await eraseNow(server);
  expect(valuesIn([server.mail(), await server.loggedCalls()], 'zora')).toEqual([]);
});

test('an address or reference that has passed to somebody else stays theirs', async () => {
  const server = await shopServer({ settings: { API_REQUEST_LOGGING: true } });
  await server.register('zora', { useremail: 'office@example.com', reference: 'desk-1' });
  await server.ok('setemail', { username: 'zora', newemail: 'zora@example.com' });
  await server.ok('setreference', { username: 'zora', newreference: '' });
  await server.register('yuri', { useremail: 'office@example.com', reference: 'desk-1' });
  await server.license({ email: 'office@example.com', sendmail: true });
  await server.ok('sendpassword', { reference: 'desk-1' });
  await server.ok('removeuser', { username: 'zora' });
  await eraseNow(server);
  expect(server.mail()).toHaveLength(2);
  expect((await server.loggedCalls()).map(({ command }) => command)).toEqual(
    expect.arrayContaining(['registeruser', 'createlicensewithoutuser', 'sendpassword']),
  );
});

test('mail for another user at the same address stays', async () => {
  const server = await shopServer({ settings: { UserEmailUnique: false } });
  for (const username of ['zora', 'yuri']) {
    await server.register(username, { useremail: 'office@example.com' });
    await server.ok('sendpassword', { username });
  }
  await server.ok('removeuser', { username: 'zora' });
  expect(server.mail()).toMatchObject([{ user_id: 2 }]);
});

test('the eraser goes through a long request log, and finds a name in a list', async () => {
  const server = await shopServer({ settings: { API_REQUEST_LOGGING: true } });
  await Promise.all(Array.from({ length: 450 }, () => server.call('getuserdata', { username: 'yuri' })));
  await server.call('getuserdata', { username: 'yuri,zora' });
  await server.register('zora');
  await server.ok('removeuser', { username: 'zora' });
  await eraseNow(server);
  const calls = await server.loggedCalls();
  expect(valuesIn(calls, 'zora')).toEqual([]);
  expect(calls.filter(({ request }) => request.includes('yuri'))).toHaveLength(450);
});

test("a webhook that still waits loses a removed user's values, but keeps which depot is meant", async () => {
  const server = await shopServer({ webhooks: [(await receiver(() => 503)).table] });
  await personWithAPast(server, 'zora');
  await server.ok('setdepotforuser', {
    username: 'zora',
    depot: 'document',
    hosturl: 'https://host.example',
    depotid: 4711,
  });
  await server.ok('removeuser', { username: 'zora', deletedepot: true });
  await eraseNow(server);
  const events = server.db.all("SELECT topic, body FROM outbox WHERE kind = 'webhook'");
  expect(
    valuesIn(
      events.filter(({ topic }) => topic.startsWith('user.')),
      'zora',
    ),
  ).toEqual([]);
  expect(events.find(({ topic }) => topic === 'depot.deleted').body).toContain('4711');
});
