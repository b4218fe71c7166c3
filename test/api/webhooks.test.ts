import { expect, test } from 'vitest';
import { HOUR } from '../../src/runtime/time.ts';
import { testServer } from '../support/server.ts';
import { smtpSink } from '../support/smtp.ts';
import { receiver, waiting } from '../support/webhooks.ts';
import { shopServer } from '../support/world.ts';

test('a webhook verifies with the reference library, and one refused at first arrives later', async () => {
  const { received, table } = await receiver((count) => (count === 1 ? 500 : 200));
  const server = await testServer({ webhooks: [table] });
  await server.register('alice', { reference: 'r' });
  await expect
    .poll(() => received.map(({ type }) => type))
    .toEqual(['user.registered', 'license.created', 'user.registered']);
  expect(received[2]).toEqual(received[0]);
  expect(received[0].data).toEqual({
    provider: 'TDRS',
    sequence: 1,
    actor: 'api 127.0.0.1',
    user: { id: 1, username: 'alice', reference: 'r' },
    details: {},
  });
});

test("a receiver that hangs holds up neither mail nor other receivers, which get only their provider's events", async () => {
  const [dead, own, sink] = [await receiver(() => undefined), await receiver(), await smtpSink()];
  const server = await testServer({ smtp: sink.table, webhooks: [dead.table, { ...own.table, provider: 'ACME' }] });
  await server.register('alice');
  await server.acme.register('bob');
  await sink.next();
  await server.acme.ok('removeuser', { username: 'bob' });
  await expect.poll(() => own.received.at(-1)?.type).toBe('user.removed');
  expect(new Set(own.received.map(({ data }) => data.provider))).toEqual(new Set(['ACME']));
  expect(own.received.at(-1).data.user.username).toBe('bob');
  expect(dead.received).toHaveLength(1);
});

test("an event about a moved user's old licence does not tell their new reference", async () => {
  const { received, table } = await receiver();
  const server = await shopServer({ webhooks: [{ ...table, provider: 'TDRS' }] });
  await server.register('bob');
  const licensenumber = await server.license({ username: 'bob' });
  await server.ok('setdistributor', { username: 'bob', distributor: 'ACME' });
  await server.acme.ok('setreference', { username: 'bob', newreference: 'private' });
  await server.ok('removeuserfromlicense', { licensenumber });
  await expect.poll(() => received.at(-1)?.type).toBe('license.changed');
  expect(received.at(-1).data.user).toEqual({ id: 1, username: 'bob', reference: '' });
});

test('Retry-After holds back the whole lane, also across a restart', async () => {
  const slow = await receiver((count) => (count === 1 ? [429, { 'Retry-After': 3600 }] : 204));
  const other = await receiver();
  const server = await testServer({ webhooks: [slow.table, other.table] });
  await server.register('alice');
  await expect.poll(() => slow.received).toHaveLength(1);
  await server.restart();
  server.clock.advance(HOUR - 60_000);
  await server.register('bob');
  await expect.poll(() => other.received).toHaveLength(4);
  expect(slow.received).toHaveLength(1);
  server.clock.advance(61_000);
  await expect.poll(() => slow.received.map(({ data }) => data.sequence)).toEqual([1, 1, 2, 3, 4]);
});

test('a large reply is still a delivery', async () => {
  const { received, table } = await receiver(() => [200, {}, Buffer.alloc(2 * 1024 * 1024)]);
  const server = await testServer({ webhooks: [table] });
  await server.register('alice');
  await expect.poll(() => waiting(server)).toBe(0);
  expect(received).toHaveLength(2);
});
