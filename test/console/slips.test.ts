// A form never does more than it shows.
import { TOTP } from 'otpauth';
import { describe, expect, test } from 'vitest';
import { alice, bob, changesNothing, download, rowsIn, stopClock, wordsIn } from '../rules/observe.ts';
import { PASSWORD } from '../support/api.ts';
import { alertIn, fieldsIn, signedIn, unescaped } from '../support/console.ts';
import { importInto } from '../support/csv.ts';
import { contentsOf } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

async function desk(tables) {
  const server = await shopServer(tables);
  for (const name of ['alice', 'bob'])
    await server.register(name, { department: name === 'bob' ? 'Vertrieb Süd' : 'Vertrieb' });
  return { server, admin: await signedIn(server) };
}

const crowd = (server, count) =>
  importInto(
    server,
    ['UserName;Email', ...Array.from({ length: count }, (_, n) => `user${n};user${n}@example.com`)].join('\n'),
  );
const textAt = async (admin, path) => unescaped(wordsIn((await admin.get(path)).html));
const pathOf = (server, key) => `/admin/licenses/${server.db.value('SELECT id FROM licenses WHERE key = ?', key)}`;

/** Sends a form, and confirms what the next page shows. */
async function reviewed(admin, path, changes) {
  const review = await admin.fill(path, changes);
  expect((await admin.fill(path, {}, review)).status).toBe(303);
  return review.html;
}

describe('a bulk action', () => {
  test('with nothing ticked acts on nobody, also with the digest of all', async () => {
    const { server, admin } = await desk();
    const path = '/admin/users/bulk/disable';
    const { all: _, ...confirmed } = fieldsIn((await admin.post(path, { all: true })).html);
    for (const fields of [{}, confirmed]) {
      const { location } = await changesNothing(server, () => admin.post(path, fields));
      expect(alertIn(await admin.get(location))).toContain('Tick some users');
    }
  });

  test('with ticks and also all acts on nobody, and keeps the ticks', async () => {
    const { admin } = await desk();
    expect((await admin.post('/admin/users/bulk/disable', { id: 2, all: true })).location).toBe(
      '/admin/users?ticked=2',
    );
  });

  test('names its filter, or that there is none, and the first users', async () => {
    const { server, admin } = await desk();
    await crowd(server, 5);
    const ask = async (query) => wordsIn((await admin.post(`/admin/users/bulk/disable${query}`, { all: true })).html);
    expect(await ask('')).toContain(
      'no filter, so you chose every user on this server. They are alice, bob, user0 and 4 more.',
    );
    expect(await ask('?q=ali&department=vertrieb&status=activated')).toContain(
      'all who match the search “ali”, the department “vertrieb” and the status “Activated”. They are alice.',
    );
  });

  test('says before how many fit, also if the key is typed last', async () => {
    const { server, admin } = await desk();
    await crowd(server, 30);
    const key = await server.license({ limit: 11 });
    await server.ok('assignlicensetoclient', { ...alice, licensenumber: key, reserve: true });
    await server.ok('disableuser', bob);
    const path = '/admin/users/bulk/seat';
    const first = await admin.post(path, { all: true });
    const second = await changesNothing(server, () => admin.fill(path, { key: key.replaceAll('-', ' ') }, first));
    expect(wordsIn(second.html)).toMatch(
      /Only 10 fit: 30 need a seat .* 20 users would be skipped.* 2 users would be skipped for not being active/,
    );
    await admin.fill(path, {}, second);
    await expect.poll(async () => (await server.usage(key)).used).toBe('11');
  });

  test('keeps pasted names when there are too many', async () => {
    const { admin } = await desk();
    const names = Array.from({ length: 1001 }, (_, n) => `name${n}`).join('\n');
    const refused = await admin.post('/admin/users/bulk/seat', { pasted: true, names });
    expect([alertIn(refused), fieldsIn(refused.html).names]).toEqual([expect.stringContaining('1,000'), names]);
  });
});

test('a removal says that a wipe is lost, also one that was asked for after the page was opened', async () => {
  const { server, admin } = await desk();
  await server.ok('registerdevice', { ...alice, name: 'Laptop' });
  const forms = [
    ['/admin/users/1/remove', await admin.get('/admin/users/1/remove')],
    ['/admin/users/1/remove-device?device=1', await admin.get('/admin/users/1/remove-device?device=1')],
    ['/admin/users/bulk/remove', await admin.post('/admin/users/bulk/remove', { all: true })],
  ];
  await server.ok('wipedevice', alice);
  for (const [path, page] of forms) {
    expect(page.html).not.toContain('the wipe is lost');
    const { html } = await changesNothing(server, () => admin.fill(path, { count: 2 }, page));
    expect(html, path).toMatch(/is still waiting to be wiped.*the wipe is lost/);
  }
});

describe('a renewal', () => {
  test.each([
    ['monthly', '02/15/2090'],
    ['yearly', '01/15/2091'],
    ['permanent', '01/15/2090'],
  ])(
    'of a %s licence takes its period from the type, and shows the old terms beside the new',
    async (type, validuntil) => {
      const { server, admin } = await desk();
      const key = await server.license({ type, limit: 10, validuntil: '2090-01-15' });
      const html = await reviewed(admin, `${pathOf(server, key)}/renew`, { seats: 5 });
      expect(rowsIn(html)[0]).toBe('Seats 10 15');
      expect((await server.ok('searchlicense', { licensenumber: key })).licenselist.license).toMatchObject([
        { limit: '15', validuntil },
      ]);
    },
  );

  test.each([
    ['2090-01-28', '2090-02-28 2090-03-28 2090-04-28'],
    ['2090-01-30', '2090-02-28 2090-03-30 2090-04-30 2090-05-30'],
    ['2090-01-31', '2090-02-28 2090-03-31 2090-04-30 2090-05-31'],
    ['2090-02-28', '2090-03-31 2090-04-30'],
    ['2031-01-05', '2031-02-28 2031-03-28'],
  ])('by months from %s keeps its day', async (validuntil, expected) => {
    stopClock('2031-01-28T10:00:00Z');
    const { server, admin } = await desk();
    const key = await server.license({ type: 'monthly', validuntil });
    for (const day of expected.split(' ')) {
      await reviewed(admin, `${pathOf(server, key)}/renew`);
      expect(server.db.value('SELECT valid_until FROM licenses WHERE key = ?', key)).toBe(day);
    }
  });
});

test('a licence that is made on 29 January keeps the 28th', async () => {
  stopClock('2031-01-29T10:00:00Z');
  const { server, admin } = await desk();
  const { location } = await admin.fill('/admin/licenses/new', { owner: 'alice', type: 1, Personal: true });
  expect(rowsIn(await reviewed(admin, `${location}/renew`))).toEqual(['Last day 2031-02-28 2031-03-28']);
  expect((await server.licenses('alice')).at(-1).validuntil).toBe('03/28/2031');
});

test.each([
  ['/admin/licenses/new', { owner: 'alice', Personal: true }],
  ['/admin/licenses/3/seat', { user: 'alice' }],
  ['/admin/users/1/seat', { key: 'SMALL' }],
])('%s asks before its seat displaces a paid one', async (path, fields) => {
  const { server, admin } = await desk();
  await server.device('alice');
  await importInto(server, 'Key;Features\nSMALL;Personal');
  const licensenumber = await server.license();
  await server.ok('assignlicensetoclient', { ...alice, licensenumber });
  const question = await changesNothing(server, () => admin.fill(path, fields));
  expect(question.html).toContain(`alice loses their seat on ${licensenumber} (Professional).`);
  await admin.fill(path, {}, question);
  expect((await server.devices('alice'))[0].feature).toBe('4');
});

test('an edit saves only what was reviewed, and shows what follows from it', async () => {
  const { server, admin } = await desk();
  const key = await server.license({ ...alice, limit: 10 });
  await server.ok('resetlicensepassword', { licensenumber: key });
  const path = `${pathOf(server, key)}/edit`;
  const first = await changesNothing(server, () => admin.fill(path, { limit: 3, email: 'firm@example.com' }));
  expect(rowsIn(first.html)).toEqual(['Seats 10 3', 'Email alice@example.com firm@example.com', 'Password set none']);
  const second = await changesNothing(server, () => admin.fill(path, { limit: 30 }, first));
  await admin.fill(path, {}, second);
  expect((await server.usage(key)).limit).toBe('30');
});

describe('a new licence', () => {
  const NEW = '/admin/licenses/new';
  const newest = async (server) => (await server.licenses('alice')).at(-1);

  test.each([
    [{}, '03/09/2032', '1'],
    [{ type: 1 }, '04/09/2031', '1'],
    [{ type: 0, seat: '' }, '', '0'],
    [{ endless: true, product: 'server' }, '', '0'],
    [{ validuntil: '2031-03-10' }, '03/10/2031', '1'],
  ])('with %j ends on %j, and has %s seats in use', async (fields, validuntil, used) => {
    stopClock();
    const { server, admin } = await desk();
    await admin.fill(NEW, { owner: 'alice', Professional: true, ...fields });
    expect(await newest(server)).toMatchObject({ validuntil, used, featurevalue: '8' });
  });

  test.each([
    [{}, 'It has no features'],
    [{ Personal: true, validuntil: '2020-01-01' }, 'has passed. So no device can use it. alice gets no seat'],
  ])('with %j asks first', async (fields, warning) => {
    const { server, admin } = await desk();
    const question = await changesNothing(server, () => admin.fill(NEW, { owner: 'alice', sendmail: true, ...fields }));
    expect(question.html).toContain(warning);
    await admin.fill(NEW, {}, question);
    expect([(await server.licenses('alice')).length, server.mail().length]).toEqual([2, 1]);
  });

  test('for a user who has not activated says whose before, and offers to activate only them', async () => {
    const { server, admin } = await desk();
    for (const user of [alice, bob]) await server.ok('deactivateuser', user);
    const form = await admin.get(`${NEW}?owner=alice`);
    expect(wordsIn(form.html)).toContain('the account of alice is not activated. Activate alice now');
    const ticked = { Personal: true, 'activate-1': true };
    const refused = await changesNothing(server, () => admin.fill(NEW, { ...ticked, owner: 'bob' }, form));
    expect([alertIn(refused), fieldsIn(refused.html).Personal]).toEqual([
      'The account of bob is not activated.',
      'true',
    ]);
    await admin.fill(NEW, ticked, form);
    expect(await newest(server)).toMatchObject({ featurevalue: '4', used: '1' });
  });

  test('is made once, also if its form comes again after a restart, or with a corrected value', async () => {
    const { server, admin } = await desk();
    const form = await admin.get(NEW);
    const fields = { owner: 'alice', Personal: true, sendmail: true };
    const { location } = await admin.fill(NEW, fields, form);
    await server.restart();
    expect((await changesNothing(server, () => admin.fill(NEW, fields, form))).location).toBe(location);
    const refused = await changesNothing(server, () => admin.fill(NEW, { ...fields, limit: 5 }, form));
    expect(alertIn(refused)).toContain(`already created ${(await newest(server)).number}`);
    await admin.fill(NEW, {}, refused);
    expect((await newest(server)).limit).toBe('5');
  });
});

test.each([
  ['licenses/new', { owner: 'alice', Personal: true, sendmail: true }, 'licenses'],
  ['users/new', { username: 'carol', email: 'carol@example.com', password: PASSWORD }, 'users'],
  ['system/accounts/new', { name: 'desk', password: PASSWORD, repeat: PASSWORD }, 'admins'],
  ['mail/test', { address: 'you@example.com' }, 'outbox'],
  ['users/1/send-password', {}, 'outbox'],
  [
    'api/createlicensewithoutuser',
    { 'tag-productname': 'client', 'tag-type': 'yearly', 'tag-featurevalue': 8 },
    'licenses',
  ],
])('the form %s, sent three times, creates one and gets one answer', async (path, changes, table) => {
  const { server, admin } = await desk();
  const fields = { ...fieldsIn((await admin.get(`/admin/${path.replace('/send-password', '')}`)).html), ...changes };
  const { length } = contentsOf(server.db)[table];
  const send = () => admin.post(`/admin/${path}`, fields);
  const answers = [...(await Promise.all([send(), send()])), await send()];
  expect(contentsOf(server.db)[table]).toHaveLength(length + 1);
  expect(new Set(answers.map(({ status, location, html }) => `${status} ${location} ${html}`)).size).toBe(1);
  expect(server.mail().length).toBeLessThanOrEqual(1);
});

test('a second factor that is sent twice still shows its recovery codes', async () => {
  const { admin } = await desk();
  const path = '/admin/account/second-factor';
  const form = await admin.get(path);
  const code = new TOTP({ secret: fieldsIn(form.html).secret }).generate();
  const [first, second] = [await admin.fill(path, { code }, form), await admin.fill(path, { code }, form)];
  expect([first.html, second.html]).toEqual([expect.stringContaining('Your recovery codes'), first.html]);
});

test('a bulk action and a backup that are sent twice run once', async () => {
  const { server, admin } = await desk();
  const path = '/admin/users/bulk/password';
  const question = await admin.post(path, { all: true });
  for (const _ of [1, 2]) {
    await admin.get((await admin.fill(path, { count: 2 }, question)).location);
    await admin.postAndWait('/admin/data/backups', { once: 'the same' });
    server.clock.advance(5000);
  }
  expect([server.mail().length, (await server.running.console.backups.status()).files.length]).toEqual([2, 1]);
});

test("a refused form keeps a new password, and never the admin's own", async () => {
  const { admin } = await desk();
  const typed = { name: 'boss', role: 'viewer', password: 'a new password', repeat: 'a new password' };
  expect(fieldsIn((await admin.fill('/admin/system/accounts/new', typed)).html)).toMatchObject(typed);
  expect((await admin.fill('/admin/account/password', { current: PASSWORD, password: 'x' })).html).not.toContain(
    PASSWORD,
  );
});

test('saving a user leaves a bounce that it does not touch to be cleared by the next delivery', async () => {
  const { server, admin } = await desk();
  await server.db.write(() => server.db.run('UPDATE users SET mailbounced = 1, is_bounce_ours = 1'));
  await changesNothing(server, () => admin.fill('/admin/users/1/edit'));
});

describe('a list', () => {
  test('of paid licences has a paid default, and no free one of a removed user', async () => {
    const { server, admin } = await desk();
    await server.ok('upgradedefaultlicense', { ...alice, featurevalue: 'professional' });
    await server.ok('removeuser', bob);
    const keys = (await download(admin, '/admin/licenses/download?kind=paid')).map(({ Key }) => Key);
    expect(keys).toEqual([(await server.defaultOf('alice')).number]);
  });

  test("offers the departments for a part of one, and none of another provider's", async () => {
    const { server } = await desk();
    await server.acme.register('stranger', { department: 'Vertrieb Nord' });
    const admin = await signedIn(server, 'own', 'TDRS');
    expect(await textAt(admin, '/admin/users?department=vertr')).toMatch(
      /called “vertr”.* Try Vertrieb , Vertrieb Süd \./,
    );
    expect(await textAt(admin, '/admin/users?department=sued')).toContain('Try Vertrieb Süd .');
    expect(await textAt(admin, '/admin/users?department=Nord')).toContain('Try Vertrieb , Vertrieb Süd .');
    expect(await textAt(admin, '/admin/users?department=vertrieb&status=disabled')).toContain('Nobody matches');
  });

  test('does not deny a small department whose name many larger ones hold', async () => {
    const { server, admin } = await desk();
    await server.register('carol', { department: 'Lager' });
    for (let index = 0; index < 24; index++)
      await server.register(`packer${index}`, { department: `Lager ${index % 12}` });
    expect(await textAt(admin, '/admin/users?department=lager&status=disabled')).toContain('Nobody matches');
  });

  test.each(['licenses', 'devices', 'system/history'])('of %s says that its dates are reversed', async (list) => {
    const { admin } = await desk();
    const { html } = await admin.get(`/admin/${list}?from=2031-05-01&to=2031-04-01`);
    expect(html).toMatch(/2031-05-01, is after the last, 2031-04-01.*from=2031-04-01&amp;to=2031-05-01/s);
    expect(await textAt(admin, `/admin/${list}?from=2031-05-01&to=2031-05-01`)).not.toContain('is after');
  });

  test('downloads with the separator of the reader, and its old address keeps commas', async () => {
    const { admin } = await desk();
    const headerFor = async (language) => {
      const { html } = await admin.get('/admin/users', { headers: { 'accept-language': language } });
      return (await admin.download(unescaped(/href="([^"]*)">Download CSV/.exec(html)[1]))).slice(0, 14);
    };
    expect([await headerFor('de-DE,de;q=0.9,en;q=0.8'), await headerFor('en-GB')]).toEqual([
      'UserName;Email',
      'UserName,Email',
    ]);
    expect(await admin.download('/admin/users/download')).toMatch(/^UserName,Email/);
  });
});

describe('the history', () => {
  test('shows a move once, and tells a confined admin of no other provider, also in downloads', async () => {
    const { server, admin } = await desk();
    for (const distributor of ['ACME', 'TDRS', 'ACME']) await server.ok('setdistributor', { ...alice, distributor });
    const movesFor = async (who) =>
      rowsIn((await who.get('/admin/system/history?kind=user.moved')).html).map((row) => /From .*?\./.exec(row)?.[0]);
    expect(await movesFor(admin)).toEqual(['From TDRS to ACME.', 'From ACME to TDRS.', 'From TDRS to ACME.']);
    const [former, present] = [await signedIn(server, 'former', 'TDRS'), await signedIn(server, 'present', 'ACME')];
    expect((await movesFor(former))[0]).toBe('From TDRS to another provider.');
    expect(await former.download('/admin/system/history/download')).not.toContain('ACME');
    const { history } = JSON.parse(await present.download('/admin/users/1/download'));
    expect(JSON.stringify(history.filter(({ type }) => type === 'user.moved'))).not.toContain('TDRS');
    await server.acme.ok('removeuser', alice);
    expect(await movesFor(admin)).toHaveLength(3);
  });

  test('speaks in names and sentences', async () => {
    const { server, admin } = await desk();
    const licensenumber = await server.license(alice);
    await server.ok('registerdevice', { ...alice, name: 'Laptop' });
    await server.ok('assignlicensetoclient', { ...alice, licensenumber });
    await server.ok('resetlicensepassword', { licensenumber });
    await server.ok('removeuserfromlicense', { ...alice, licensenumber });
    await server.ok('setinviteduser', { ...alice, inviteduser: 'bob' });
    await server.ok('setcapability', { ...alice, action: 'set', capability: 'newsletter' });
    const text = await textAt(admin, '/admin/system/history');
    for (const said of [
      'It no longer belongs to alice.',
      'A temporary password was mailed.',
      'Its temporary password no longer works.',
      'It is on “Laptop”.',
      'They referred bob.',
      'Newsletter: off → on.',
    ])
      expect(text).toContain(said);
    expect(text).not.toMatch(/owner ?id|temporarypassword|deviceid|isdefault|: changed/i);
  });
});
