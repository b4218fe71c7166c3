// What is owed for every field of a user's profile. A newly declared one joins by itself.
import { describe, expect, test } from 'vitest';
import { PROFILE } from '../../src/db/profile.ts';
import { updateSearchIndex } from '../../src/upkeep/indexer.ts';
import { PASSWORD } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { importInto } from '../support/csv.ts';
import { contentsOf } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

/** A first and a second value, for a field that does not take any text. */
const VALUES = { language: ['de-CH', 'pt-BR'] };

const OTHER_COLUMNS = `id provider username username_key email email_key password_hash temporary_password activated
  disabled to_delete keyrepository newsletter mailbounced webportal created_at last_entry_id is_bounce_ours
  forgotten_digests unactivated_since`;

test('each column of a user is either a declared field, or has rules of its own', async () => {
  const { db } = await shopServer();
  expect(
    db
      .all("SELECT name FROM pragma_table_info('users')")
      .map(({ name }) => name)
      .sort(),
  ).toEqual([...OTHER_COLUMNS.split(/\s+/), ...PROFILE.map(({ column }) => column)].sort());
});

describe.each(PROFILE)('$tag', ({ key, tag, column, csv: [heading], shownIn, namesUser }) => {
  const [first, second] = VALUES[key] ?? ['quokka-first', 'numbat-second'];
  const holds = (text, value) => JSON.stringify(text).toLowerCase().includes(value.toLowerCase());

  async function world() {
    const server = await shopServer({ settings: { API_REQUEST_LOGGING: true } });
    await server.register('alice', { [tag]: first });
    const stored = (name) => server.db.value(`SELECT ${column} FROM users WHERE username = ?`, name).toLowerCase();
    return { server, admin: await signedIn(server), stored };
  }

  test('names a user, and belongs to one alone, only if it says so', async () => {
    const { server } = await world();
    const found = await server.code('getuserdata', { [tag]: first });
    const shared = await server.code('registeruser', {
      username: 'bob',
      useremail: 'bob@example.com',
      password: PASSWORD,
      [tag]: first,
    });
    expect([found === 0, shared !== 0]).toEqual([Boolean(namesUser), Boolean(namesUser)]);
  });

  test('comes in by the API, and is shown only where it says', async () => {
    const { server, admin, stored } = await world();
    expect(stored('alice')).toBe(first.toLowerCase());
    const body = `[[${tag.toUpperCase()}]].`;
    await admin.submit('/admin/mail/templates/web-referral?language=en', { subject: 'Hello', body });
    await server.ok('sendtemplatemail', { username: 'alice', template: 'web-referral', language: 'en' });
    const search = async () => (await admin.get(`/admin/users?q=${first.slice(1)}`)).html.includes('>alice<');
    const isFoundAtOnce = await search();
    await updateSearchIndex(server.db);
    const places = {
      replies: holds((await server.user('alice'))[tag] ?? '', first),
      'other providers': holds(await server.acme.ok('searchuser', { username: 'alice' }), first),
      mail: holds(server.lastMail().body, first),
      search: isFoundAtOnce && (await search()),
    };
    expect(
      Object.keys(places)
        .filter((place) => places[place])
        .sort(),
    ).toEqual(shownIn.toSorted());
  });

  test('is set, shown and changed in the console, and the history has both values', async () => {
    const { server, admin, stored } = await world();
    expect(holds((await admin.get('/admin/users/1')).html, `>${first}<`)).toBe(true);
    expect((await admin.get('/admin/users/1/edit')).html).toMatch(
      new RegExp(`name="${tag}"[^>]*value="${first}"`, 'i'),
    );
    await admin.submit('/admin/users/1/edit', { email: 'alice@example.com', language: 'en', [tag]: second });
    await admin.submit('/admin/users/new', { username: 'carol', email: 'carol@example.com', [tag]: first });
    expect([stored('alice'), stored('carol')]).toEqual([second.toLowerCase(), first.toLowerCase()]);
    const entry = server.history().find(({ type }) => type === 'user.changed');
    expect([holds(JSON.parse(entry.previous)[tag], first), holds(JSON.parse(entry.details)[tag], second)]).toEqual([
      true,
      true,
    ]);
  });

  test('is in each export, and comes back from the CSV file', async () => {
    const { server, admin, stored } = await world();
    const own = await admin.download('/admin/users/1/download');
    const list = await admin.download('/admin/data/export?format=csv', {});
    expect(holds(JSON.parse(own).account[tag], first)).toBe(true);
    await importInto(server, `UserName,Email,${heading}\nalice,,${second}`);
    expect(stored('alice')).toBe(second.toLowerCase());
    await importInto(server, list);
    expect(stored('alice')).toBe(first.toLowerCase());
  });

  test('is erased with its user, its former values too', async () => {
    const { server, admin } = await world();
    await importInto(server, `UserName,Email,${heading}\nalice,,${second}`);
    await admin.submit('/admin/mail/templates/web-referral?language=en', {
      subject: 'Hello',
      body: `[[${tag.toUpperCase()}]].`,
    });
    await server.ok('sendtemplatemail', {
      username: 'alice',
      template: 'web-referral',
      language: 'en',
      recipient: 'desk@example.com',
    });
    await server.ok('searchuser', {});
    await updateSearchIndex(server.db);
    await server.ok('removeuser', { username: 'alice' });
    await server.loggedCalls();
    await server.running.eraser.run(0);
    const left = [contentsOf(server.db), await server.loggedCalls(), server.db.all('SELECT * FROM search_texts')];
    expect([first, second].filter((value) => holds(left, value))).toEqual([]);
  });
});
