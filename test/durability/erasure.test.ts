import { expect, test } from 'vitest';
import { verifyDatabase } from '../../src/db/verify.ts';
import { scopeOf } from '../../src/registry/scope.ts';
import { setProfileValue } from '../../src/registry/users/profile.ts';
import { registerUser } from '../../src/registry/users/registration.ts';
import { removeUser } from '../../src/registry/users/removal.ts';
import { textIn } from '../support/data-folder.ts';
import { testServer } from '../support/server.ts';

test('a database with auto_vacuum is not damaged by the clean-up', async () => {
  const server = await testServer();
  const { connection } = server.db;
  connection.exec('PRAGMA auto_vacuum = INCREMENTAL; VACUUM');
  // Many pointer-map pages, which begin with the same bytes as b-tree pages.
  await server.db.write(() => {
    for (let n = 0; n < 12_000; n++) server.db.run('INSERT INTO notes VALUES (?, ?)', `n${n}`, 'x'.repeat(1500));
  });
  await server.register('alice');
  await server.ok('removeuser', { username: 'alice' });
  await server.running.eraser.run(0);
  expect(connection.pragma('integrity_check', { simple: true })).toBe('ok');
});

test('of many removed users, not one is left in the unused parts of pages, and the rest are whole', async () => {
  const server = await testServer();
  const { registry, eraser } = server.running;
  const scope = scopeOf(registry, registry.config.defaultProvider, 'test');
  const nameOf = (number) => `zq${((number * 2_654_435_761) % 2 ** 32).toString(16).padStart(8, '0')}`;
  const users = await server.db.write(() =>
    Array.from({ length: 3000 }, (_, n) =>
      registerUser(scope, { username: nameOf(n), email: `${nameOf(n)}@example.com` }, { passwordHash: null }),
    ),
  );
  const gone = users.filter((_, n) => (n * 7919) % 10 < 3);
  await server.db.write(() => {
    for (const user of users) setProfileValue(scope, user, 'department', 'd'.repeat((user.id * 31) % 40));
    for (const user of gone) removeUser(scope, user, {});
  });
  const left = () =>
    new Set(textIn(server.folder).match(/zq[0-9a-f]{8}/g)).intersection(new Set(gone.map(({ username }) => username)));
  server.db.connection.pragma('wal_checkpoint(TRUNCATE)');
  expect(left().size, 'what secure_delete alone leaves').toBeGreaterThan(0);

  await eraser.run(0);
  await server.db.write(() => server.db.run("UPDATE users SET language = 'de'"));
  expect(left()).toEqual(new Set());
  verifyDatabase(server.db.connection);
  expect(server.db.value('SELECT count(*) FROM users')).toBe(users.length - gone.length);
});
