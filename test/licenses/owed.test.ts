// What a customer is owed, whatever has happened. It is judged from the calls and their replies alone, so that it does
// not share a gap with the rules, as a model of them would.
import { expect, test } from 'vitest';
import { isoDay } from '../../src/runtime/time.ts';
import { liveAll, openWorld, same } from './life.ts';

const LIVES = Number(process.env.TDRS_LIVES ?? 18);
const FREE = 3;

/** These name a licence, but are about one user's seat on it. */
const ABOUT_A_SEAT = ['assignlicensetoclient', 'removelicense'];
/** These name only a user, and may change the licences that the user owns. */
const ABOUT_HOLDINGS = ['upgradedefaultlicense', 'downgradedefaultlicense', 'removeuser'];

const dayOf = (validuntil) => validuntil.replace(/(..)\/(..)\/(.*)/, '$3-$1-$2');
const isInForce = ({ status, lastDay }, today) => status === 'enabled' && (lastDay || today) >= today;
const termsOf = ({ features, lastDay, limit, status }) => ({ features, lastDay, limit, status });

// Each promise gets the accounts `before` and `after` a call, or a wait. It calls `owe` with what is, and what should be.
const PROMISES = {
  'a licence counts the users whom it names, and no more than its limit'({ after }, owe) {
    for (const [key, { used, limit, holders }] of Object.entries(after.licenses)) {
      const people = new Set(holders.filter((name) => name in after.users)).size;
      owe(key, [used, used, Math.min(used, limit)], [holders.length, people, used]);
    }
  },

  'a refused call changes nothing, nor does a read'({ before, after, command, isRefused }, owe) {
    if (isRefused || /^(get|search)/.test(command)) owe('the accounts', after, before);
  },

  'a licence keeps its terms, unless the call is aimed at it'({ before, after, aimedAt }, owe) {
    for (const [key, license] of Object.entries(before.licenses))
      if (!aimedAt.includes(key)) owe(key, termsOf(after.licenses[key]), termsOf(license));
  },

  'a licence stays with its owner, unless the call takes it away'({ before, after, command, tags }, owe) {
    for (const [name, { owned }] of Object.entries(before.users)) {
      if (command === 'removeuser' && name === tags.username) continue;
      const kept = owned.filter((key) => command !== 'removeuserfromlicense' || key !== tags.licensenumber);
      owe(
        name,
        kept.filter((key) => after.users[name].owned.includes(key)),
        kept,
      );
    }
  },

  'a licence has the terms that were ordered'({ after, ordered }, owe) {
    if (ordered) owe(ordered.key, after.licenses[ordered.key], { ...after.licenses[ordered.key], ...ordered.terms });
  },

  'a seat is lost only by a call about its holder or its licence'({ before, after, aimedAt, tags }, owe) {
    for (const [key, { holders }] of Object.entries(before.licenses)) {
      const lost = holders.filter((name) => name !== tags.username && !after.licenses[key].holders.includes(name));
      if (!aimedAt.includes(key)) owe(key, lost, []);
    }
  },

  "what happens to others leaves a user's devices as they are"({ before, after, aimedAt, tags }, owe) {
    const hasEnded = (key) =>
      isInForce(before.licenses[key], before.today) && !isInForce(after.licenses[key], after.today);
    const isFull = ({ used, limit }) => used === limit;
    for (const [name, { devices, defaultKey }] of Object.entries(before.users)) {
      const concernsThem = ([key, license]) => {
        const holdsSeat = license.holders.includes(name);
        if (!holdsSeat && key !== defaultKey) return false;
        // Without a seat on their default, they have it only while it has room.
        return (
          aimedAt.includes(key) || hasEnded(key) || (!holdsSeat && isFull(license) !== isFull(after.licenses[key]))
        );
      };
      if (name !== tags.username && !Object.entries(before.licenses).some(concernsThem))
        owe(name, after.users[name].devices, devices);
    }
  },

  'an assignment gives the user a seat, and the devices its features'({ after, command, tags, isRefused }, owe) {
    if (command !== 'assignlicensetoclient' || isRefused) return;
    const { username, licensenumber: key, devicelist } = tags;
    const { features, holders } = after.licenses[key];
    owe(key, holders.includes(username), true);
    for (const device of after.users[username].devices)
      if (!devicelist || devicelist === `${device.id}`) owe(username, device, { ...device, key, features });
  },

  'a device has the features of its licence while that is in force, and else the free ones'({ after }, owe) {
    for (const [name, { devices, isDisabled }] of Object.entries(after.users)) {
      for (const { key, features } of devices) {
        const license = after.licenses[key];
        owe(name, features, isDisabled ? 0 : isInForce(license, after.today) ? license.features : FREE);
      }
    }
  },

  "a licence that serves a device is the user's by a seat, or is their default and has room"({ after }, owe) {
    for (const [name, { devices, defaultKey }] of Object.entries(after.users)) {
      for (const { key } of devices) {
        const { holders, used, limit } = after.licenses[key];
        owe(`${name} on ${key}`, holders.includes(name) || (key === defaultKey && used < limit), true);
      }
    }
  },
};

/** What an accepted call has ordered, in the words of the accounts. */
function orderIn(command, tags, reply) {
  const lastDay = tags.validuntil?.replace('remove', '') ?? '';
  if (command === 'setlicensevaliduntil') return { key: tags.licensenumber, terms: { lastDay } };
  if (!command.startsWith('createlicense')) return undefined;
  const terms = { features: tags.featurevalue, lastDay, limit: tags.limit, status: 'enabled' };
  return { key: reply.licensedata.number, terms };
}

class Auditor {
  /** Each user's provider. */
  providers = new Map();
  /** The latest word on each licence. No reply shows the features or the last day of one that is nobody's. */
  terms = new Map();

  constructor(world) {
    this.world = world;
    this.accounts = { today: isoDay(world.time), users: {}, licenses: {} };
  }

  async call(request) {
    const [provider, command, tags] = request;
    const reply = await this.world.call(request);
    if (reply.refused) await this.judge({ command, tags, isRefused: true, aimedAt: [] });
    else {
      if (command === 'registeruser' || command === 'setdistributor')
        this.providers.set(tags.username, tags.distributor ?? provider);
      if (command === 'removeuser') this.providers.delete(tags.username);
      const ordered = orderIn(command, tags, reply);
      if (ordered) this.terms.set(ordered.key, { ...this.terms.get(ordered.key), ...ordered.terms });
      await this.judge({ command, tags, ordered, aimedAt: this.aimOf(command, tags) });
    }
    return reply;
  }

  wait(time) {
    this.world.time += time;
    return this.judge({ command: 'a wait', tags: {}, aimedAt: [] });
  }

  share(key) {
    this.shared = key;
    this.world.config.defaultProvider.DEFAULT_LICENSEKEY = key;
  }

  aimOf(command, { username, licensenumber }) {
    if (ABOUT_HOLDINGS.includes(command)) return this.accounts.users[username].owned;
    return licensenumber && !ABOUT_A_SEAT.includes(command) ? [licensenumber] : [];
  }

  async judge(event) {
    const [before, after] = [this.accounts, await this.readAccounts()];
    const cause = `after ${event.command} ${JSON.stringify(event.tags)}`;
    same(await this.readAccounts(), after, `a second look ${cause}`);
    for (const [promise, check] of Object.entries(PROMISES))
      check({ ...event, before, after }, (about, actual, owed) => same(actual, owed, `${promise}: ${about}, ${cause}`));
    this.accounts = after;
  }

  /** All that the API says of the users, and of each licence that it has ever named. */
  async readAccounts() {
    const { world, terms } = this;
    const [users, licenses] = [{}, {}];
    for (const [username, provider] of this.providers) {
      const ask = (command, tags) => world.call([provider, command, { username, ...tags }]);
      const [{ status, devicelist }] = (await ask('searchuser', { showdevice: true })).userlist.user;
      const listed = (await ask('getlicensedata')).licensedata?.license ?? [];
      for (const { number, featurevalue, validuntil } of listed)
        terms.set(number, { ...terms.get(number), features: featurevalue, lastDay: dayOf(validuntil) });
      users[username] = {
        isDisabled: status === 'disabled',
        // The shared default is listed for all, and no call about one of them may change it.
        owned: listed.map(({ number }) => number).filter((key) => key !== this.shared),
        defaultKey: listed.find(({ isdefault }) => isdefault)?.number,
        devices: devicelist.device
          .filter((device) => device.status !== 'wiped')
          .map(({ deviceid, licensekey, feature }) => ({ id: deviceid, key: licensekey, features: feature })),
      };
    }
    for (const [key, { features, lastDay }] of terms) {
      const reply = await world.call([key.slice(0, 4), 'getusedlicense', { licensenumber: key }]);
      if (reply.refused) expect.fail(`${key} has vanished: ${reply.refused}`);
      const [{ used, limit, status, userlist }] = reply.licensedata.license;
      licenses[key] = { features, lastDay, limit, status, used, holders: userlist.split(',').filter(Boolean) };
    }
    return { today: isoDay(world.time), users, licenses };
  }
}

test(`in ${LIVES} lives, each customer has what they are owed`, { timeout: 60_000 + LIVES * 2000 }, async () => {
  const world = openWorld();
  await liveAll(LIVES, [world], () => new Auditor(world));
});
