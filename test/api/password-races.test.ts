// What can happen between the start of a hash check and its end.
import { expect, test, vi } from 'vitest';
import { hashPassword } from '../../src/registry/secrets/hashing.ts';
import { PASSWORD } from '../support/api.ts';
import { createAdmin, visitorOf } from '../support/console.ts';
import { shopServer } from '../support/world.ts';

const race = vi.hoisted(() => ({ meanwhile: undefined }));

vi.mock('../../src/registry/secrets/hashing.ts', async (importOriginal) => {
  const hashing = await importOriginal();
  return {
    ...hashing,
    async matchesHash(...args) {
      const { meanwhile } = race;
      race.meanwhile = undefined;
      await meanwhile?.();
      return hashing.matchesHash(...args);
    },
  };
});

async function serverWithAlice() {
  const server = await shopServer({ settings: { ALLOWED_LOGIN_ATTEMPTS: 3 } });
  await server.register('alice');
  return Object.assign(server, { logIn: (password) => server.code('loginuser', { username: 'alice', password }) });
}

test('a lock that falls while the right password is checked holds', async () => {
  const server = await serverWithAlice();
  race.meanwhile = async () => {
    for (const _ of [1, 2, 3]) await server.logIn('wrong');
  };
  expect(await server.logIn(PASSWORD)).not.toBe(0);
  expect(JSON.stringify(server.logs.at(-1))).toContain('locked');
  server.clock.advance(3_600_000);
  expect(await server.logIn(PASSWORD)).toBe(0);
});

test('a password that is replaced while it is checked opens nothing', async () => {
  const server = await serverWithAlice();
  await createAdmin(server, 'boss');
  const hash = await hashPassword('another password');
  const replaceIn = (table) => () =>
    server.db.write(() => server.db.run(`UPDATE ${table} SET password_hash = ?`, hash));
  race.meanwhile = replaceIn('users');
  expect(await server.logIn(PASSWORD)).toBe(-30101);
  race.meanwhile = replaceIn('admins');
  const visitor = visitorOf(server);
  await visitor.post('/admin/login', { name: 'boss', password: PASSWORD });
  expect((await visitor.get('/admin/users')).status).toBe(303);
});

test('while wrong tries cannot be stored, the right password fares like a wrong one', async () => {
  const server = await serverWithAlice();
  const { connection } = server.db;
  connection.exec("CREATE TEMP TRIGGER full BEFORE INSERT ON failed_attempts BEGIN SELECT RAISE(ABORT, 'full'); END");
  const outcome = (password) => server.logIn(password).catch((error) => error.message);
  const wrong = await outcome('wrong');
  expect([wrong === 0, await outcome(PASSWORD)]).toEqual([false, wrong]);
  connection.exec('DROP TRIGGER full');
  expect(await server.logIn(PASSWORD)).toBe(0);
});
