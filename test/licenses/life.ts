// Random lives of a few customers. It makes the calls and knows no rule: who has what, it learns from the replies.
// TDRS_LIVES sets how many, and TDRS_FIRST_LIFE the first seed.

import * as fc from 'fast-check';
import { expect, onTestFinished } from 'vitest';
import { runCall } from '../../src/api/call.ts';
import { writeRequest } from '../../src/client/client.ts';
import { loadConfig } from '../../src/config/load.ts';
import { dataTables } from '../../src/db/format.ts';
import { createDatabase, openDatabase } from '../../src/db/open.ts';
import { Refusal } from '../../src/registry/refusal.ts';
import { hashCheaply } from '../../src/registry/secrets/hashing.ts';
import { DAY, isoDay } from '../../src/runtime/time.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { hostOf } from '../support/host.ts';

const FIRST_LIFE = Number(process.env.TDRS_FIRST_LIFE ?? 1);
const STEPS_IN_A_LIFE = 50;
const START = Date.parse('2030-01-01T08:00:00Z');
const NAMES = ['ann', 'ben', 'cat'];

hashCheaply();

/** A server's rules on a real file, without HTTP in between. */
export function openWorld() {
  const webhooks = [{ url: 'http://127.0.0.1:9/', secret: 'whsec_bmV2ZXItc2VudA==' }];
  const config = loadConfig(writeConfig(temporaryFolder(), { settings: { API_SEND_EMAIL: false }, webhooks }));
  createDatabase(config);
  const host = hostOf(config, () => world.time);
  const db = openDatabase(host);
  db.connection.pragma('synchronous = OFF');
  onTestFinished(() => db[Symbol.asyncDispose]());
  const world = { ...host, db, time: START };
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
  world.time = START;
}

/** Much quicker than expect, which runs only to show a difference. */
export function same(actual, expected, what) {
  if (JSON.stringify(actual) !== JSON.stringify(expected)) expect(actual, what).toStrictEqual(expected);
}

class Life {
  users = [];
  /** Those that a reply has named, oldest first. */
  licenses = [];
  time = START;

  constructor(witness) {
    this.witness = witness;
  }

  /** Returns the reply, or nothing if the call is refused. */
  async call({ provider }, command, tags) {
    const reply = await this.witness.call([provider, command, tags]);
    return reply.refused ? undefined : reply;
  }

  about = (user, command, tags) => this.call(user, command, { username: user.username, ...tags });
  change = (license, command, tags) => this.call(license, command, { licensenumber: license.key, ...tags });
  inDays = (days) => isoDay(this.time + days * DAY);

  remember(key, owner) {
    if (!this.licenses.some((known) => known.key === key))
      this.licenses.push({ key, provider: key.slice(0, 4), owner });
  }

  async register(username) {
    const user = { username, provider: 'TDRS', devices: [] };
    this.users.push(user);
    await this.about(user, 'registeruser', { useremail: `${username}@example.com`, password: 'correct-horse' });
  }

  async buy(owner, n, provider = owner.provider) {
    const reply = await this.call({ provider }, owner ? 'createlicense' : 'createlicensewithoutuser', {
      username: owner?.username,
      productname: 'client',
      type: ['monthly', 'yearly', 'permanent'][n % 3],
      limit: 1 + ((n % 7) % 3),
      featurevalue: [8, 4, 11, 1][n % 4],
      validuntil: n % 5 === 0 ? undefined : this.inDays(n % 45),
    });
    if (reply) this.remember(reply.licensedata.number, owner);
  }

  look(user, n) {
    const command = ['getuserdata', 'getlicensedata', 'getusedlicense', 'searchuser'][n % 4];
    return this.about(user, command, { showdevice: true });
  }
}

const STEPS = {
  buy: (life, { user, n }) => life.buy(user, n),
  buyForNobody: (life, { user, n }) => life.buy(undefined, n, user.provider),
  look: (life, { user, n }) => life.look(user, n),
  async findDefault(life, { user }) {
    const reply = await life.about(user, 'getdefaultlicense');
    if (reply) life.remember(reply.licensedata.license[0].number, user);
  },
  wait(life, { n }) {
    const time = [1, 3, 8, 25][n % 4] * DAY;
    life.time += time;
    return life.witness.wait(time);
  },
  renew: (life, { license, n }) =>
    life.change(license, 'setlicensevaliduntil', { validuntil: n % 9 === 0 ? 'remove' : life.inDays((n % 50) - 3) }),
  cancel: (life, { license }) =>
    life.change(license, 'cancellicense', { decreaselimit: 0, username: license.owner?.username }),
  resume: (life, { license }) => life.change(license, 'activatelicense'),
  grow: (life, { license }) => life.change(license, 'upgradelicense', { limit: 1, username: license.owner?.username }),
  shrink: (life, { license, flag }) =>
    life.change(license, 'downgradelicense', { decreaselimit: 1, forcedecrease: flag }),
  delete: (life, { license }) => life.change(license, 'deletelicense'),
  async transfer(life, { user, license }) {
    if (await life.change(license, 'removeuserfromlicense')) license.owner = undefined;
    if (license.provider !== user.provider) return;
    if (await life.change(license, 'assignusertolicense', { username: user.username })) license.owner = user;
  },
  async addDevice(life, { user }) {
    const reply = await life.about(user, 'registerdevice');
    if (reply) user.devices.push(reply.deviceid);
  },
  async loseDevice(life, { user, n, flag }) {
    const [deviceid] = user.devices.splice(n % user.devices.length, 1);
    if (!deviceid) return;
    if (flag) await life.about(user, 'wipedevice', { deviceid });
    await life.about(user, flag ? 'confirmwipe' : 'removedevice', { deviceid });
  },
  assign(life, { user, license, n, flag }) {
    const devicelist = flag ? user.devices.slice(0, 1).join() : '';
    return life.about(user, 'assignlicensetoclient', { licensenumber: license.key, devicelist, reserve: n % 3 === 0 });
  },
  withdraw: (life, { user, license }) => life.about(user, 'removelicense', { licensenumber: license.key }),
  changeDefault: (life, { user, flag }) =>
    life.about(user, flag ? 'upgradedefaultlicense' : 'downgradedefaultlicense', { featurevalue: 8 }),
  async move(life, { user, n }) {
    const distributor = user.provider === 'TDRS' ? 'ACME' : 'TDRS';
    const tags = { username: user.username, distributor, switchlicense: n % 3 === 0 };
    if (await life.call({ provider: 'TDRS' }, 'setdistributor', tags)) user.provider = distributor;
  },
  lockOut: (life, { user, n }) => life.about(user, n % 3 === 0 ? 'disableuser' : 'enableuser'),
  async leave(life, { user, flag }) {
    await life.about(user, 'removeuser', { deletelicense: flag });
    life.users = life.users.filter((other) => other !== user);
    for (const license of life.licenses) if (license.owner === user) license.owner = undefined;
    await life.register(user.username);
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

/**
 * The witness runs each `call`, lets time pass in `wait`, and makes a licence everyone's default in `share`.
 * It may also have an `afterStep` and an `atEnd`.
 */
async function live(seed, witness) {
  const life = new Life(witness);
  await life.buy(undefined, seed, 'TDRS');
  if (seed % 3 === 0) witness.share(life.licenses[0].key);
  for (const name of NAMES) await life.register(name);
  for (const [name, who, which, n, flag] of await fc.sample(step, { seed, numRuns: STEPS_IN_A_LIFE, unbiased: true })) {
    const license = life.licenses.at(-1 - (which % Math.min(life.licenses.length, 4)));
    await STEPS[name](life, { user: life.users[who], license, n, flag });
    await witness.afterStep?.(n, flag);
  }
  for (const user of life.users) for (const n of [0, 2, 3]) await life.look(user, n);
  await witness.atEnd?.();
}

/** Each life begins in empty worlds, with a new witness. `witnessFor` is told the life's CreateDefaultLicense. */
export async function liveAll(count, worlds, witnessFor) {
  for (let seed = FIRST_LIFE; seed < FIRST_LIFE + count; seed++) {
    const createsDefaults = seed % 2 === 0;
    for (const world of worlds) await empty(world, createsDefaults);
    await live(seed, witnessFor(createsDefaults)).catch((error) => {
      error.message = `Life ${seed}: ${error.message}`;
      throw error;
    });
  }
}
