import { expect, test } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { createAdmin, signedIn, visitorOf } from '../support/console.ts';
import { tdrs } from '../support/executable.ts';
import { testServer } from '../support/server.ts';

const MINUTE = 60_000;
const account = { name: 'root', password: PASSWORD, repeat: PASSWORD };
const setupPath = (server) => `/admin/setup?token=${server.running.console.setupTicket.token}`;

test('the link to the first admin works once, also when used in parallel', async () => {
  const server = await testServer();
  const visitor = visitorOf(server);
  expect((await visitor.post('/admin/setup?token=guess', account)).status).toBe(403);
  expect((await visitor.get('/admin/demo?token=')).status).toBe(404);
  expect((await visitor.post(setupPath(server), { ...account, repeat: 'other' })).html).toContain(
    'The two passwords differ',
  );
  const attempts = await Promise.all(
    ['root', 'rival'].map((name) => visitorOf(server).post(setupPath(server), { ...account, name })),
  );
  expect(attempts.map(({ status }) => status).sort()).toEqual([303, 403]);
  await server.db.write(() => server.db.run('DELETE FROM admins'));
  expect((await visitor.get(setupPath(server))).status).toBe(403);
});

test('that link expires', async () => {
  const server = await testServer();
  server.clock.advance(31 * MINUTE);
  expect(await visitorOf(server).post(setupPath(server), account)).toMatchObject({
    status: 403,
    html: expect.stringContaining('tdrs admin add'),
  });
});

test('a session is an HttpOnly, SameSite cookie that expires, and is Secure under HTTPS', async () => {
  const server = await testServer();
  await createAdmin(server, 'root');
  const visitor = visitorOf(server);
  const cookieAfter = async (path, headers) => (await visitor.post(path, account, headers)).headers.get('set-cookie');
  expect(await cookieAfter('/admin/login')).toMatch(
    /^tdrs_session=[\w-]{43}; Max-Age=43200; Path=\/admin; HttpOnly; SameSite=Lax$/,
  );
  expect(
    await cookieAfter('/admin/login', { origin: 'https://reg.example', 'sec-fetch-site': 'same-origin' }),
  ).toContain('; Secure');
  expect((await visitor.post('/admin/login', account, { origin: 'https://evil.example' })).status).toBe(403);
  for (const [next, location] of [
    ['/admin/mail', '/admin/mail'],
    ['//evil.example', '/admin'],
    ['/admin/..//evil.example', '/admin'],
  ]) {
    expect((await visitor.post(`/admin/login?next=${next}`, account)).location).toBe(location);
  }
  expect((await visitor.get('/admin/')).status).toBe(200);
  server.clock.advance(12 * 60 * MINUTE);
  expect((await visitor.get('/admin')).status).toBe(303);
});

test('signing out ends the session on the server too', async () => {
  const server = await testServer();
  const admin = await signedIn(server);
  const cookie = `tdrs_session=${admin.cookies.get('tdrs_session')}`;
  await admin.submit('/admin/logout');
  expect((await admin.get('/admin', { headers: { cookie } })).status).toBe(303);
});

test('signing in is throttled, alike for known and unknown names, until the password is set anew', async () => {
  const server = await testServer();
  await createAdmin(server, 'root');
  const visitor = visitorOf(server);
  for (const name of ['root', 'nobody']) {
    const tries = await Promise.all(
      Array.from({ length: 12 }, () => visitor.post('/admin/login', { name, password: 'wrong' })),
    );
    expect(tries.map(({ status }) => status).sort()).toEqual([...Array(10).fill(401), 429, 429]);
  }
  expect((await visitor.post('/admin/login', account)).status).toBe(429);
  await tdrs(server.folder, ['admin', 'password', 'root'], { input: `${PASSWORD}\n` });
  expect((await visitor.post('/admin/login', account)).status).toBe(303);
});

test('tdrs admin adds, lists, changes and removes accounts, which signs them out', async () => {
  const server = await testServer();
  const admin = (args, input = `${PASSWORD}\n`) => tdrs(server.folder, ['admin', ...args], { input });
  expect((await admin(['add', 'root', '--provider', 'acme'])).status).toBe(0);
  for (const [args, input, cause] of [
    [['add', 'ROOT'], undefined, 'already'],
    [['add', 'x'], 'short', 'at least 8'],
    [['add', 'x', '--provider', 'NONE'], undefined, 'No provider'],
    [['remove', 'x'], undefined, 'no account'],
  ]) {
    expect(await admin(args, input)).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
  }
  expect((await admin(['list'])).stdout).toMatch(/^root +ACME/m);
  for (const action of ['password', 'remove']) {
    const visitor = visitorOf(server);
    await visitor.submit('/admin/login', account);
    await admin([action, 'root']);
    expect((await visitor.get('/admin')).status).toBe(303);
  }
});
