import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rowsIn, wordsIn } from '../rules/observe.ts';
import { alertIn, signedIn } from '../support/console.ts';
import { writeConfig } from '../support/folder.ts';
import { testServer } from '../support/server.ts';
import { smtpError, smtpSink } from '../support/smtp.ts';

const RELOAD = '/admin/system/settings/reload';

async function doneIn(admin) {
  const { html } = await admin.get('/admin');
  return html.includes('First steps')
    ? [...html.matchAll(/✓ Done<\/span>(.*?)</g)].map(([, title]) => title)
    : 'no list';
}

test('a step is ticked by what has worked, not by what was tried', async () => {
  let refusal = smtpError(550, 'No');
  const sink = await smtpSink({ onRcptTo: (_address, _session, done) => done(refusal) });
  const tables = {
    smtp: sink.table,
    server: { public_url: 'http://localhost:8080' },
    backup: { command: ['/bin/false'] },
    alerts: { to: ['ops@example.com'] },
  };
  const server = await testServer(tables);
  const admin = await signedIn(server);
  await admin.submit('/admin/mail/test', { address: 'you@example.com' });
  await admin.postAndWait('/admin/data/backups');
  await admin.post('/admin/api/searchuser');
  await server.as({ salt: 'wrong' }).call('searchuser');
  await server.flush();
  expect(await doneIn(admin)).toEqual([]);

  refusal = undefined;
  await admin.submit('/admin/mail/test', { address: 'you@example.com' });
  await server.ok('searchuser');
  await server.flush();
  await server.restart();
  expect(await doneIn(admin)).toEqual([
    'Deliver a test mail',
    'Answer your shop&#39;s first call',
    'Be told when something fails',
  ]);
  await server.restart({ ...tables, smtp: (await smtpSink()).table });
  expect(await doneIn(admin)).toEqual(['Answer your shop&#39;s first call']);
});

test('only an owner of the whole server has the list, and can dismiss it and get it back', async () => {
  const server = await testServer();
  const [owner, ...others] = [
    await signedIn(server),
    await signedIn(server, 'own', 'TDRS'),
    await signedIn(server, 'desk', undefined, 'support'),
  ];
  expect(await Promise.all([owner, ...others].map(doneIn))).toEqual([[], 'no list', 'no list']);
  await owner.submit('/admin/first-steps/dismiss');
  await server.restart();
  expect(await doneIn(owner)).toBe('no list');
  expect((await owner.get('/admin/system')).html).toContain('Show the first steps');
  await owner.submit('/admin/first-steps/show');
  expect(await doneIn(owner)).toEqual([]);
});

test('a reload says what has changed and what takes a restart, and shows no secret', async () => {
  const keys = [{ name: 'shop', salt: 'first-secret', access: ['10.0.0.7'] }];
  const smtp = {
    host: 'mail.example.com',
    username: 'tdrs',
    password_file: 'password.txt',
    helo_name: 'reg.example.com',
  };
  const server = await testServer({ providers: { ACME: { keys } } });
  const admin = await signedIn(server);
  expect((await admin.post(RELOAD)).html).toContain('No setting in force has changed');

  const tables = {
    server: { listen: '127.0.0.1:1' },
    providers: { TDRS: { name: '<b>Drive</b>' }, ACME: { keys: [{ ...keys[0], salt: 'second-secret' }] } },
    backup: { every: '12h' },
    settings: { MAX_PROMO_USER: 3 },
    webhooks: [{ url: 'http://127.0.0.1:1/hook?key=url-secret', secret: 'whsec_c2VjcmV0LXNlY3JldA==' }],
  };
  writeConfig(server.folder, tables);
  const { html } = await admin.post(RELOAD);
  expect(rowsIn(html)).toEqual([
    'every in [backup] off 12h',
    'MAX_PROMO_USER in [settings] 0 3',
    'salt in [[providers.ACME.keys]] shop •••••••• •••••••• (changed)',
    'url in [[webhooks]] 1 not set http://127.0.0.1:1/hook?••••',
    'secret in [[webhooks]] 1 not set ••••••••',
    'name in [providers.TDRS] not set &lt;b&gt;Drive&lt;/b&gt;',
  ]);
  expect(wordsIn(html)).toContain('The change of listen in [server] takes a restart.');
  expect(server.history().at(-1)).toMatchObject({ type: 'settings.reloaded', actor: 'console boss' });
  expect(html + JSON.stringify(server.history())).not.toMatch(/-secret|c2Vj/);

  for (const password of ['one', 'two']) {
    writeFileSync(join(server.folder, 'password.txt'), password);
    writeConfig(server.folder, { ...tables, smtp });
    expect(rowsIn((await admin.post(RELOAD)).html).length === 1).toBe(password === 'two');
  }
});

test('a reload of a wrong file says what is wrong, and keeps the old settings', async () => {
  const server = await testServer();
  const admin = await signedIn(server);
  appendFileSync(
    writeConfig(server.folder, { providers: { TDRS: { name: 'Drive' } } }),
    '\n[alerts]\ntoo = ["ops@example.com"]\n',
  );
  const refused = await admin.post(RELOAD);
  expect([refused.status, alertIn(refused)]).toEqual([422, expect.stringMatching(/keeps its old settings.*too/)]);
  expect(server.running.registry.config.defaultProvider.name).toBeUndefined();
});

test('a reload that locks its own admin out says so', async () => {
  const server = await testServer();
  const admin = await signedIn(server);
  writeConfig(server.folder, { console: { access: ['10.0.0.0/24'] } });
  expect((await admin.post(RELOAD)).html).toContain('127.0.0.1, is no longer in access of [console]');
});
