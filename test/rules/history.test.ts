import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { signedIn } from '../support/console.ts';
import { shopServer } from '../support/world.ts';
import { alice, bob, DAY, members, stopClock } from './observe.ts';

async function withReceiver() {
  const events = [];
  const receiver = createServer(async (request, response) => {
    events.push(await json(request));
    response.end();
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  onTestFinished(() => receiver.close());
  const url = `http://127.0.0.1:${receiver.address().port}/`;
  return { events, server: await shopServer({ webhooks: [{ url, secret: `whsec_${'A'.repeat(43)}=` }] }) };
}

test("an event goes to the provider whose data it is, without the other's actor, change id or reference", async () => {
  const { server, events } = await withReceiver();
  const arrived = async () => {
    const { id } = server.history().at(-1);
    await expect.poll(() => events.some(({ data }) => data.sequence === id)).toBe(true);
    return events.find(({ data }) => data.sequence === id).data;
  };
  await signedIn(server);
  await server.member('alice', { reference: 'r-1' });
  const license = await server.license(alice);
  const user = { id: 1, username: 'alice', reference: 'r-1' };
  await server.ok('upgradelicense', { licensenumber: license, limit: 1, changeid: 'order-1' });
  expect(await arrived()).toEqual({
    provider: 'TDRS',
    sequence: expect.any(Number),
    actor: 'api 127.0.0.1',
    user,
    license,
    changeid: 'order-1',
    details: { limit: 2 },
  });
  await server.ok('setdistributor', { ...alice, distributor: 'ACME' });
  expect(await arrived()).toMatchObject({ provider: 'ACME', actor: 'another provider', user });
  await server.acme.ok('assignlicensetoclient', {
    ...alice,
    licensenumber: license,
    reserve: true,
    changeid: 'order-2',
  });
  const seen = await arrived();
  expect(seen).toMatchObject({ provider: 'TDRS', actor: 'another provider', user: { ...user, reference: '' } });
  expect(seen).not.toHaveProperty('changeid');
  expect(events.map(({ type }) => type)).not.toContain('admin.signed_in');
});

test('a stored reply answers only its own key, for seven days, and goes only with its own user', async () => {
  stopClock();
  const server = await shopServer();
  await members(server, 'alice', 'bob');
  const add = (user) => server.ok('registerdevice', { ...user, idempotencykey: user.username });
  await add(bob);
  const first = await add(alice);
  await server.ok('sendinvitation', {
    ...alice,
    type: 'INV_TYPE_CREATEDEPOT',
    userlist: 'bob',
    invitation: 'x',
    idempotencykey: 'invite',
  });
  await server.ok('removeuser', bob);
  await server.member('bob');
  await add(bob);
  expect(await server.devices('bob')).toHaveLength(1);
  await server.refuses('disableuser', { ...alice, idempotencykey: 'invite' }, -30002);
  server.clock.advance(7 * DAY - 1);
  expect(await add(alice)).toEqual(first);
  server.clock.advance(1);
  expect(await add(alice)).not.toEqual(first);
});

test('the request log keeps the newest 10,000 calls, and of a call about a removed user only the outcome', async () => {
  const server = await shopServer({ settings: { API_REQUEST_LOGGING: true } });
  await members(server, 'alice', 'bob');
  await server.loggedCalls();
  await server.user('alice');
  await server.ok('removeuser', bob);
  const [kept, erased] = (await server.loggedCalls()).slice(-2);
  expect(kept).toMatchObject({ user_id: 1, request: expect.stringContaining('alice') });
  expect(erased).toMatchObject({ command: 'removeuser', code: 0, request: expect.not.stringContaining('bob') });

  // As if that many calls had come in between.
  await server.db.write(() => server.db.run('UPDATE request_log SET id = ? WHERE id = ?', kept.id + 9998, erased.id));
  await server.user('alice');
  expect((await server.loggedCalls())[0].id).toBe(kept.id);
  await server.user('alice');
  expect((await server.loggedCalls())[0].id).toBeGreaterThan(kept.id);
});
