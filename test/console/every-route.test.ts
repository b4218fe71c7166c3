// These walk the console's own table of routes, so a new one cannot be left out.

import { hash } from 'node:crypto';
import { Hono } from 'hono';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/api/catalog.ts';
import { allow, needsOf } from '../../src/console/access/permissions.ts';
import { screens } from '../../src/console/app.tsx';
import { enqueue } from '../../src/delivery/outbox.ts';
import { signedIn, visitorOf } from '../support/console.ts';
import { filledServer } from '../support/filled.ts';
import { SALT } from '../support/folder.ts';
import { freePort } from '../support/port.ts';
import { contentsOf } from '../support/server.ts';
import { exampleOf } from '../support/world.ts';

/** A server whose first provider has something behind every route, and the visits that aim at it. */
async function world() {
  const webhook = {
    url: `http://user:hook-password@127.0.0.1:${await freePort()}/hook?key=hook-key`,
    secret: 'whsec_c2VjcmV0LXNlY3JldA==',
  };
  const server = await filledServer({ webhooks: [webhook], tdns: { salt: 'network-salt' } });
  const former = 'https://user:hook-password@former.example/hook?key=hook-key';
  const event = {
    kind: 'webhook',
    lane: former,
    provider: 'TDRS',
    messageId: 'msg_1',
    topic: 'user.removed',
    body: '{}',
  };
  await server.db.write(() => enqueue(server.db, event, server.clock.now()));
  const backup = await server.running.console.backups.runNow();
  const keys = server.db.all("SELECT key FROM licenses WHERE provider = 'TDRS'").map(({ key }) => key);
  const paid = server.db.get("SELECT id, key FROM licenses WHERE reference = 'order-1'");
  const query = `?device=1&depot=1&user=1&license=${paid.id}&provider=TDRS&language=fr`;
  const visits = needsOf(screens).flatMap(({ method, path, need }) => {
    const filled = path
      .replace(/:id(\{.*\})?/, { licenses: paid.id, mail: server.mail()[0].id }[path.split('/')[2]] ?? 1)
      .replace(':receiver', hash('sha256', former).slice(0, 16))
      .replace(':token', 'gone')
      .replace(':name', path.includes('backups') ? backup : 'web-referral');
    return (path.includes(':command') ? [...COMMANDS.keys()] : ['']).map((command) => {
      const example = command ? { ...exampleOf(command), licensenumber: paid.key, distributor: 'TDRS' } : {};
      const tags = Object.fromEntries(Object.entries(example).map(([name, value]) => [`tag-${name}`, value ?? '']));
      const fields = {
        ...tags,
        username: 'intruder',
        email: 'i@example.com',
        subject: 'x',
        body: 'x',
        target: 'ACME',
        user: 'alice',
        key: paid.key,
        id: 1,
        value: 'fr',
      };
      const route = path.replace(/^\/admin|\{.*\}/g, '') || '/';
      return { method, route, need, path: filled.replace(':command', command), fields };
    });
  });
  const go = (visitor, { method, path, fields }, suffix = query) =>
    method === 'GET' ? visitor.get(path + suffix) : visitor.post(path + suffix, fields);
  // Deliveries to the dead receiver go on in the background.
  // A download enters the history.
  const users = () => contentsOf(server.db).users.map(({ last_entry_id: _, ...user }) => user);
  const history = () => server.history().filter(({ type }) => !type.startsWith('data.'));
  const data = () => ({
    ...contentsOf(server.db),
    users: users(),
    sqlite_sequence: [],
    outbox: server.mail(),
    history: history(),
  });
  return { server, visits: visits.filter(({ path }) => path !== '/admin/logout'), go, data, keys };
}

const ROLES = ['viewer', 'support', 'owner'];

test.each(ROLES.flatMap((role) => [[role], [role, 'TDRS']]))(
  'a %s of %s may use exactly the routes that allow it',
  async (role, provider) => {
    const { server, visits, go, data } = await world();
    const admin = await signedIn(server, 'someone', provider, role);
    const isOpen = ({ need }) =>
      ROLES.indexOf(role) >= ROLES.indexOf(need.split(' ')[0]) && !(provider && need.includes('whole'));
    const before = data();
    for (const visit of visits.filter((it) => !isOpen(it)))
      expect((await go(admin, visit)).status, `${visit.method} ${visit.path}`).toBe(403);
    expect(data()).toEqual(before);
    for (const visit of visits.filter((it) => isOpen(it) && !it.route.includes(':command')))
      expect([200, 303, 400, 401, 404, 409, 422], `${visit.method} ${visit.path}`).toContain(
        (await go(admin, visit)).status,
      );
    if (role === 'viewer') expect(data()).toEqual(before);
  },
);

test('a route that does not say who may use it keeps the console from starting', () => {
  const routes = new Hono().get('/said', allow('owner'), (c) => c.text('')).get('/unsaid', (c) => c.text(''));
  expect(() => needsOf(routes)).toThrow('GET /unsaid does not begin with allow()');
});

test('support reaches no account, template, setting, backup, import or raw call, by any route', async () => {
  const { server, visits, go, data } = await world();
  const support = await signedIn(server, 'desk', undefined, 'support');
  const ofOwners = () => [data().admins, data().templates];
  const before = ofOwners();
  for (const visit of visits) {
    const { status, html } = await go(support, visit);
    const isOwners =
      /^\/(data|first-steps|reports\/reopen|api(?!\/requests)|mail\/templates|system\/(accounts|settings|providers|webhooks\/(retry|:receiver)))/;
    expect(status === 403, `${visit.method} ${visit.path}`).toBe(isOwners.test(visit.route));
    for (const secret of ['$argon2', server.folder, 'Merci']) expect(html, visit.path).not.toContain(secret);
  }
  expect(ofOwners()).toEqual(before);
});

test.each([['viewer'], ['support', 'TDRS'], ['owner', 'TDRS']])(
  'no page offers a %s of %s a link or a button that is then refused',
  async (role, provider) => {
    const { server, visits, go } = await world();
    const admin = await signedIn(server, 'someone', provider, role);
    const offered = new Set();
    for (const visit of visits.filter(({ method, route }) => method === 'GET' && !/download|:command/.test(route))) {
      const { html } = await go(admin, visit);
      for (const [, kind, path] of html.matchAll(/(href|formaction|method="post"[^>]* action)="(\/admin[^"?#]*)/g))
        offered.add(`${kind === 'href' ? 'GET' : 'POST'} ${path}`);
    }
    expect(offered.size).toBeGreaterThan(20);
    for (const [method, path] of [...offered].map((it) => it.split(' '))) {
      if (!/logout|download/.test(path))
        expect((await go(admin, { method, path }, '')).status, `${method} ${path}`).not.toBe(403);
    }
  },
);

test('a viewer sees no code, link, temporary password or hash, on any page or in any download', async () => {
  const { server, visits, go } = await world();
  const viewer = await signedIn(server, 'auditor', undefined, 'viewer');
  const mailed = server.mail().flatMap(({ body }) => body.match(/^([0-9a-f]{32}|[A-Za-z0-9]{12}|http\S+)$/gm) ?? []);
  expect(mailed.length).toBeGreaterThan(5);
  const pages = ['mail', 'api/requests'].flatMap((list) =>
    Array.from({ length: 25 }, (_, id) => ({ method: 'GET', path: `/admin/${list}/${id + 1}` })),
  );
  for (const visit of [...visits.filter(({ method }) => method === 'GET'), ...pages]) {
    const { html } = await go(viewer, visit, '');
    for (const secret of [...mailed, SALT, '$argon2']) expect(html, visit.path).not.toContain(secret);
  }
});

test('a visitor is sent to the sign-in from every route, and changes nothing', async () => {
  const { server, visits, go, data } = await world();
  const before = data();
  expect(visits.length).toBeGreaterThan(150);
  for (const visit of visits) {
    expect(await go(visitorOf(server), visit), visit.path).toMatchObject({
      status: 303,
      location: expect.stringMatching(/^\/admin\/login/),
      html: '',
    });
  }
  expect(data()).toEqual(before);
});

test('every page opens for an admin, shows no secret of the settings, and changes nothing', async () => {
  const { server, visits, go, data } = await world();
  const admin = await signedIn(server);
  // Except that the first look at a message starts the lifetime of its link.
  await server.showMail();
  const before = data();
  for (const visit of visits.filter(({ method, route }) => method === 'GET' && route !== '/jobs/:token')) {
    const { status, html, headers } = await go(admin, visit);
    expect(status, visit.path).toBe(200);
    expect(headers.get('content-security-policy')).toContain("default-src 'none'");
    if (!visit.path.includes('/backups/'))
      expect(html, visit.path).not.toMatch(new RegExp(`${SALT}|network-salt|hook-password|hook-key|whsec_|\\$argon2`));
  }
  expect(data()).toEqual(before);
});

test('every change is refused without the form token, or from another site', async () => {
  const { server, visits, data } = await world();
  const admin = await signedIn(server);
  const before = data();
  for (const { path, fields } of visits.filter(({ method }) => method === 'POST')) {
    expect((await admin.post(path, { ...fields, csrf: '' })).status, path).toBe(403);
    expect((await admin.post(path, fields, { origin: 'https://evil.example' })).status, path).toBe(403);
    expect((await admin.post(path, fields, { 'sec-fetch-site': 'same-site' })).status, path).toBe(403);
  }
  expect(data()).toEqual(before);
});

test("another provider's admin neither sees nor changes anything of the first, nor of the whole server", async () => {
  const { server, visits, go, data, keys } = await world();
  const admin = await signedIn(server, 'other', 'ACME');
  const ofFirstProvider = () => {
    const { users, licenses, devices, depots, seats, templates, outbox, history } = data();
    return [
      devices,
      depots,
      seats,
      ...[users, licenses, templates, outbox, history].map((rows) =>
        rows.filter(({ provider, type }) => provider !== 'ACME' && !`${type}`.startsWith('admin.')),
      ),
    ];
  };
  const before = ofFirstProvider();
  const secrets = new RegExp(
    ['Jürgen', 'auth-1', 'order-1', 'Merci', 'Root', '/hook', server.folder, 'to alice@', '>alice<'].join('|'),
  );
  for (const visit of visits) {
    for (const suffix of [undefined, '', '?q=alice', '?q=TDRS', '?month=2020-01&figure=paid&department=0']) {
      const { status, html, location } = await go(admin, visit, suffix);
      const label = `${visit.method} ${visit.path}${suffix ?? ''}`;
      expect(status, label).toBeLessThan(500);
      expect(html, label).not.toMatch(secrets);
      if (visit.method === 'GET') for (const key of keys) expect(html, label).not.toContain(key);
      if (/:id|backups|export|settings|providers|first-steps|reopen/.test(visit.route))
        expect([403, 404], `${label} ${location}`).toContain(status);
    }
  }
  expect(ofFirstProvider()).toEqual(before);
});

test('an admin confined to the default provider does not get its power over the others', async () => {
  const server = await filledServer({
    settings: { API_SEND_EMAIL: true, RegNameComplexity: 'printable-unicode', APIAllowSettingDistributor: true },
  });
  const admin = await signedIn(server, 'other', 'TDRS');
  expect(
    (await admin.post('/admin/api/setdistributor', { 'tag-username': 'bob', 'tag-distributor': 'TDRS' })).status,
  ).toBe(404);
  expect((await admin.post('/admin/users/1/move', { target: 'ACME' })).status).toBe(403);
  expect(
    (await admin.post('/admin/api/getuserdata', { 'tag-username': 'bob', 'tag-distributor': 'ACME' })).html,
  ).toContain('-30100');
  expect((await admin.post('/admin/api/searchuser', { 'tag-username': 'bob' })).html).toContain('&lt;total&gt;0');
});
