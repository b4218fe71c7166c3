// Each life is lived twice: once quietly, and once with reads and retries after every step.
import { test } from 'vitest';
import { raiseExpiryEvents } from '../../src/registry/licenses/expiry.ts';
import { DAY, isoDay } from '../../src/runtime/time.ts';
import { liveAll, same } from './life.ts';
import { World } from './world.ts';

const LIVES = Number(process.env.TDRS_LIVES ?? 40);
const KEYS = /[A-Z\d]{4}(?:-\d{4}){3}/g;

const keysIn = (reply) => JSON.stringify(reply ?? '').match(KEYS) ?? [];

class Twins {
  /** By a licence's key in the quiet world, its key in the busy one. */
  busyKeys = new Map();
  replies = { quiet: [], busy: [] };
  retries = [];
  /** Each user's provider. */
  places = new Map();

  constructor(quiet, busy) {
    Object.assign(this, { quiet, busy });
  }

  get time() {
    return this.quiet.time;
  }

  forBusy = (value) => JSON.parse(JSON.stringify(value).replace(KEYS, (key) => this.busyKeys.get(key) ?? key));

  async inBoth(method, ...values) {
    return [await this.quiet[method](...values), await this.busy[method](...this.forBusy(values))];
  }

  begin = (providers) => this.inBoth('begin', providers);
  configure = (providers) => this.inBoth('configure', providers);
  wait = (time) => this.inBoth('wait', time);

  async rename(place, from, providers) {
    await this.configure(providers);
    await this.inBoth('rename', place, from);
  }

  async import(place, row) {
    const [isIn, isInBusy] = await this.inBoth('import', place, row);
    same(isInBusy, isIn, 'an import');
    if (row.UserName) this.places.set(row.UserName, place);
    return isIn;
  }

  async call([place, command, tags]) {
    const { username } = tags;
    const request = [place, command, { ...tags, idempotencykey: `call-${this.replies.quiet.length}` }];
    for (const world of [this.quiet, this.busy]) world.time++;
    const [reply, busyReply] = await this.inBoth('call', request);
    this.replies.quiet.push([command, reply]);
    this.replies.busy.push([command, busyReply]);
    if (!reply) return undefined;

    const busyKeys = keysIn(busyReply);
    for (const [index, key] of keysIn(reply).entries()) this.busyKeys.set(key, busyKeys[index]);
    if (command === 'registeruser') this.places.set(username, place);
    if (command === 'setdistributor') this.places.set(username, 1 - this.places.get(username));
    // Their stored replies go with them.
    if (command === 'removeuser') this.retries = this.retries.filter(({ request }) => request[2].username !== username);
    if (!/^(get|search)/.test(command))
      this.retries.push({ request: this.forBusy(request), reply: busyReply, at: this.time });
    return reply;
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

  /** In the busy world only: every read there is, and a repeat of two earlier calls. */
  async pry(n) {
    const { busy } = this;
    const more = ['getuserdata', 'getlicensedata', 'getusedlicense', 'getdevices', 'searchlicense'][n % 5];
    for (const [username, place] of this.places) {
      for (const command of ['searchuser', 'getdefaultlicense', more])
        await busy.call([place, command, { username, showdevice: true }]);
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
  const living = [...licenses].filter(([, { status }]) => status !== 'deleted');
  return living.map(([key, { status, features, limit, used, validuntil, ownerid, isdefault, stages }]) => {
    return [
      key,
      status,
      features,
      limit,
      used,
      validuntil,
      ownerid,
      isdefault,
      Number(
        !/^.OLD/.test(key) && status === 'enabled' && stages.some(([day, stage]) => day === validuntil && stage < 0),
      ),
    ];
  });
}

/** An imported licence that had expired by then raises no event. */
function licensesAsStored({ db, time }) {
  const sql = `SELECT key, status, features, seat_limit, used, valid_until, owner_id, is_default,
    key NOT GLOB '?OLD*' AND status = 'enabled' AND coalesce(valid_until < ?, 0) AS has_expired FROM licenses WHERE status <> 'deleted' ORDER BY id`;
  return db.all(sql, isoDay(time)).map(Object.values);
}

/** Keys are random, so each becomes the number of its first appearance. */
function withoutKeys(replies) {
  const keys = [];
  const numberOf = (key) => (keys.includes(key) ? keys.indexOf(key) : keys.push(key) - 1);
  return JSON.parse(JSON.stringify(replies).replace(KEYS, numberOf));
}

test(`${LIVES} lives are the same, whoever looks or retries`, { timeout: 60_000 + LIVES * 2000 }, async () => {
  const worlds = [new World(), new World()];
  // A missing default is issued when somebody first looks, with the settings of that moment.
  await liveAll(LIVES, () => new Twins(...worlds), ['share', 'changeSettings']);
});
