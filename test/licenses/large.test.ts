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

test("a reseller's hundreds of licences follow their address, and go with them in the console", async () => {
  const server = await shopServer();
  await importInto(server, 'UserName;Email\nreseller;old@example.com');
  const rows = Array.from({ length: 600 }, (_, n) => `K-${n};reseller`);
  await importInto(server, ['Key;Owner', ...rows].join('\n'));
  const kinds = () => server.db.all("SELECT DISTINCT email, status FROM licenses WHERE key GLOB 'K-*'");
  // It changes only when another connection commits.
  const version = () => server.db.value('PRAGMA data_version');

  const before = version();
  await server.ok('setemail', { username: 'reseller', newemail: 'new@example.com', idempotencykey: 'k' });
  expect(kinds()).toEqual([{ email: 'new@example.com', status: 'enabled' }]);
  expect(version()).not.toBe(before);

  await server.ok('changeemail', { username: 'reseller', newemail: 'newer@example.com' });
  const beforeLink = version();
  const link = /^http\S+/m.exec(server.lastMail().body)[0];
  const doubleClick = await Promise.all([1, 2].map(() => fetch(link, { method: 'POST' })));
  expect(doubleClick.map(({ status }) => status)).toEqual([200, 200]);
  const pages = await Promise.all(doubleClick.map((response) => response.text()));
  expect(pages.filter((page) => page.includes('Already done'))).toHaveLength(1);
  expect(kinds()).toEqual([{ email: 'newer@example.com', status: 'enabled' }]);
  expect(version()).not.toBe(beforeLink);

  const id = server.db.value("SELECT id FROM users WHERE username = 'reseller'");
  await (await signedIn(server)).submit(`/admin/users/${id}/remove`, { deletelicense: 'on' });
  expect(kinds()).toEqual([{ email: '', status: 'deleted' }]);
  expect(server.history().at(-1)).toMatchObject({ type: 'user.removed', actor: 'console boss' });
  expect(server.db.all('SELECT * FROM stored_replies')).toEqual([]);
});
