import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { testServer } from '../support/server.ts';
import { smtpSink } from '../support/smtp.ts';
import { shopServer } from '../support/world.ts';

const secret = `whsec_${Buffer.from('a key of the tests, 32 bytes long').toString('base64')}`;

/** `statusFor` gives the answer to the nth request, or nothing to hang. */
async function receiver(statusFor = () => 204) {
  const received = [];
  const server = createServer(async (request, response) => {
    const event = new Webhook(secret).verify(await text(request), request.headers);
    const status = statusFor(received.push({ id: request.headers['webhook-id'], ...event }));
    if (status) response.writeHead(status).end();
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  return { received, table: { url: `http://127.0.0.1:${server.address().port}/hook`, secret } };
}

test('a webhook verifies with the reference library, and one refused at first arrives later', async () => {
  const { received, table } = await receiver((count) => (count === 1 ? 500 : 200));
  const folder = temporaryFolder();
  writeConfig(folder, { webhooks: [table] });
  const server = await serve(folder);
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
