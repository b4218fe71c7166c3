// Mail that an earlier release has queued.
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { DAY, isoDay } from '../../src/runtime/time.ts';
import { alice, bob, press } from '../rules/observe.ts';
import { codeIn, linkIn, PASSWORD } from '../support/api.ts';
import { serve, tdrs } from '../support/executable.ts';
import { installation, query } from '../support/fixtures.ts';
import { writeConfig } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';
import { release } from '../support/release.ts';
import { smtpSink } from '../support/smtp.ts';

const acme = { server: { public_url: 'https://reg.acme.example' }, providers: { TDRS: { name: 'Acme Ltd' } } };
const listed = async (folder, options) => JSON.parse((await tdrs(folder, ['mail', 'list', '--json'], options)).stdout);

test.each(['v1.db', 'v2.db'])('the waiting mail of %s is checked, and leaves under the name of today', async (name) => {
  const sink = await smtpSink();
  const { folder } = installation(name, { ...acme, smtp: sink.table });
  await serve(folder);
  await expect.poll(async () => (await listed(folder)).filter(({ status }) => status === 'queued')).toEqual([]);
  expect((await listed(folder)).map(({ status }) => status)).toEqual([
    'skipped',
    'skipped',
    'delivered',
    'delivered',
    'delivered',
  ]);
  expect(sink.messages.map(({ subject }) => subject)).toEqual([
    'Activate your ACME account',
    'Aktivieren Sie Ihr neues Gerät für Acme Ltd',
    'Ihr vorläufiges Passwort für Acme Ltd',
  ]);
  expect(linkIn(sink.messages[1].text)).toMatch(/^https:\/\/reg\.acme\.example\//);
});

slowTest(
  'all that 1.1.0 left waiting is true when it arrives',
  async () => {
    const { executable } = await release('1.1.0');
    const settings = { LICENSE_REMINDER_MAIL: true };
    const { folder, file } = installation(undefined, { settings });
    const old = await serve(folder, { executable });
    for (const username of ['alice', 'bob']) {
      await old.register(username);
      await old.ok('activateuser', {
        username,
        activationcode: codeIn((await listed(folder, { executable })).at(-1).text),
      });
    }
    const terms = {
      ...alice,
      productname: 'client',
      type: 'yearly',
      featurevalue: 'professional',
      validuntil: '2090-01-01',
    };
    const keys = [];
    for (const _ of [1, 2, 3]) keys.push((await old.ok('createlicense', terms)).licensedata.number);
    const [renewed, lapsed, english] = keys;
    await old.ok('setlicenselanguage', { licensenumber: english, language: 'en-GB' });
    const yesterday = isoDay(Date.now() - DAY);
    const db = new Sqlite(file);
    db.exec(`UPDATE licenses SET valid_until = '${yesterday}' WHERE key IN ('${renewed}', '${lapsed}')`);
    await expect.poll(() => query(file, "SELECT 1 FROM outbox WHERE topic = 'web-licenseexpired'")).toHaveLength(2);
    await old.ok('setlicensevaliduntil', { licensenumber: renewed, validuntil: '2091-01-01' });
    await old.ok('sendpassword', bob);
    await old.ok('updatepassword', { ...bob, newpassword: PASSWORD });
    await old.ok('sendpassword', alice);
    await old.ok('resetlicensepassword', { licensenumber: english });
    await old.ok('changelanguage', { ...alice, newlanguage: 'de' });
    await old.ok('sendtemplatemail', { ...bob, template: 'web-activationlink', fields: { code: 'a'.repeat(32) } });
    await old.stop();
    db.exec(`UPDATE password_links SET created_at = created_at - ${3 * DAY}`).close();

    const sink = await smtpSink();
    writeConfig(folder, { settings, ...acme, smtp: sink.table });
    const server = await serve(folder);
    await expect.poll(() => query(file, "SELECT 1 FROM outbox WHERE status = 'queued'")).toEqual([]);
    expect(sink.messages.map(({ subject }) => subject)).toEqual([
      'Ihr vorläufiges Passwort für Acme Ltd',
      'A temporary password for your Acme Ltd licence',
      'Your TDRS password has changed',
      'Activate your TDRS account',
      'Ihre Lizenz bei Acme Ltd ist abgelaufen',
    ]);
    expect(sink.messages[4].text).toContain(`${lapsed} ist abgelaufen. Sie war bis zum ${yesterday} gültig.`);
    for (const { text } of sink.messages.slice(0, 2))
      expect(await press(linkIn(text).replace('https://reg.acme.example', server.url), { password: PASSWORD })).toBe(
        200,
      );
    expect(query(file, 'SELECT language FROM licenses WHERE is_paid ORDER BY id').flat()).toEqual(['', '', 'en-gb']);
  },
  600_000,
);

test.each([
  ['show', '2'],
  ['list', '--json'],
])('"tdrs mail %s %s" starts the lifetime of a link, and the plain list does not', async (...args) => {
  const { folder, file } = installation(undefined, { settings: { API_SEND_EMAIL: false } });
  const server = await serve(folder);
  await server.register('alice');
  for (const _ of [1, 2]) await server.ok('sendpassword', alice);
  const age = () => new Sqlite(file).exec(`UPDATE password_links SET created_at = created_at - ${2 * DAY}`).close();
  await tdrs(folder, ['mail', 'list']);
  age();
  const show = async () =>
    [...(await tdrs(folder, ['mail', ...args])).stdout.matchAll(/http\S+?code=[\da-f]+/g)].at(-1)[0];
  expect((await fetch(await show())).status).toBe(200);
  age();
  expect((await fetch(await show())).status).toBe(404);
});
