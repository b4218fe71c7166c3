import { expect, test } from 'vitest';
import { HOUR } from '../../src/runtime/time.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { testServer } from '../support/server.ts';
import { receiver, waiting } from '../support/webhooks.ts';

test('410 pauses a receiver and keeps its events, until the operator retries', async () => {
  const { received, table } = await receiver((count) => (count === 1 ? 410 : 204));
  const server = await testServer({ webhooks: [{ ...table, url: `${table.url}?key=hidden` }] });
  await server.register('alice');
  await expect.poll(() => received).toHaveLength(1);
  server.clock.advance(1000 * HOUR);
  const { stdout } = await tdrs(server.folder, ['check']);
  expect(stdout).toMatch(/^warning +webhooks +The webhook \S+ is paused .*410.*tdrs webhooks retry/m);
  expect(stdout).not.toContain('hidden');
  expect([received.length, waiting(server)]).toEqual([1, 2]);
  expect((await tdrs(server.folder, ['webhooks', 'retry'])).stdout).toBe('2 webhooks due now.\n');
  await expect.poll(() => waiting(server)).toBe(0);
});

test('with NODE_USE_ENV_PROXY, webhooks go through HTTP_PROXY', async () => {
  const [proxy, target] = [await receiver(), await receiver()];
  const folder = temporaryFolder();
  writeConfig(folder, { webhooks: [target.table] });
  const server = await serve(folder, { env: { NODE_USE_ENV_PROXY: '1', HTTP_PROXY: new URL(proxy.table.url).origin } });
  await server.register('alice');
  await expect.poll(() => proxy.received).toHaveLength(2);
  expect(target.received).toEqual([]);
});
