// Random lives of a few customers, each lived twice: once quietly, and once with reads and retries after every step.
// TDRS_LIVES sets how many, and TDRS_FIRST_LIFE the first seed.
import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { runCall } from '../../src/api/call.ts';
import { writeRequest } from '../../src/client/client.ts';
import { loadConfig } from '../../src/config/load.ts';
import { dataTables } from '../../src/db/format.ts';
import { createDatabase, openDatabase } from '../../src/db/open.ts';
import { raiseExpiryEvents } from '../../src/registry/licenses/expiry.ts';
import { Refusal } from '../../src/registry/refusal.ts';
import { hashCheaply } from '../../src/registry/secrets/hashing.ts';
import { DAY, isoDay } from '../../src/runtime/time.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { Model } from './model.ts';

const LIVES = Number(process.env.TDRS_LIVES ?? 48);
const FIRST_LIFE = Number(process.env.TDRS_FIRST_LIFE ?? 1);
const STEPS_IN_A_LIFE = 50;
const START = Date.parse('2030-01-01T08:00:00Z');
const NAMES = ['ann', 'ben', 'cat'];

hashCheaply();

/** A server's rules on a real file, without HTTP in between. */
function openWorld() {
  const webhooks = [{ url: 'http://127.0.0.1:9/', secret: 'whsec_bmV2ZXItc2VudA==' }];
  const config = loadConfig(writeConfig(temporaryFolder(), { settings: { API_SEND_EMAIL: false }, webhooks }));
  createDatabase(config);
  const db = openDatabase(config);
  db.connection.pragma('synchronous = OFF');
  onTestFinished(() => db.close());
  const world = { db, config, time: START, now: () => world.time };
  world.call = ([code, command, tags]) => {
    const body = Buffer.from(writeRequest(command, tags));
    return Promise.try(() => runCall(world, { address: code }, { provider: config.providers.get(code) }, body)).catch(
      (error) => (error instanceof Refusal ? { refused: error.reason } : Promise.reject(error)),
    );
  };
  return world;
}

async function empty(world, createsDefaults) {
  const { db, config } = world;
  world.tables ??= [...dataTables(db.connection), 'sqlite_sequence'];
  await db.write(() => {
    db.connection.pragma('defer_foreign_keys = ON');
    for (const table of world.tables) db.run(`DELETE FROM ${table}`);
  });
  for (const provider of config.providers.values())
    Object.assign(provider, { CreateDefaultLicense: createsDefaults, DEFAULT_LICENSEKEY: undefined });
  Object.assign(world, { time: START, keys: new Map(), replies: [], retries: [] });
}

class Life {
  deviceId = 0;
  calls = 0;

  constructor(quiet, busy, createsDefaults) {
    Object.assign(this, { worlds: [quiet, busy], busy, model: new Model(createsDefaults) });
  }

  /** One call in both worlds. A licence among the tags stands for its key there. */
  async call(provider, command, { license, ...tags }, succeeds) {
    this.model.settle();
    const idempotencykey = `call-${++this.calls}`;
    for (const world of this.worlds) {
      const request = [provider, command, { ...tags, licensenumber: world.keys.get(license), idempotencykey }];
      world.time++;
      const reply = await world.call(request);
      world.replies.push([command, reply]);
      if (succeeds === undefined) continue;
      if (Boolean(reply.refused) === succeeds) expect.fail(`${JSON.stringify([request, reply])}: expected ${succeeds}`);
      if (succeeds) world.retries.push({ request, reply, at: world.time });
    }
  }

  remember(license, keyIn) {
    for (const world of this.worlds) world.keys.set(license, keyIn(world.replies.at(-1)[1].licensedata));
  }

  dateOf = (day) => (day === undefined ? undefined : isoDay(START + day * DAY));

  async register(username) {
    this.model.users.push({ username, provider: 'TDRS', devices: new Map() });
    await this.call(
      'TDRS',
      'registeruser',
      { username, useremail: `${username}@example.com`, password: 'correct-horse' },
      true,
    );
  }

  async buy(user, n, provider = user.provider) {
    const terms = {
      type: ['monthly', 'yearly', 'permanent'][n % 3],
      features: [8, 4, 11, 1][n % 4],
      limit: 1 + ((n % 7) % 3),
      lastDay: n % 5 === 0 ? undefined : this.model.today + (n % 45),
    };
    const { type, limit, features: featurevalue, lastDay } = terms;
    const tags = {
      username: user?.username,
      productname: 'client',
      type,
      limit,
      featurevalue,
      validuntil: this.dateOf(lastDay),
    };
    const succeeds = this.model.buy({ ...terms, provider }, user);
    const license = this.model.licenses.at(-1);
    await this.call(provider, user ? 'createlicense' : 'createlicensewithoutuser', tags, succeeds);
    if (succeeds) this.remember(license, ({ number }) => number);
    return license;
  }

  /** A change that any licence takes that is not deleted, if `allowed`. */
  change(license, command, tags, changes, allowed = true) {
    const succeeds = allowed && license.status !== 'deleted';
    if (succeeds) Object.assign(license, changes);
    return this.call(license.provider, command, { license, ...tags }, succeeds);
  }

  async look(user, n) {
    const command = ['getuserdata', 'getlicensedata', 'getusedlicense', 'searchuser'][n % 4];
    await this.call(user.provider, command, { username: user.username, showdevice: true });
  }

  /** In the busy world only: every read there is, held to the model, and a repeat of two earlier calls. */
  async pry(n) {
    const { busy, model } = this;
    for (const user of model.users) {
      const ask = (command, tags) => busy.call([user.provider, command, { username: user.username, ...tags }]);
      const [found] = (await ask('searchuser', { showdevice: true })).userlist.user;
      const features = found.devicelist.device.filter(({ status }) => status !== 'wiped').map(({ feature }) => feature);
      same(
        features,
        [...user.devices.keys()].map((device) => model.featuresOf(user, device)),
        `${user.username}'s devices`,
      );
      const shown = (await ask('getdefaultlicense')).licensedata?.license[0];
      const expected = model.defaultOf(user);
      same([shown?.featurevalue, shown?.status], [expected?.features, expected?.status], `${user.username}'s default`);
      await ask(['getuserdata', 'getlicensedata', 'getusedlicense'][n % 3]);
    }
    for (const [license, licensenumber] of busy.keys) {
      const [shown] = (await busy.call([license.provider, 'getusedlicense', { licensenumber }])).licensedata.license;
      const names = model.holders(license).map(({ username }) => username);
      same(
        [shown.used, shown.limit, shown.userlist, shown.used <= shown.limit],
        [names.length, license.limit, names.join(), true],
        'seats',
      );
    }
    const recent = busy.retries.filter(({ at }) => busy.time - at < 7 * DAY);
    for (const { request, reply } of recent.length > 0 ? [recent.at(-1), recent[n % recent.length]] : [])
      same(await busy.call(request), reply, `a retry of ${request[1]}`);
  }
}

/** Much quicker than expect, which runs only to show a difference. */
function same(actual, expected, what) {
  if (JSON.stringify(actual) !== JSON.stringify(expected)) expect(actual, what).toStrictEqual(expected);
}

const STEPS = {
  buy: (life, { user, n }) => life.buy(user, n),
  buyForNobody: (life, { user, n }) => life.buy(undefined, n, user.provider),
  look: (life, { user, n }) => life.look(user, n),
  async findDefault(life, { user }) {
    await life.call(user.provider, 'getdefaultlicense', { username: user.username });
    const license = life.model.defaultOf(user);
    if (license) life.remember(license, (data) => data.license[0].number);
  },
  async wait(life, { n }) {
    const days = [1, 3, 8, 25][n % 4];
    life.model.today += days;
    for (const world of life.worlds) world.time += days * DAY;
  },
  renew(life, { license, n }) {
    const lastDay = n % 9 === 0 ? undefined : life.model.today + (n % 50) - 3;
    return life.change(license, 'setlicensevaliduntil', { validuntil: life.dateOf(lastDay) ?? 'remove' }, { lastDay });
  },
  cancel: (life, { license }) =>
    life.change(
      license,
      'cancellicense',
      { decreaselimit: 0, username: license.owner?.username },
      { status: 'disabled' },
    ),
  resume: (life, { license }) =>
    life.change(license, 'activatelicense', {}, { status: 'enabled' }, license.status === 'disabled'),
  grow(life, { license }) {
    const tags = { limit: 1, username: license.owner?.username };
    return life.change(license, 'upgradelicense', tags, { limit: license.limit + 1 }, license.status === 'enabled');
  },
  shrink: (life, { license, flag }) =>
    life.call(
      license.provider,
      'downgradelicense',
      { license, decreaselimit: 1, forcedecrease: flag },
      life.model.shrink(license, flag),
    ),
  delete: (life, { license }) => life.call(license.provider, 'deletelicense', { license }, life.model.delete(license)),
  async transfer(life, { user, license }) {
    license.seats = license.seats.filter((seat) => seat.user !== license.owner || seat.kind !== 'vacated');
    await life.change(license, 'removeuserfromlicense', {}, { owner: undefined, defaultOf: undefined });
    if (license.provider !== user.provider) return;
    const changes = { owner: user, defaultOf: life.model.defaultOf(user) ? undefined : user };
    await life.change(license, 'assignusertolicense', { username: user.username }, changes, !user.disabled);
  },
  async addDevice(life, { user }) {
    const succeeds = life.model.addDevice(user, life.deviceId + 1);
    if (succeeds) life.deviceId++;
    await life.call(user.provider, 'registerdevice', { username: user.username }, succeeds);
  },
  async loseDevice(life, { user, n, flag }) {
    const deviceid = [...user.devices.keys()][n % user.devices.size];
    if (!deviceid) return;
    const tags = { username: user.username, deviceid };
    if (flag) await life.call(user.provider, 'wipedevice', tags, true);
    life.model.put(user, [deviceid], undefined, 'vacated');
    await life.call(user.provider, flag ? 'confirmwipe' : 'removedevice', tags, true);
  },
  assign(life, { user, license, n, flag }) {
    const devices = [...user.devices.keys()].slice(0, flag ? 1 : undefined);
    const tags = { username: user.username, license, devicelist: flag ? devices.join() : '', reserve: n % 3 === 0 };
    return life.call(
      user.provider,
      'assignlicensetoclient',
      tags,
      life.model.assign(user, license, devices, tags.reserve),
    );
  },
  withdraw: (life, { user, license }) =>
    life.call(user.provider, 'removelicense', { username: user.username, license }, life.model.withdraw(user, license)),
  changeDefault(life, { user, flag }) {
    const succeeds = flag ? life.model.changeDefault(user, 8, 0) : life.model.changeDefault(user, 0, 8);
    const command = flag ? 'upgradedefaultlicense' : 'downgradedefaultlicense';
    return life.call(user.provider, command, { username: user.username, featurevalue: 8 }, succeeds);
  },
  move(life, { user, n }) {
    const tags = {
      username: user.username,
      distributor: user.provider === 'TDRS' ? 'ACME' : 'TDRS',
      switchlicense: n % 3 === 0,
    };
    return life.call('TDRS', 'setdistributor', tags, life.model.move(user, tags.distributor, tags.switchlicense));
  },
  lockOut(life, { user, n }) {
    user.disabled = n % 3 === 0;
    return life.call(user.provider, user.disabled ? 'disableuser' : 'enableuser', { username: user.username }, true);
  },
  async leave(life, { user, flag }) {
    const { username } = user;
    // Their stored replies go with them.
    life.busy.retries = life.busy.retries.filter(({ request }) => request[2].username !== username);
    await life.call(user.provider, 'removeuser', { username, deletelicense: flag }, life.model.remove(user, flag));
    await life.register(username);
  },
};

const FREQUENT = ['assign', 'assign', 'assign', 'addDevice', 'addDevice', 'loseDevice', 'buy', 'wait', 'renew'];
const step = fc.tuple(
  fc.constantFrom(...Object.keys(STEPS), ...FREQUENT),
  fc.nat(2),
  fc.nat(999),
  fc.nat(9999),
  fc.boolean(),
);

/** What a shop knows that has only listened. */
function licensesByWebhooks({ db }) {
  const licenses = new Map();
  for (const { body } of db.all("SELECT body FROM outbox WHERE kind = 'webhook' ORDER BY id")) {
    const { type, data } = JSON.parse(body);
    if (type === 'license.created')
      licenses.set(data.license, { status: 'enabled', ownerid: data.user?.id ?? null, used: 0, stages: [] });
    const license = licenses.get(data.license);
    if (type === 'license.created' || type === 'license.changed') {
      Object.assign(license, data.details);
      // Reminders start again with each last day, but none expires twice.
      license.stages = license.stages.filter(([day, stage]) => stage < 0 || day === license.validuntil);
    } else if (type.startsWith('license.expir')) {
      const stage = data.details.days ?? -1;
      same(
        [
          data.details.validuntil,
          license.stages.every(([day, earlier]) => day !== license.validuntil || earlier > stage),
        ],
        [license.validuntil, true],
        type,
      );
      license.stages.push([license.validuntil, stage]);
    } else if (license) license.used += { 'license.seat_taken': 1, 'license.seat_freed': -1 }[type] ?? 0;
  }
  return [...licenses].map(([key, { status, features, limit, used, validuntil, ownerid, isdefault, stages }]) => {
    return [
      key,
      status,
      features,
      limit,
      used,
      validuntil,
      ownerid,
      isdefault,
      Number(status === 'enabled' && stages.some(([day, stage]) => day === validuntil && stage < 0)),
    ];
  });
}

function licensesAsStored({ db, time }) {
  const sql = `SELECT key, status, features, seat_limit, used, valid_until, owner_id, is_default,
    status = 'enabled' AND coalesce(valid_until < ?, 0) AS has_expired FROM licenses ORDER BY id`;
  return db.all(sql, isoDay(time)).map(Object.values);
}

/** Keys are random, so each becomes the number of its first appearance. */
function repliesOf({ replies }) {
  const keys = [];
  const numberOf = (key) => (keys.includes(key) ? keys.indexOf(key) : keys.push(key) - 1);
  return JSON.parse(JSON.stringify(replies).replace(/[A-Z]{4}(-\d{4}){3}/g, numberOf));
}

async function live(quiet, busy, seed) {
  const life = new Life(quiet, busy, seed % 2 === 0);
  for (const world of life.worlds) await empty(world, seed % 2 === 0);
  const first = await life.buy(undefined, seed, 'TDRS');
  if (seed % 3 === 0) {
    life.model.shared = first;
    for (const world of life.worlds) world.config.defaultProvider.DEFAULT_LICENSEKEY = world.keys.get(first);
  }
  for (const name of NAMES) await life.register(name);
  for (const [name, who, which, n, flag] of await fc.sample(step, { seed, numRuns: STEPS_IN_A_LIFE, unbiased: true })) {
    const known = [...quiet.keys.keys()];
    const license = known.at(-1 - (which % Math.min(known.length, 4)));
    await STEPS[name](life, { user: life.model.users[who], license, n, flag });
    // The quiet server is often down when something falls due.
    for (const world of flag ? life.worlds : [busy]) await raiseExpiryEvents(world);
    await life.pry(n);
  }
  for (const user of life.model.users) for (const n of [0, 2, 3]) await life.look(user, n);
  same(repliesOf(busy), repliesOf(quiet), 'the replies');
  for (const world of life.worlds) {
    await raiseExpiryEvents(world);
    same(licensesByWebhooks(world), licensesAsStored(world), 'what the webhooks tell');
  }
}

test(`${LIVES} lives agree with the model, whoever looks or retries`, { timeout: 60_000 + LIVES * 2000 }, async () => {
  const [quiet, busy] = [openWorld(), openWorld()];
  for (let seed = FIRST_LIFE; seed < FIRST_LIFE + LIVES; seed++) {
    await live(quiet, busy, seed).catch((error) => {
      error.message = `Life ${seed}: ${error.message}`;
      throw error;
    });
  }
});
