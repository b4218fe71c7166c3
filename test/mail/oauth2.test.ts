import { expect, test } from 'vitest';
import { SECRET, standIn } from '../support/oauth2.ts';
import { testServer } from '../support/server.ts';

test('one token serves many messages, and one that is revoked or old is replaced', async () => {
  const { state, sink, smtpWith } = await standIn();
  const server = await testServer({ smtp: smtpWith() });
  const send = async (name) => {
    await server.register(name);
    expect(await sink.next()).toMatchObject({ user: 'box@example.com', secure: true });
    return state.requests.length;
  };
  expect([await send('a'), await send('b')]).toEqual([1, 1]);
  expect(state.requests[0]).toEqual({
    grant_type: 'client_credentials',
    client_id: 'app',
    client_secret: SECRET,
    scope: 'https://outlook.office365.com/.default',
  });
  Object.assign(state, { valid: 'revoked', lifetime: 0.001 });
  expect([await send('c'), await send('d')]).toEqual([2, 3]);
  expect(JSON.stringify(server.logs)).not.toMatch(/token-\d|Delivery failed/);
});

test('a token of 1,500 characters follows the challenge, and is not on the AUTH line', async () => {
  const { state, sink, smtpWith } = await standIn({ tokenLength: 1500 });
  await (await testServer({ smtp: smtpWith() })).register('alice');
  expect((await sink.next()).user).toBe('box@example.com');
  expect(state.commands.filter((line) => line.startsWith('AUTH'))).toEqual(['AUTH XOAUTH2']);
});
