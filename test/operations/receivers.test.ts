import { expect, test } from 'vitest';
import { discardEvents, moveEvents } from '../../src/registry/history/stranded-events.ts';
import { DAY, HOUR, MINUTE } from '../../src/runtime/time.ts';
import { receiverFindings } from '../../src/upkeep/outbox-findings.ts';
import { prune } from '../../src/upkeep/prune.ts';
import { signedIn } from '../support/console.ts';
import { freePort } from '../support/port.ts';
import { contentsOf, testServer } from '../support/server.ts';
import { smtpError, smtpSink } from '../support/smtp.ts';
import { receiver, waiting } from '../support/webhooks.ts';

const settings = { API_SEND_EMAIL: false, CreateDefaultLicense: false };
const found = (server) => receiverFindings(server.running.registry).map(({ level, text }) => `${level} ${text}`);
const namesAt = ({ received }) => received.map(({ data }) => data.user?.username);
const run = (server, rule, ...urls) => server.db.write(() => rule(server.running.registry, 'test', ...urls));

/** Events about ann, bob (of ACME) and cat wait for a URL that is gone from the settings. */
async function movedShop(change = {}) {
  const shop = await receiver();
  const bare = `http://127.0.0.1:${await freePort()}/old`;
  const old = { ...shop.table, url: `${bare}?token=hidden` };
  const server = await testServer({ settings, webhooks: [old] });
  await server.register('ann');
  await server.acme.register('bob');
  await server.register('cat');
  await server.restart({ settings, webhooks: [{ ...shop.table, ...change }] });
  return { server, shop, old, bare };
}

test('events outlive their URL for any time, are named, and go on in order', async () => {
  const { server, shop, bare } = await movedShop();
  server.clock.advance(400 * DAY);
  await prune(server.running.registry);
  expect(found(server)).toEqual([
    expect.stringContaining(`warning 3 events kept for ${bare}?••••, which is no longer`),
  ]);
  expect(await run(server, moveEvents, `${bare}?••••`, shop.table.url)).toContain('3 events will go to');
  await expect.poll(() => namesAt(shop)).toEqual(['ann', 'bob', 'cat']);
  expect(found(server)).toEqual([]);
});

test('a slip moves and drops nothing', async () => {
  const { server, shop, old, bare } = await movedShop();
  const before = contentsOf(server.db);
  for (const [cause, ...call] of [
    ['still in the settings', moveEvents, shop.table.url, old.url],
    ['still in the settings', discardEvents, shop.table.url],
    [`no events wait for that URL; some wait for ${bare}?••••`, discardEvents, `${bare}er`],
    ['no events wait', discardEvents, `${bare}?token=other`],
    ['no events wait', discardEvents, 'mail'],
    ['must be exactly that of a [[webhooks]] table', moveEvents, bare, `${shop.table.url}s`],
  ])
    await expect(run(server, ...call)).rejects.toThrow(cause);
  expect(contentsOf(server.db)).toEqual(before);
});

test("a receiver of one provider gets no other's events, and those are kept", async () => {
  const { server, shop, bare } = await movedShop({ provider: 'ACME' });
  expect(await run(server, moveEvents, bare, shop.table.url)).toMatch(/^1 event will go.*Those of TDRS still wait/);
  await expect.poll(() => namesAt(shop)).toEqual(['bob']);
  expect(await run(server, discardEvents, bare)).toContain('Discarded 2 events');
  await expect.poll(() => waiting(server)).toBe(0);
});

test('what both URLs were given arrives once', async () => {
  const { server, shop, old, bare } = await movedShop();
  await server.restart({ settings, webhooks: [old, shop.table] });
  await server.register('both');
  await expect.poll(() => namesAt(shop)).toEqual(['both']);
  await server.restart({ settings, webhooks: [shop.table] });
  expect(await run(server, moveEvents, bare, shop.table.url)).toContain('It has 1 other already');
  await expect.poll(() => waiting(server)).toBe(0);
  expect(namesAt(shop)).toEqual(['both', 'ann', 'bob', 'cat']);
});

test('events are kept too when their URL stays, and stops getting their provider', async () => {
  const { server, shop, old, bare } = await movedShop();
  await server.restart({
    settings,
    webhooks: [
      { ...old, provider: 'ACME' },
      { ...shop.table, provider: 'TDRS' },
    ],
  });
  const hasFailed = () => server.db.value("SELECT count(*) FROM outbox WHERE status = 'failed'");
  await expect.poll(() => server.clock.advance(MINUTE) && hasFailed()).toBe(2);
  server.clock.advance(40 * DAY);
  await prune(server.running.registry);
  expect(found(server).join()).toContain('2 events kept for');
  await run(server, moveEvents, bare, shop.table.url);
  await expect.poll(() => namesAt(shop)).toEqual(['ann', 'cat']);
});

test.each(['move', 'discard'])('an owner can %s them in the console, which shows no secret', async (action) => {
  const { server, shop } = await movedShop();
  const owner = await signedIn(server);
  const list = await owner.get('/admin/system/webhooks');
  const path = new RegExp(`/admin/system/webhooks/\\w+/${action}`).exec(list.html)[0];
  const form = await owner.get(path);
  const done = await owner.submit(path, { to: /<option value="(\w+)"/.exec(form.html)?.[1] });
  expect(list.html + form.html + done.html).not.toContain('token=hidden');
  await expect.poll(() => waiting(server)).toBe(0);
  expect(namesAt(shop).filter(Boolean)).toEqual(action === 'move' ? ['ann', 'bob', 'cat'] : []);
  expect((await owner.post(path)).status).toBe(404);
  expect(server.history().map(({ type }) => type)).toContain(
    action === 'move' ? 'webhooks.moved' : 'webhooks.discarded',
  );
});

test('it is a failure once mail or events have waited an hour for a server that has taken none', async () => {
  const shop = await receiver(() => 500);
  const sink = await smtpSink({
    onRcptTo: ({ address }, _, done) => done(address.startsWith('ann') ? smtpError(452, `${address} is full`) : null),
  });
  const server = await testServer({ smtp: sink.table, webhooks: [shop.table] });
  await server.register('ann');
  await expect.poll(() => server.lastMail().attempts).toBeGreaterThan(0);
  server.clock.advance(59 * MINUTE);
  expect(found(server)).toEqual([]);
  await server.register('bob');
  await expect.poll(() => server.lastMail().status).toBe('delivered');
  server.clock.advance(2 * MINUTE);
  expect(found(server)).toEqual([expect.stringMatching(/^failure The webhook .*HTTP 500/)]);
  server.clock.advance(HOUR);
  expect(found(server)[0]).toMatch(/^failure The mail server .*RCPT TO/);
  expect(found(server).join()).not.toContain('ann');

  const metrics = await (await fetch(`${server.url}/metrics`)).text();
  for (const topic of ['mail', 'webhooks'])
    expect(metrics).toContain(`tdrs_findings{level="failure",topic="${topic}"} 1`);
  expect((await (await signedIn(server)).get('/admin')).html).toContain('has taken nothing for an hour');
  const confined = (await (await signedIn(server, 'other', 'ACME')).get('/admin')).html;
  expect(confined).not.toMatch(/has taken nothing|stuck|127\.0\.0\.1:/);

  await server.restart({});
  expect(found(server).join()).not.toContain('failure');
});
