// Our own two files give the same values on another server, and change nothing on their own.
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { liveAll } from '../licenses/life.ts';
import { World } from '../licenses/world.ts';
import { signedIn } from '../support/console.ts';
import { exported, importInto, problemsOf, recordsIn } from '../support/csv.ts';
import { contentsOf, testServer } from '../support/server.ts';
import { shopServer } from '../support/world.ts';

const LIVES = Number(process.env.TDRS_LIVES ?? 40);
const KINDS = ['users', 'licenses'];

const importIn = (world, file, options) => importInto({ running: { registry: world } }, file, options);

async function expectRoundTrip(origin, copy, providers) {
  const files = KINDS.map((kind) => exported(origin, kind));
  const before = contentsOf(origin.db);
  for (const file of files) {
    const report = await importIn(origin, file);
    expect([report.created, report.updated, problemsOf(report)]).toEqual([0, 0, []]);
  }
  for (const provider of origin.providers)
    for (const kind of KINDS)
      expect(problemsOf(await importIn(origin, exported(origin, kind, provider.code), { provider }))).toEqual([]);
  expect(contentsOf(origin.db)).toEqual(before);

  await copy.begin(providers);
  copy.time = origin.time;
  for (const file of files) expect(problemsOf(await importIn(copy, file))).toEqual([]);
  await copy.wait(0);
  expect(KINDS.map((kind) => recordsIn(exported(copy, kind)))).toEqual(files.map(recordsIn));
}

test(`after ${LIVES} lives, the files make the round trip`, { timeout: 60_000 + LIVES * 2000 }, async () => {
  const copy = new World();
  const origin = new (class extends World {
    configure(providers) {
      this.settings = providers;
      return super.configure(providers);
    }
    rename = (place, from, providers) => this.configure(providers).then(() => super.rename(place, from));
    atEnd = () => this.wait(0).then(() => expectRoundTrip(this, copy, this.settings));
  })();
  await liveAll(LIVES, () => origin);
});

const PIECES =
  `NULL|null|\\N|#N/A|'|''|"|=|+|-|@|,|;| |\\|X'c3bc'|ü|ß|1,23457E+11|25.0|007|\u200b|\u00ad|😀|a|Total|dn:|sep=`.split(
    '|',
  );
const text = fc.array(fc.constantFrom(...PIECES, '|'), { maxLength: 3 }).map((pieces) => pieces.join(''));
const STEPS = ['disableuser', 'deactivateuser', 'deleteuser', 'enableuser'];
const person = fc.record({
  place: fc.nat(1),
  name: text,
  mailbox: fc.constantFrom('weiß', 'weiss', '-a', "'b", '=c', 'null'),
  profile: fc.record({ department: text, reference: text, authid: text }),
  terms: fc.record({ licensereference: text, contractnumber: text }),
  steps: fc.array(fc.constantFrom(...STEPS), { maxLength: 3 }),
  isDeleted: fc.boolean(),
});

test('whatever people have typed, and in whichever status they are, makes the round trip', async () => {
  const [origin, copy] = [new World(), new World()];
  const count = { users: 0, hidden: 0 };
  const property = fc.asyncProperty(
    fc.array(person, { minLength: 3, maxLength: 8 }),
    fc.boolean(),
    async (people, isOn) => {
      const own = {
        RegNameComplexity: 'printable-unicode',
        USE_EMAIL_AS_REFERENCE: isOn,
        EXT_LICENCE_REF_UNIQUE: isOn,
      };
      const providers = ['TDRS', 'ACME'].map((code) => ({ code, ...own }));
      await origin.begin(providers);
      for (const { place, name, mailbox, profile, terms, steps, isDeleted } of people) {
        const tags = {
          username: name || '$',
          useremail: `${mailbox}@example.com`,
          password: 'correct-horse',
          ...profile,
        };
        const username = (await origin.call([place, 'registeruser', tags]))?.userdata.username;
        if (!username) continue;
        const sold = await origin.call([
          place,
          'createlicense',
          { username, productname: 'client', type: 'yearly', ...terms },
        ]);
        const licensenumber = sold?.licensedata.number;
        if (sold)
          await origin.call([
            place,
            isDeleted ? 'deletelicense' : 'assignlicensetoclient',
            { username, licensenumber, reserve: true },
          ]);
        for (const command of steps) await origin.call([place, command, { username }]);
        count.users++;
      }
      await expectRoundTrip(origin, copy, providers);
      const flagsOf = ({ db }) => db.all('SELECT activated, disabled, to_delete FROM users ORDER BY id');
      expect(flagsOf(copy)).toEqual(flagsOf(origin));
      count.hidden += flagsOf(origin).filter((user) => user.disabled + user.to_delete + !user.activated > 1).length;
    },
  );
  await fc.assert(property, { seed: 20_261_225, numRuns: 60 });
  expect(count.users).toBeGreaterThan(100);
  expect(count.hidden).toBeGreaterThan(5);
});

test('a user who is disabled and inactive is inactive when they are enabled on the other server', async () => {
  const [server, copy] = [await testServer(), await testServer()];
  await server.register('alice');
  await server.ok('disableuser', { username: 'alice' });
  const file = exported(server, 'users');
  await importInto(copy, file);
  await copy.ok('enableuser', { username: 'alice' });
  expect(copy.db.value('SELECT status FROM users')).toBe('inactive');

  await importInto(copy, file.replace(',disabled,', ',activated,'), { updateStatus: true });
  expect(copy.db.value('SELECT status FROM users')).toBe('activated');
  await importInto(copy, file, { updateStatus: true });
  expect(exported(copy, 'users')).toBe(file);
});

test('a free default does not become a paid licence, and a licence without an address keeps following its owner', async () => {
  const [server, copy] = [await shopServer(), await shopServer()];
  await server.member('alice');
  const key = await server.license({ username: 'alice' });
  await server.db.write(() => server.db.run("UPDATE licenses SET email = ''"));
  for (const kind of KINDS) {
    expect(await importInto(server, exported(server, kind))).toMatchObject({ updated: 0 });
    await importInto(copy, exported(server, kind));
  }
  expect(exported(copy, 'licenses')).toBe(exported(server, 'licenses'));
  expect(copy.db.all('SELECT key FROM licenses WHERE is_paid')).toEqual([{ key }]);
});

test('users who have shared an address since before that was forbidden come back unchanged', async () => {
  const server = await shopServer({ settings: { UserEmailUnique: false } });
  for (const name of ['alice', 'bob']) await server.member(name, { useremail: 'office@example.com' });
  await server.restart({ settings: { UserEmailUnique: true } });
  expect(await importInto(server, exported(server, 'users'))).toMatchObject({ unchanged: 2, problems: [] });
});

const MIXED = 'UserName;Email;Distributor\nann;ann@example.com;TDRS\nben;ben@example.com;acme\ncat;cat@example.com;\n';
const providersOf = ({ db }) => db.all('SELECT username, provider FROM users').map(Object.values).join(' ');

test('each row goes to its own provider, and one that names none here is a bad row', async () => {
  const server = await testServer();
  const report = await importInto(server, `${MIXED}dan;dan@example.com;BETA`, {
    skipBadRows: true,
    wantsSkipped: true,
  });
  expect(problemsOf(report)).toEqual([expect.stringMatching(/^5 Distributor: no provider has the code BETA.*--map/)]);
  expect(providersOf(server)).toBe('ann,TDRS ben,ACME cat,TDRS');
  // All that is left names one provider, but is no file of one provider.
  expect(await importInto(server, report.skippedRows)).toMatchObject({ isRefused: true });
});

test("one provider's file goes to the provider that is named for it, with a note", async () => {
  const server = await testServer();
  const provider = server.running.registry.config.providers.get('ACME');
  expect((await importInto(server, MIXED.replace('acme', 'TDRS'), { provider })).notes.join()).toMatch(
    /2 rows .* names the provider TDRS, and goes to ACME/,
  );
  expect(providersOf(server)).toBe('ann,ACME ben,ACME cat,ACME');
});

test("a confined admin's import never reaches another provider", async () => {
  const server = await shopServer();
  await server.member('stranger');
  await server.acme.member('mover');
  const sold = await server.acme.license({ username: 'mover' });
  await server.ok('setdistributor', { username: 'mover', distributor: 'TDRS', switchlicense: true });
  const theirs = () => KINDS.map((kind) => exported(server, kind, 'TDRS'));
  const before = theirs();
  const admin = await signedIn(server, 'desk', 'ACME');
  const files = [
    `${MIXED}stranger;new@example.com;TDRS\nmover;new2@example.com;ACME`,
    `Key;Owner;Seats;Default;Distributor\nA;;;;TDRS\nB;stranger;;true;ACME\nC;;stranger;;ACME\nD;;;;ACME\n${sold};;;true;ACME`,
  ];
  for (const content of files) {
    for (const provider of ['', 'ACME']) {
      const file = new File([content], 'list.csv');
      const { html } = await admin.postAndWait('/admin/data/import', {
        file,
        provider,
        skipBadRows: 'true',
        overwrite: 'true',
      });
      const upload = /name="upload" value="(.*?)"/.exec(html)[1];
      expect((await admin.postAndWait('/admin/data/import/confirm', { upload })).html).toContain('The import is done');
    }
  }
  expect(theirs()).toEqual(before);
  expect(providersOf(server)).toBe('stranger,TDRS mover,TDRS ben,ACME cat,ACME');
  expect(server.db.all('SELECT key FROM licenses WHERE length(key) = 1')).toEqual([{ key: 'D' }]);
});
