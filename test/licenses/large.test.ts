import { expect, test } from 'vitest';
import { signedIn } from '../support/console.ts';
import { importInto } from '../support/csv.ts';
import { shopServer } from '../support/world.ts';

test('hundreds of seats are freed on a thread, under the same rules, and only once for one key', async () => {
  const server = await shopServer();
  const names = Array.from({ length: 700 }, (_, n) => `user${n}`);
  await importInto(server, ['UserName;Email', ...names.map((name) => `${name};${name}@example.com`)].join('\n'));
  await importInto(server, `Key;Owner;Limit;Features;Seats\nBIG;user0;700;8;${names}`);
  await server.device('user1');
  server.clock.advance(86_400_000);

  const downgrade = { licensenumber: 'BIG', decreaselimit: 350, forcedecrease: true, idempotencykey: 'once' };
  await Promise.all([1, 2].map(() => server.ok('downgradelicense', downgrade)));
  expect(await server.usage('BIG')).toMatchObject({ used: '350', limit: '350' });
  expect(await server.keysOnDevices('user1')).toEqual([(await server.defaultOf('user1')).number]);
  expect(server.history().at(-1)).toMatchObject({ actor: 'api 127.0.0.1', at: expect.closeTo(server.clock.now(), -5) });

  const id = server.db.value("SELECT id FROM licenses WHERE key = 'BIG'");
  await (await signedIn(server)).submit(`/admin/licenses/${id}/delete`);
  expect(server.db.get('SELECT status, used FROM licenses WHERE id = ?', id)).toEqual({ status: 'deleted', used: 0 });
  expect(server.history().at(-1).actor).toBe('console boss');
});
