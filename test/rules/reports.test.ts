import { expect, test } from 'vitest';
import { signedIn } from '../support/console.ts';
import { importInto } from '../support/csv.ts';
import { receiver } from '../support/webhooks.ts';
import { shopServer } from '../support/world.ts';
import { alice, bob, DAY, download, members, rowsIn, stopClock, wordsIn } from './observe.ts';

/** Expects each list to show these rows, which `pattern` names, and to count as many. */
async function expectLists(admin, path, pattern, lists) {
  for (const [query, expected] of Object.entries(lists)) {
    const { html } = await admin.get(`/admin/${path}?${query}`);
    const rows = rowsIn(html);
    expect(rows.map((row) => pattern.exec(row)?.[0]).join(' '), query).toBe(expected);
    expect(wordsIn(html), query).toMatch(
      new RegExp(`(?<!More than) ${rows.length} (user|licence|change|message|call)`),
    );
  }
}

test('the list of users filters by text, department, status and provider, and sorts empty cells last', async () => {
  const server = await shopServer();
  await server.member('carol', { department: 'Vertrieb Süd', reference: 'crm-2', authid: 'login-77' });
  await server.member('alice', { useremail: 'post@bücher.example' });
  await server.member('dora', { department: 'vertrieb', reference: 'CRM-1' });
  await server.acme.member('bob', { department: 'Einkauf' });
  await server.ok('disableuser', { username: 'dora' });
  const admin = await signedIn(server);
  await expectLists(admin, 'users', /alice|bob|carol|dora/, {
    '': 'bob dora alice carol',
    'q=*ARO*': 'carol',
    'q=o&provider=TDRS': 'dora alice carol',
    'q=SÜD': 'carol',
    'q=crm-': 'dora carol',
    'q=BÜCHER': 'alice',
    'q=post@xn--bcher-kva.example': 'alice',
    'q=login-77': 'carol',
    'q=login-7': '',
    'department=VERTRIEB': 'dora',
    'department=vertrieb süd&q=ca': 'carol',
    'status=disabled': 'dora',
    'status=activated&provider=TDRS': 'alice carol',
    'status=activated&q=crm': 'carol',
    'sort=name': 'alice bob carol dora',
    'sort=-name&status=activated': 'carol bob alice',
    'sort=department': 'bob dora carol alice',
    'sort=-department': 'carol dora bob alice',
    'sort=reference': 'dora carol bob alice',
    'sort=constructor': 'bob dora alice carol',
  });
  expect(await download(admin, '/admin/users/download?sort=reference&provider=TDRS')).toMatchObject(
    ['dora', 'carol', 'alice'].map((UserName) => ({ UserName })),
  );
});

test('pages follow each other without a gap or a repeat, sorted or not, and the last one ends the list', async () => {
  const server = await shopServer({ settings: { CreateDefaultLicense: false } });
  const names = Array.from({ length: 150 }, (_, index) => `user${100 + index}`);
  await importInto(server, ['UserName;Email', ...names.map((name) => `${name};${name}@example.com`)].join('\n'));
  const admin = await signedIn(server);
  for (const [query, expected] of [
    ['', names.toReversed()],
    ['?sort=name', names],
    ['?sort=department', names.toReversed()],
  ]) {
    const pages = [];
    for (let path = `/admin/users${query}`; path && pages.length < 5; ) {
      const { html } = await admin.get(path);
      pages.push(rowsIn(html).map((row) => /user\d+/.exec(row)[0]));
      const turn = /formaction="([^"]*)"[^>]*>\s*Next page/.exec(html)?.[1].replaceAll('&amp;', '&');
      path = turn && (await admin.post(turn)).location;
    }
    expect(pages, query).toEqual([0, 50, 100].map((start) => expected.slice(start, start + 50)));
  }
  const { searchresult, userlist } = await server.ok('searchuser', { username: 'user*', startid: 40 });
  expect([searchresult.total, userlist.user.at(0).username, userlist.user.at(-1).username]).toEqual([
    '150',
    'user140',
    'user189',
  ]);
});

test('a list stops counting at 10,000', async () => {
  const server = await shopServer();
  const admin = await signedIn(server);
  const countAfter = async (calls) => {
    const sql = `WITH RECURSIVE calls (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM calls WHERE n < ?)
      INSERT INTO request_log (at, provider, address, command, code, reason, request, reply) SELECT 1, 'TDRS', '', '', 0, '', '', '' FROM calls`;
    await server.db.write(() => server.db.run(sql, calls));
    return /(More than )?[\d,]+ calls/.exec((await admin.get('/admin/api/requests')).html)[0];
  };
  expect([await countAfter(10_000), await countAfter(1)]).toEqual(['10,000 calls', 'More than 10,000 calls']);
});

test('the list of licences filters by text, state and last day, and the overview has those that end within 30 days', async () => {
  stopClock('2031-03-10T12:00:00Z');
  const server = await shopServer({ settings: { CreateDefaultLicense: false } });
  await server.member('alice', { useremail: 'post@example.org' });
  await server.member('bob', { useremail: 'moved@example.net' });
  await importInto(
    server,
    `Key;Owner;ValidUntil;Status;Reference;Contract;Limit
K-today;alice;2031-03-10;;order-77;;2
K-expired;;2031-03-09;;;Vertrag-Ä;1
K-soon;bob;2031-04-09;;;;1
K-later;;2031-04-10;;;;1
K-endless;;;;;;1
K-disabled;;2031-03-20;disabled;;;1
K-deleted;;2031-03-01;deleted;;;1`,
  );
  await server.ok('setdistributor', { ...bob, distributor: 'ACME' });
  await server.acme.license({ validuntil: '2031-03-11' });
  const [admin, confined] = [await signedIn(server), await signedIn(server, 'anna', 'TDRS')];
  const name = /(?<=^K-)\w+|^ACME/;
  await expectLists(confined, 'licenses', name, {
    '': 'deleted disabled endless later soon expired today',
    'kind=expiring': 'today soon',
    'kind=expired': 'expired',
    'kind=disabled': 'disabled',
    'kind=deleted': 'deleted',
    'from=2031-04-09': 'soon later',
    'to=2031-03-10': 'expired today',
    'from=2031-03-10&to=2031-03-20': 'today disabled',
    'to=2031-03-10&kind=deleted': 'deleted',
    'q=k-EX': 'expired',
    'q=order-7': 'today',
    'q=trag-ä': 'expired',
    'q=ALICE': 'today',
    'q=bo': 'soon',
    'q=post@': 'today',
    'q=moved@': '',
    'sort=end': 'deleted expired today disabled soon later endless',
    'sort=owner': 'today soon deleted disabled endless later expired',
  });
  await expectLists(admin, 'licenses', name, { 'q=moved@': 'soon', 'kind=expiring': 'today ACME soon' });
  expect(rowsIn((await confined.get('/admin/licenses?sort=owner')).html)[0]).toContain('alice');
  expect((await download(confined, '/admin/licenses/download')).map(({ Status }) => Status).join(' ')).toBe(
    'deleted disabled enabled enabled enabled expired enabled',
  );
  const ending = async (visitor) => rowsIn((await visitor.get('/admin')).html).flatMap((row) => name.exec(row) ?? []);
  expect([await ending(admin), await ending(confined)]).toEqual([
    ['today', 'ACME', 'soon'],
    ['today', 'soon'],
  ]);
});

test("the overview counts each provider's users, seats and registrations, and a licence lists its own seats", async () => {
  stopClock();
  const server = await shopServer({ settings: { CreateDefaultLicense: false } });
  await server.member('alice');
  server.clock.advance(DAY);
  await server.member('bob');
  server.clock.advance(29 * DAY);
  await server.member('carol');
  await server.acme.member('stranger');
  const [licensenumber, other] = [await server.license({ limit: 5 }), await server.license()];
  await server.ok('assignlicensetoclient', { ...bob, licensenumber, reserve: true });
  await server.ok('assignlicensetoclient', { username: 'carol', licensenumber: other, reserve: true });
  await server.ok('assignlicensetoclient', { ...alice, licensenumber, reserve: true });
  await server.ok('removelicense', { ...alice, licensenumber });
  const deviceid = await server.device('alice');
  await server.ok('assignlicensetoclient', { ...alice, licensenumber });
  await server.ok('removedevice', { ...alice, deviceid });
  await server.ok('disableuser', alice);

  const [admin, confined] = [await signedIn(server), await signedIn(server, 'anna', 'TDRS')];
  expect(wordsIn((await admin.get('/admin')).html)).toMatch(
    /Activ\w+ 3 .*Disabled 1 .*Seats used 2 of 7 .* 3 in 30 days/,
  );
  const overview = wordsIn((await confined.get('/admin')).html);
  expect(overview).toMatch(/Activ\w+ 2 .* 2 in 30 days .*2031-03-11: 1 user 2031-03-12: 0 users .*2031-04-09: 1 user/);
  expect(await download(admin, '/admin/licenses/1/download')).toEqual([
    { UserName: 'bob', Seat: 'reserved', Since: '2031-04-09 00:00:00' },
  ]);
});

test("the history filters by user, licence, day, actor and kind, and hides another provider's actor", async () => {
  stopClock();
  const server = await shopServer({ settings: { CreateDefaultLicense: false } });
  await server.member('alice');
  server.clock.advance(DAY);
  await server.member('bob');
  const licensenumber = await server.license(bob);
  const other = await server.license();
  await server.ok('setdistributor', { ...bob, distributor: 'ACME' });
  server.clock.advance(DAY);
  await server.acme.ok('assignlicensetoclient', { ...bob, licensenumber, reserve: true, changeid: 'their-order' });
  await server.ok('disableuser', alice);
  const [admin, confined] = [await signedIn(server), await signedIn(server, 'anna', 'TDRS')];
  await expectLists(confined, 'system/history', /registered|created|moved|taken|assigned|disabled/, {
    'user=1': 'disabled registered',
    'user=2&from=2031-03-12': 'assigned taken',
    'license=2': 'created',
    'to=2031-03-10': 'registered',
    'from=2031-03-11&to=2031-03-11': 'moved created created registered',
    'kind=license': 'assigned taken created created',
    'kind=user.registered': 'registered registered',
    'kind=license.seat': '',
    'actor=ANOTHER': 'assigned taken',
    'actor=127.0.0.2': '',
  });
  const newest = async (visitor, license) =>
    rowsIn((await visitor.get(`/admin/system/history?license=${license}`)).html)[0];
  expect(await newest(admin, 1)).toMatch(new RegExp(`their-order.* bob ${licensenumber} api 127.0.0.2`));
  expect(await newest(confined, 1)).not.toMatch(/their-order|127\.0\.0\.2/);
  expect(await newest(admin, 2)).toContain(other);
});

test('the lists of mail and of calls filter, show no subject to a viewer, and open the entry that is asked for', async () => {
  const server = await shopServer({ settings: { API_REQUEST_LOGGING: true } });
  await members(server, 'alice', 'bob');
  await server.acme.member('carol');
  for (const user of [alice, bob]) await server.ok('sendpassword', user);
  await server.acme.ok('deleteuser', { username: 'carol' });
  await server.call('enableuser', { username: 'nobody' });
  const [admin, viewer] = [await signedIn(server), await signedIn(server, 'vera', undefined, 'viewer')];
  await expectLists(admin, 'mail', /\w+(?=@)/, {
    '': 'carol bob alice',
    'provider=TDRS': 'bob alice',
    'status=queued': 'carol bob alice',
    'status=failed': '',
  });
  const { subject } = server.lastMail();
  expect(await download(admin, '/admin/mail/download?provider=ACME')).toMatchObject([
    { To: 'carol@example.com', Subject: subject },
  ]);
  expect(rowsIn((await viewer.get('/admin/mail')).html)[0]).toMatch(/^web-delete-user /);
  expect((await admin.get('/admin/users/1')).html.match(/href="\/admin\/mail\/\d+"/g)).toEqual([
    'href="/admin/mail/1"',
  ]);
  const trial = await admin.post('/admin/api/sendpassword', { provider: 'TDRS', 'tag-username': 'alice' });
  expect(trial.html).toContain('alice@example.com');
  expect(trial.html).not.toContain('bob@example.com');

  await expectLists(admin, 'api/requests', /\w+user\w*/, {
    'result=refused': 'enableuser',
    'provider=ACME': 'deleteuser getuserdata registeruser',
  });
  const { id } = (await server.loggedCalls()).find(({ code }) => code !== 0);
  expect((await admin.get(`/admin/api/requests/${id}`)).html).toContain('nobody');
});

test('mail and webhooks are listed apart', async () => {
  const server = await shopServer({ webhooks: [(await receiver(() => 503)).table] });
  await server.member('alice');
  await server.ok('sendpassword', alice);
  const admin = await signedIn(server);
  expect(await download(admin, '/admin/mail/download')).toMatchObject([{ To: 'alice@example.com' }]);
});

test('a search finds a user who is behind more changes than the index may narrow down', async () => {
  const server = await shopServer();
  await members(server, 'alice', 'bob');
  const sql = `WITH RECURSIVE entries (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM entries WHERE n < 12000)
    INSERT INTO history (at, provider, type, actor, user_id, details) SELECT 1, 'TDRS', 'user.changed', 'api', 1, '{}' FROM entries`;
  await server.db.write(() => server.db.run(sql));
  await server.register('carol');
  expect((await server.ok('searchuser', { username: '*aro*' })).userlist.user).toMatchObject([{ username: 'carol' }]);
});
