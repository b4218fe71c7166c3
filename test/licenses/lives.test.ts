// Each life is lived twice: once quietly, and once with reads and retries after every step.
import { expect, test } from 'vitest';
import { raiseExpiryEvents } from '../../src/registry/licenses/expiry.ts';
import { DAY, isoDay } from '../../src/runtime/time.ts';
import { liveAll, openWorld, same } from './life.ts';
import { Model } from './model.ts';

const LIVES = Number(process.env.TDRS_LIVES ?? 48);

/** A change that any licence takes that is not deleted, if `allowed`. */
function change(license, changes, allowed = true) {
  return allowed && license.status !== 'deleted' && Boolean(Object.assign(license, changes));
}

const buy = (model, { user, provider, type, limit, featurevalue, validuntil }) =>
  model.buy({ provider, type, limit, features: featurevalue, lastDay: validuntil }, user);

function loseDevice(model, { user, deviceid }) {
  model.put(user, [deviceid], undefined, 'vacated');
  return true;
}

function lockOut(user, disabled) {
  user.disabled = disabled;
  return true;
}

/** What each command does to the model. It returns whether the call must succeed. */
const EFFECTS = {
  registeruser: (model, { username, provider }) => model.users.push({ username, provider, devices: new Map() }) > 0,
  createlicense: buy,
  createlicensewithoutuser: buy,
  setlicensevaliduntil: (_, { license, validuntil }) =>
    change(license, { lastDay: validuntil === 'remove' ? undefined : validuntil }),
  cancellicense: (_, { license }) => change(license, { status: 'disabled' }),
  activatelicense: (_, { license }) => change(license, { status: 'enabled' }, license.status === 'disabled'),
  upgradelicense: (_, { license, limit }) =>
    change(license, { limit: license.limit + limit }, license.status === 'enabled'),
  downgradelicense: (model, { license, forcedecrease }) => model.shrink(license, forcedecrease),
  deletelicense: (model, { license }) => model.delete(license),
  removeuserfromlicense(_, { license }) {
    const seats = license.seats.filter((seat) => seat.user !== license.owner || seat.kind !== 'vacated');
    return change(license, { seats, owner: undefined, defaultOf: undefined });
  },
  assignusertolicense: (model, { user, license }) =>
    change(license, { owner: user, defaultOf: model.defaultOf(user) ? undefined : user }, !user.disabled),
  registerdevice: (model, { user }) => model.addDevice(user),
  wipedevice: () => true,
  confirmwipe: loseDevice,
  removedevice: loseDevice,
  assignlicensetoclient: (model, { user, license, devicelist, reserve }) =>
    model.assign(user, license, devicelist ? [Number(devicelist)] : [...user.devices.keys()], reserve),
  removelicense: (model, { user, license }) => model.withdraw(user, license),
  upgradedefaultlicense: (model, { user, featurevalue }) => model.changeDefault(user, featurevalue, 0),
  downgradedefaultlicense: (model, { user, featurevalue }) => model.changeDefault(user, 0, featurevalue),
  setdistributor: (model, { user, distributor, switchlicense }) => model.move(user, distributor, switchlicense),
  disableuser: (_, { user }) => lockOut(user, true),
  enableuser: (_, { user }) => lockOut(user, false),
  removeuser: (model, { user, deletelicense }) => model.remove(user, deletelicense),
};

class Twins {
  /** By a licence's key in the quiet world: the model's licence, and its key in the busy world. */
  licenses = new Map();
  busyKeys = new Map();
  replies = { quiet: [], busy: [] };
  retries = [];

  constructor(quiet, busy, createsDefaults) {
    Object.assign(this, { quiet, busy, model: new Model(createsDefaults, isoDay(quiet.time)) });
  }

  /** One call to the model and to both worlds. */
  async call([provider, command, tags]) {
    const { model } = this;
    const user = model.users.find(({ username }) => username === tags.username);
    const succeeds = EFFECTS[command]?.(model, {
      ...tags,
      provider,
      user,
      license: this.licenses.get(tags.licensenumber),
    });
    const newest = model.licenses.at(-1);
    model.settle();
    // Their stored replies go with them.
    if (command === 'removeuser')
      this.retries = this.retries.filter(({ request }) => request[2].username !== tags.username);

    const idempotencykey = `call-${this.replies.quiet.length}`;
    const send = async (name, licensenumber) => {
      const request = [provider, command, { ...tags, licensenumber, idempotencykey }];
      const at = ++this[name].time;
      const reply = await this[name].call(request);
      this.replies[name].push([command, reply]);
      if (Boolean(reply.refused) === succeeds) expect.fail(`${JSON.stringify([request, reply])}: expected ${succeeds}`);
      if (succeeds && name === 'busy') this.retries.push({ request, reply, at });
      return reply;
    };
    const replies = [
      await send('quiet', tags.licensenumber),
      await send('busy', this.busyKeys.get(tags.licensenumber)),
    ];
    if (succeeds && command.startsWith('createlicense')) this.remember(newest, replies, ({ number }) => number);
    if (command === 'getdefaultlicense' && model.defaultOf(user))
      this.remember(model.defaultOf(user), replies, ({ license }) => license[0].number);
    return replies[0];
  }

  remember(license, replies, keyIn) {
    const [key, busyKey] = replies.map(({ licensedata }) => keyIn(licensedata));
    this.licenses.set(key, license);
    this.busyKeys.set(key, busyKey);
  }

  wait(time) {
    for (const world of [this.quiet, this.busy]) world.time += time;
    this.model.today = isoDay(this.quiet.time);
  }

  share(key) {
    this.model.shared = this.licenses.get(key);
    this.quiet.config.defaultProvider.DEFAULT_LICENSEKEY = key;
    this.busy.config.defaultProvider.DEFAULT_LICENSEKEY = this.busyKeys.get(key);
  }

  async afterStep(n, flag) {
    // The quiet server is often down when something falls due.
    for (const world of flag ? [this.quiet, this.busy] : [this.busy]) await raiseExpiryEvents(world);
    await this.pry(n);
  }

  async atEnd() {
    same(withoutKeys(this.replies.busy), withoutKeys(this.replies.quiet), 'the replies');
    for (const world of [this.quiet, this.busy]) {
      await raiseExpiryEvents(world);
      same(licensesByWebhooks(world), licensesAsStored(world), 'what the webhooks tell');
    }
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
    for (const [key, licensenumber] of this.busyKeys) {
      const license = this.licenses.get(key);
      const [shown] = (await busy.call([license.provider, 'getusedlicense', { licensenumber }])).licensedata.license;
      const names = model.holders(license).map(({ username }) => username);
      same(
        [shown.used, shown.limit, shown.userlist, shown.used <= shown.limit],
        [names.length, license.limit, names.join(), true],
        'seats',
      );
    }
    const recent = this.retries.filter(({ at }) => busy.time - at < 7 * DAY);
    for (const { request, reply } of recent.length > 0 ? [recent.at(-1), recent[n % recent.length]] : [])
      same(await busy.call(request), reply, `a retry of ${request[1]}`);
  }
}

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
function withoutKeys(replies) {
  const keys = [];
  const numberOf = (key) => (keys.includes(key) ? keys.indexOf(key) : keys.push(key) - 1);
  return JSON.parse(JSON.stringify(replies).replace(/[A-Z]{4}(-\d{4}){3}/g, numberOf));
}

test(`${LIVES} lives agree with the model, whoever looks or retries`, { timeout: 60_000 + LIVES * 2000 }, async () => {
  const worlds = [openWorld(), openWorld()];
  await liveAll(LIVES, worlds, (createsDefaults) => new Twins(...worlds, createsDefaults));
});
