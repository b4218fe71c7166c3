// Random lives of a few customers. It makes the calls and knows no rule: who has what, it learns from the replies.
// TDRS_LIVES sets how many, and TDRS_FIRST_LIFE the first seed.

import * as fc from 'fast-check';
import { expect } from 'vitest';
import { DAY, isoDay } from '../../src/runtime/time.ts';

const FIRST_LIFE = Number(process.env.TDRS_FIRST_LIFE ?? 1);
const STEPS_IN_A_LIFE = 50;
const NAMES = ['ann', 'ben', 'cat'];
/** The codes that each provider has in turn. */
const CODES = [
  ['TDRS', 'TWO2', 'TRI3'],
  ['ACME', 'ALT2', 'AGA3'],
];

/** Whose licence it is, whatever their code was when it was made. */
export const placeOf = (key) => Number(key.startsWith('A'));

/** Much quicker than expect, which runs only to show a difference. */
export function same(actual, expected, what) {
  if (JSON.stringify(actual) !== JSON.stringify(expected)) expect(actual, what).toStrictEqual(expected);
}

class Life {
  users = [];
  /** Those that a reply or a file has named, oldest first. */
  licenses = [];
  imports = 0;

  constructor(witness, createsDefaults) {
    this.witness = witness;
    this.providers = CODES.map(([code]) => ({ code, CreateDefaultLicense: createsDefaults, DEFAULT_FREE_FEATURE: 3 }));
  }

  call = (place, command, tags) => this.witness.call([place, command, tags]);
  about = (user, command, tags) => this.call(user.place, command, { username: user.username, ...tags });
  change = ({ key }, command, tags) => this.call(placeOf(key), command, { licensenumber: key, ...tags });
  inDays = (days) => isoDay(this.witness.time + days * DAY);
  nextImportedKey = (place) => `${CODES[place][0][0]}OLD-0000-0000-${1000 + this.imports}`;

  remember(key, owner) {
    if (!this.licenses.some((known) => known.key === key)) this.licenses.push({ key, owner });
  }

  changed(place, settings) {
    this.providers = this.providers.with(place, { ...this.providers[place], ...settings });
    return this.providers;
  }

  set = (place, settings) => this.witness.configure(this.changed(place, settings));

  async register(username, isImported) {
    const user = { username, place: 0, devices: [] };
    const useremail = `${username}@example.com`;
    this.users.push(user);
    if (isImported) await this.witness.import(0, { UserName: username, Email: useremail, Status: 'activated' });
    else await this.about(user, 'registeruser', { useremail, password: 'correct-horse' });
  }

  termsFor(n) {
    return {
      type: ['monthly', 'yearly', 'permanent'][n % 3],
      limit: 1 + ((n % 7) % 3),
      featurevalue: [8, 4, 11, 1][n % 4],
      validuntil: n % 5 === 0 ? undefined : this.inDays(n % 45),
    };
  }

  async buy(owner, n, place = owner.place) {
    const tags = { username: owner?.username, productname: 'client', ...this.termsFor(n) };
    const reply = await this.call(place, owner ? 'createlicense' : 'createlicensewithoutuser', tags);
    if (reply) this.remember(reply.licensedata.number, owner);
  }

  look(user, n) {
    const command = ['getuserdata', 'getlicensedata', 'getusedlicense', 'searchuser'][n % 4];
    return this.about(user, command, { showdevice: true });
  }
}

const STEPS = {
  buy: (life, { user, n }) => life.buy(user, n),
  buyForNobody: (life, { user, n }) => life.buy(undefined, n, user.place),
  look: (life, { user, n }) => life.look(user, n),
  async findDefault(life, { user }) {
    const reply = await life.about(user, 'getdefaultlicense');
    if (reply) life.remember(reply.licensedata.license[0].number, user);
  },
  wait: (life, { n }) => life.witness.wait([1, 3, 8, 25][n % 4] * DAY),
  renew: (life, { license, n }) =>
    life.change(license, 'setlicensevaliduntil', { validuntil: n % 9 === 0 ? 'remove' : life.inDays((n % 50) - 10) }),
  cancel: (life, { license }) =>
    life.change(license, 'cancellicense', { decreaselimit: 0, username: license.owner?.username }),
  resume: (life, { license }) => life.change(license, 'activatelicense'),
  grow: (life, { license }) => life.change(license, 'upgradelicense', { limit: 1, username: license.owner?.username }),
  shrink: (life, { license, flag }) =>
    life.change(license, 'downgradelicense', { decreaselimit: 1, forcedecrease: flag }),
  changeFeatures: (life, { license, n, flag }) =>
    life.change(license, flag ? 'upgradelicense' : 'downgradelicense', { featurevalue: [8, 4][n % 2] }),
  delete: (life, { license }) => life.change(license, 'deletelicense'),
  async transfer(life, { user, license }) {
    if (await life.change(license, 'removeuserfromlicense')) license.owner = undefined;
    if (placeOf(license.key) !== user.place) return;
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
    const devicelist = flag
      ? user.devices
          .slice(-(n % 2))
          .slice(0, 1)
          .join()
      : '';
    return life.about(user, 'assignlicensetoclient', { licensenumber: license.key, devicelist, reserve: n % 3 === 0 });
  },
  withdraw: (life, { user, license }) => life.about(user, 'removelicense', { licensenumber: license.key }),
  changeDefault: (life, { user, flag }) =>
    life.about(user, flag ? 'upgradedefaultlicense' : 'downgradedefaultlicense', { featurevalue: 8 }),
  async move(life, { user, n }) {
    const place = 1 - user.place;
    const tags = { username: user.username, distributor: life.providers[place].code, switchlicense: n % 3 === 0 };
    if (await life.call(0, 'setdistributor', tags)) user.place = place;
  },
  lockOut: (life, { user, n }) => life.about(user, n % 3 === 0 ? 'disableuser' : 'enableuser'),
  async leave(life, { user, n, flag }) {
    await life.about(user, 'removeuser', { deletelicense: flag });
    life.users = life.users.filter((other) => other !== user);
    for (const license of life.licenses) if (license.owner === user) license.owner = undefined;
    await life.register(user.username, n % 2 === 0);
  },
  async import(life, { user, n, flag }) {
    const { type, limit, featurevalue, validuntil } = life.termsFor(n);
    const owner = n % 11 < 8 ? user : undefined;
    const holders = life.users.filter(({ place }) => place === user.place).slice(0, flag ? limit : 0);
    const row = {
      Key: life.nextImportedKey(user.place),
      Owner: owner?.username,
      Default: owner && [true, false, undefined][(n % 13) % 3],
      Seats: holders.map(({ username }) => username).join(),
      ...{ Type: type, Limit: limit, Features: featurevalue },
      ValidUntil: n % 17 < 4 ? life.inDays(-5) : validuntil,
    };
    life.imports++;
    if (await life.witness.import(user.place, row)) life.remember(row.Key, owner);
  },
  rename(life, { user: { place }, n }) {
    const from = life.providers[place].code;
    const code = CODES[place].filter((other) => other !== from)[n % 2];
    return life.witness.rename(place, from, life.changed(place, { code }));
  },
  /** Another licence, one that is still to be imported, or none. */
  share(life, { license, n }) {
    const place = placeOf(license.key);
    const keys = [license.key, license.key, license.key, life.nextImportedKey(place), undefined];
    return life.set(place, { DEFAULT_LICENSEKEY: keys[n % 5] });
  },
  changeSettings: (life, { user, n, flag }) =>
    life.set(user.place, { DEFAULT_FREE_FEATURE: [1, 2, 3][n % 3], CreateDefaultLicense: flag }),
};

const FREQUENT = 'assign assign assign addDevice addDevice addDevice loseDevice buy wait renew import'.split(' ');

/**
 * The witness is a world, or stands before one. It may also have an `afterStep` and an `atEnd`. The steps named in
 * `without` are left out.
 */
async function live(seed, witness, without) {
  const life = new Life(witness, seed % 2 === 0);
  await witness.begin(life.providers);
  await life.buy(undefined, seed, 0);
  if (seed % 3 === 0) await life.set(0, { DEFAULT_LICENSEKEY: life.licenses[0].key });
  for (const name of NAMES) await life.register(name);
  const names = fc.constantFrom(...Object.keys(STEPS), ...FREQUENT);
  const step = fc.tuple(names, fc.nat(2), fc.nat(999), fc.nat(9999), fc.boolean());
  for (const [name, who, which, n, flag] of await fc.sample(step, { seed, numRuns: STEPS_IN_A_LIFE, unbiased: true })) {
    if (without.includes(name)) continue;
    const license = life.licenses.at(-1 - (which % Math.min(life.licenses.length, 4)));
    await STEPS[name](life, { user: life.users[who], license, n, flag });
    await witness.afterStep?.(n, flag);
  }
  for (const user of life.users) for (const n of [0, 2, 3]) await life.look(user, n);
  await witness.atEnd?.();
}

/** Each life has a new witness. */
export async function liveAll(count, newWitness, without = []) {
  for (let seed = FIRST_LIFE; seed < FIRST_LIFE + count; seed++) {
    await live(seed, newWitness(), without).catch((error) => {
      error.message = `Life ${seed}: ${error.message}`;
      throw error;
    });
  }
}
