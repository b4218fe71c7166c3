// The search box finds what a caller says, whether or not the index has caught up.

import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { indexEverything } from '../../src/db/search-index.ts';
import { updateSearchIndex } from '../../src/upkeep/indexer.ts';
import { signedIn, unescaped } from '../support/console.ts';
import { importInto } from '../support/csv.ts';
import { installation } from '../support/fixtures.ts';
import { testServer } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

const USERS = `UserName;Email;Department;ExtReference
Jürgen.Müller;jm@example.com;Außendienst Köln;K-1
a.mueller;anna@example.com;Vertrieb;K-2
Zoé;zoe@bücher.example;Vertrieb;K-3
Søren;s@example.com;Łódź;K-4`;

const LICENSES = `Key;Owner;Features;Reference;Contract
TDRS-1234-5678-9012;Jürgen.Müller;8;order 77;Rahmenvertrag Süd
TDRS-9012-5678-1234;a.mueller;8;;
OLD KEY-42;;8;2024 17;`;

const foundBy = async (admin, text) => {
  const { html } = await admin.get(`/admin/search?q=${encodeURIComponent(text)}`);
  const all = [...html.matchAll(/<a class="(?:lead|key)"[^>]*>(.*?)</g)].map(([, name]) => unescaped(name));
  return all.sort();
};

async function filled(isIndexed) {
  const server = await shopServer({
    settings: { RegNameComplexity: 'printable-unicode', CreateDefaultLicense: false },
  });
  for (const file of [USERS, LICENSES]) expect((await importInto(server, file)).problems).toEqual([]);
  if (isIndexed) await updateSearchIndex(server.db);
  return { server, admin: await signedIn(server) };
}

const [FIRST, SECOND] = ['TDRS-1234-5678-9012', 'TDRS-9012-5678-1234'];

test.each([true, false])('keys, names and words (indexed: %s)', async (isIndexed) => {
  const { admin } = await filled(isIndexed);
  for (const [texts, expected] of [
    [
      [
        'tdrs123456789012',
        'TDRS 1234 5678 9012',
        '1234 5678 9012',
        '12 34 56 78 90 12',
        '12345678',
        'TDRS–1234–5678–9012',
      ],
      [FIRST],
    ],
    [['oldkey42', 'OLD KEY-42', '2024 17', '17 2024'], ['OLD KEY-42']],
    [
      ['Müller', 'Mueller', 'MU\u0308LLER'],
      ['Jürgen.Müller', FIRST, SECOND, 'a.mueller'],
    ],
    [
      ['Muller', 'muller juergen', 'Müller, Jürgen <jm@example.com>', '(jürgen) jm@example.com.'],
      ['Jürgen.Müller', FIRST],
    ],
    [['koeln mueller', 'aussendienst jurgen', 'k-1 koln'], ['Jürgen.Müller']],
    [['sued muller', '77 order jm@'], [FIRST]],
    [['vertrieb zoe'], ['Zoé']],
    [['buecher', 'zoe@xn--bcher-kva.example'], ['Zoé']],
    [['soren lodz', 'soeren'], ['Søren']],
    [['vertrieb koeln', '1234 5678 9013', ',', '"'], []],
  ]) {
    for (const text of texts) expect(await foundBy(admin, text), text).toEqual(expected);
  }
});

test("a caller's spelling does not loosen the API's search", async () => {
  const { server } = await filled(true);
  const total = async (username) => (await server.ok('searchuser', { username })).searchresult.total;
  expect([await total('*müller*'), await total('*muller*'), await total('*mueller*')]).toEqual(['1', '0', '1']);
});

test('any parts of what a user has, in any order, find them through the index', async () => {
  const { server, admin } = await filled(false);
  const word = fc.string({ unit: fc.constantFrom(...'aeouäöüßéøłıİñq-.7가й'), minLength: 3, maxLength: 9 });
  const departments = await fc.sample(fc.array(word, { minLength: 2, maxLength: 3 }), { seed: 25, numRuns: 60 });
  for (const words of departments) {
    await server.ok('setdepartment', { username: 'a.mueller', department: words.join(' ') });
    await updateSearchIndex(server.db);
    const text = [...words.map((it, index) => it.slice(index % 2)).reverse(), 'anna'].join(' ');
    expect(await foundBy(admin, text), text).toContain('a.mueller');
  }
});

test('two words that are each too common for the index find those who have both', async () => {
  const server = await shopServer({ settings: { CreateDefaultLicense: false } });
  const rows = Array.from(
    { length: 20_001 },
    (_, n) => `${n <= 10_000 ? 'maria' : 'x'}${n};${n}@example.com;${n >= 10_000 ? 'Sales' : ''}`,
  );
  await importInto(server, ['UserName;Email;Department', ...rows].join('\n'));
  await server.db.write(() => indexEverything(server.db.connection));
  expect(await foundBy(await signedIn(server), 'sales maria')).toEqual(['maria10000']);
});

test('a search of too many words says so', async () => {
  const { admin } = await filled(false);
  expect((await admin.get(`/admin/search?q=${[...'abcdefghijklmnopq'].join('+')}`)).html).toContain('at most 16 words');
});

test.each(['v1.db', 'v2.db'])('the upgrade of %s makes its names and keys findable so', async (database) => {
  const server = await testServer({}, installation(database).folder);
  const [admin, key] = [
    await signedIn(server),
    server.db.value("SELECT key FROM licenses WHERE reference = 'order-1'"),
  ];
  expect(await foundBy(admin, key.replaceAll('-', ''))).toEqual([key]);
  expect(await foundBy(admin, 'juergen')).toContain('Jürgen');
});
