// The real 1.0.0 and this release get the same seeded calls.
import { join } from 'node:path';
import SQLite from 'better-sqlite3';
import * as fc from 'fast-check';
import { expect, onTestFinished } from 'vitest';
import { COMMANDS } from '../../src/api/catalog.ts';
import { apiOf, PASSWORD } from '../support/api.ts';
import { EXECUTABLE, serve } from '../support/executable.ts';
import { ADDRESSES, temporaryFolder, writeConfig } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';
import { firstRelease } from '../support/release.ts';

const EPISODES = Number(process.env.TDRS_EPISODES ?? COMMANDS.size);
const NAMES = [...COMMANDS.keys()].filter((name) => !['searchlicense', 'getdevices', 'getevents'].includes(name));

/** Each is in the upgrade notes of docs/operations.md. After one of them, the two servers rightly hold different data. */
const CORRECTIONS = [
  // A disabled user's devices have no features.
  /disableuser.*polldevice\S*: .* → .*"feature":"0"/,
  // After a move, the seller may name the owner, and the new provider may assign the licence.
  /setdistributor.*license\S*: .*"-301(00|14)".* → /,
];

async function start(executable) {
  const folder = temporaryFolder();
  const shared = { HOST_SERVER_URL: 'https://host.example.com', SUPPORT_EMAIL: 'support@example.com' };
  writeConfig(folder, { settings: shared });
  const server = await serve(folder, { executable });
  const db = new SQLite(join(folder, 'data/tdrs.db'), { readonly: true });
  onTestFinished(() => db.close());
  const acme = apiOf(() => server.url, { from: ADDRESSES.ACME });
  return { server, acme, value: (sql, ...values) => db.prepare(sql).pluck().get(values) };
}

/** A command's example, for one of the episode's two users and one of their licences. */
function tagsFor({ value }, episode, [name, who, whose]) {
  const [username, other] = [`user${episode}-${who}`, `user${episode}-${1 - who}`];
  const ofUser = (select) => value(`${select} (SELECT id FROM users WHERE username = ?)`, username);
  const reference = `order${episode}-${whose}`;
  const ofLicense = (column) => value(`SELECT ${column} FROM licenses WHERE reference = ?`, reference);
  const own = {
    username: name === 'registeruser' ? `${username}b` : username,
    useremail: `${username}b@example.com`,
    newemail: `new-${username}@example.com`,
    newreference: username,
    licensereference: reference,
    password: PASSWORD,
    licensenumber: ofLicense('key'),
    deviceid: ofUser('SELECT id FROM devices WHERE user_id ='),
    activationcode: ofUser(`SELECT code FROM codes WHERE purpose = '${name}' AND used_at IS NULL AND user_id =`),
    tmppassword: name.includes('license')
      ? ofLicense('temporary_password')
      : ofUser('SELECT temporary_password FROM users WHERE id ='),
    userlist: other,
    inviteduser: other,
  };
  const examples = COMMANDS.get(name).tags.filter(
    (tag) => tag.example || (name === 'createlicense' && tag.name === 'licensereference' && !own.licensenumber),
  );
  return Object.fromEntries(examples.map(({ name, example }) => [name, own[name] ?? example]));
}

/** Keys are random, and times differ. A key's terms still tell the licences apart. */
function comparable({ data }) {
  const text = JSON.stringify(data);
  return JSON.parse(text.replace(/[A-Z]{4}(-\d{4}){3}/g, 'KEY').replace(/\d\d:\d\d:\d\d\.00|127\.0\.0\.1:\d+/g, ''));
}

slowTest('replies differ only by additions and by the listed corrections', { timeout: 900_000 }, async () => {
  const sides = [await start((await firstRelease()).executable), await start(EXECUTABLE)];
  const step = fc.tuple(fc.constantFrom(...NAMES), fc.nat(1), fc.nat(1));
  const episodes = await fc.sample(fc.array(step, { minLength: 8, maxLength: 8 }), {
    seed: 20_260_101,
    numRuns: EPISODES,
  });
  const [succeeded, unexplained] = [new Set(), []];
  const FIRST = { changepassword: 'sendpassword', confirmnewemail: 'changeemail', confirmuserdelete: 'deleteuser' };
  Object.assign(FIRST, {
    resendactivation: 'deactivateuser',
    activatelicense: 'deactivatelicense',
    confirmwipe: 'wipedevice',
  });
  Object.assign(FIRST, { setlicensepassword: 'resetlicensepassword', changelicensepassword: 'setlicensepassword' });
  Object.assign(FIRST, { getdefaultdepotdata: 'setdepotforuser', removedepotfromuser: 'setdepotforuser' });
  const withFirst = (name) => (name ? [...withFirst(FIRST[name]), [name, 0, 0]] : []);

  for (const [episode, random] of episodes.entries()) {
    const each = (...names) => [0, 1].flatMap((who) => names.map((name) => [name, who, who]));
    for (const { server } of sides) for (const who of [0, 1]) await server.register(`user${episode}-${who}`);
    const steps = [
      ...each('activateuser', 'createlicense', 'registerdevice', 'activateclient', 'assignlicensetoclient'),
      ...withFirst(NAMES[episode % NAMES.length]),
      ...random,
      ...each('getuserdata', 'getusedlicense', 'polldevice'),
    ];
    for (const [index, call] of steps.entries()) {
      const send = (side) => {
        const tags = tagsFor(side, episode, call);
        const provider = side.value('SELECT provider FROM users WHERE username = ?', tags.username ?? '');
        return (provider === 'ACME' && index % 2 === 0 ? side.acme : side.server).call(call[0], tags);
      };
      const [was, is] = (await Promise.all(sides.map(send))).map(comparable);
      if (!was.exception) succeeded.add(call[0]);
      try {
        expect(is).toMatchObject(was);
      } catch {
        const story = `${steps.slice(10, index + 1).join(' ')}: ${JSON.stringify(was)} → ${JSON.stringify(is)}`;
        if (!CORRECTIONS.some((pattern) => pattern.test(story))) unexplained.push(story);
        break;
      }
    }
  }
  expect(unexplained).toEqual([]);
  expect(NAMES.filter((name) => !succeeded.has(name))).toEqual([]);
});
