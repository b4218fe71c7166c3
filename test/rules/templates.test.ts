import { expect, test } from 'vitest';
import { signedIn } from '../support/console.ts';
import { shopServer } from '../support/world.ts';
import { alice, changesNothing, entriesOf, eventsOf, mailOf, wordsIn } from './observe.ts';

const pathOf = (name, { provider = 'TDRS', language = 'en', action = '' } = {}) =>
  `/admin/mail/templates/${name}${action}?provider=${provider}&language=${language}`;

test('a template needs a subject, a text, paired conditions, and the code or link that its mail is for', async () => {
  const server = await shopServer();
  const admin = await signedIn(server);
  for (const [name, subject, body] of [
    ['web-referral', '', 'Thanks'],
    ['web-referral', 'Thanks', ' \n'],
    ['web-referral', '[[IF:USERNAME]]', 'Thanks'],
    ['web-referral', 'Thanks', '[[IF:USERNAME]]'],
    ['web-referral', 'Thanks', 'x'.repeat(20_001)],
    ['web-activationlink', 'Welcome', 'Hello [[USERNAME]]'],
  ])
    expect(
      (await changesNothing(server, () => admin.post(pathOf(name), { subject, body }))).status,
      subject + body,
    ).toBe(422);

  const warnings = async (name, body) =>
    [
      ...(await admin.submit(pathOf(name), { subject: 'Hello', body })).html.matchAll(
        /\[\[([\w-]+)\]\] is not a field/g,
      ),
    ].map(([, field]) => field);
  expect(await warnings('web-activationlink', '[[link]] [[PROVIDER]] [[DEPARTMENT]] [[CONTRACT]]')).toEqual([
    'CONTRACT',
  ]);
  expect(await warnings('web-licenseexpired', '[[CONTRACT]] [[FEATURES]] [[DEPARTMENT]] [[NEWS]]')).toEqual([
    'DEPARTMENT',
    'NEWS',
  ]);
});

test('a template is saved and reset for one provider, mail and language, and each is in the history', async () => {
  const server = await shopServer();
  const admin = await signedIn(server);
  const slots = [
    ['web-referral'],
    ['web-referral', { language: 'de' }],
    ['web-referral', { provider: 'ACME' }],
    ['passwd-changed'],
  ];
  const save = (slot) => admin.submit(pathOf(...slot), { subject: 'Our own', body: 'Hello' });
  const reset = () => admin.submit(pathOf('web-referral', { action: '/reset' }));
  const details = JSON.stringify({ template: 'web-referral', language: 'en' });
  expect(await entriesOf(server, () => save(slots[0]))).toMatchObject([{ type: 'template.changed', details }]);
  for (const slot of slots.slice(1)) await save(slot);
  expect(await entriesOf(server, reset)).toMatchObject([{ type: 'template.reset', details }]);
  await changesNothing(server, reset);
  const edited = async (provider) =>
    wordsIn((await admin.get(`/admin/mail/templates?provider=${provider}`)).html)
      .match(/\w+(?= \(edited\))/g)
      .sort();
  expect([await edited('TDRS'), await edited('ACME')]).toEqual([['de', 'en'], ['en']]);
});

test('sendtemplatemail takes the language, sender and recipient from the call, else the user, else the provider', async () => {
  const server = await shopServer({
    providers: { TDRS: { email: 'office@example.org', SUPPORT_EMAIL: 'help@example.org' } },
  });
  await server.member('alice', { language: 'de' });
  const template = 'Support-Notification';
  const sent = async (tags) => (await mailOf(server, 'sendtemplatemail', { template, ...tags }))[0];
  const english = expect.stringContaining('Support request');

  const plain = await sent({});
  expect(plain).toMatchObject({ recipient: 'office@example.org', subject: english });
  expect(plain.body).not.toContain('Sample');
  const own = await sent({ ...alice, sender: 'USER', recipient: 'Support' });
  expect(own).toMatchObject({
    sender: 'alice@example.com',
    recipient: 'help@example.org',
    body: expect.stringContaining('alice@example.com'),
  });
  expect(own.subject).not.toEqual(english);
  expect(
    await sent({ ...alice, language: 'en', sender: 'shop@example.org', test: true, fields: { os: 'Plan 9' } }),
  ).toMatchObject({
    sender: 'shop@example.org',
    recipient: 'alice@example.com',
    subject: english,
    body: expect.stringMatching(/User: alice.*Sample contact.*Plan 9/s),
  });
  expect(await eventsOf(server, 'sendtemplatemail', { template, recipient: 'x@example.org' })).toEqual([
    ['mail.requested', { template: 'support-notification' }],
  ]);

  await server.refuses('sendtemplatemail', { template: 'unknown' }, -30216);
  await server.refuses(
    'sendtemplatemail',
    { template, recipient: 'sales' },
    -30110,
    'Provider setting SALES_EMAIL is not specified',
  );
  for (const tag of ['sender', 'recipient'])
    await server.refuses('sendtemplatemail', { template, [tag]: 'not an address' }, -30110);
  await server.acme.refuses('sendtemplatemail', { template, recipient: 'support' }, -30110);
  await server.acme.refuses('sendtemplatemail', { template }, -30110, 'No email address specified');
});
