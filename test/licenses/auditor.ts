// Stands before a world, keeps accounts from the calls and their replies alone, and holds each step to the promises.
// It asks only with commands that 1.1.0 has too.

import { isoDay } from '../../src/runtime/time.ts';
import { placeOf, same } from './life.ts';
import { PROMISES } from './promises.ts';

/** These name a licence, but are about one user's seat on it. */
const ABOUT_A_SEAT = ['assignlicensetoclient', 'removelicense'];
/** These name only a user, and may change the licences that the user owns. */
const ABOUT_HOLDINGS = ['upgradedefaultlicense', 'downgradedefaultlicense', 'removeuser'];

const dayOf = (validuntil) => validuntil.replace(/(..)\/(..)\/(.*)/, '$3-$1-$2');
const isTrue = (value) => `${value}` === 'true';

export class Auditor {
  /** Each user's provider. */
  places = new Map();
  /** The latest word on each licence. No reply shows the features or the last day of one that is nobody's. */
  terms = new Map();
  /** By device id: what the shop last put on it, and what its lists have left out. */
  choices = new Map();

  constructor(world) {
    this.world = world;
  }

  get time() {
    return this.world.time;
  }

  async begin(providers) {
    this.providers = providers;
    await this.world.begin(providers);
    this.accounts = await this.readAccounts();
  }

  async call(request) {
    const [place, command, tags] = request;
    const reply = await this.world.call(request);
    if (!reply) return this.judge({ command, tags, isRefused: true });
    if (command === 'registeruser') this.places.set(tags.username, place);
    if (command === 'setdistributor') this.places.set(tags.username, 1 - this.places.get(tags.username));
    if (command === 'removeuser') this.places.delete(tags.username);
    if (command === 'assignlicensetoclient') this.noteChoice(tags);
    const ordered = this.noteOrder(command, tags, reply);
    await this.judge({ command, tags, ordered, aimedAt: this.aimOf(command, tags), named: [tags.username] });
    return reply;
  }

  async import(place, row) {
    const event = { command: 'an import', tags: row };
    if (!(await this.world.import(place, row))) return this.judge({ ...event, isRefused: true });
    if (row.UserName) {
      this.places.set(row.UserName, place);
      return this.judge(event);
    }
    const terms = { features: row.Features, lastDay: row.ValidUntil ?? '', limit: row.Limit, isPaid: true };
    const seated = row.Seats.split(',').filter(Boolean);
    // It may take the place of a free default.
    const aimedAt = this.accounts.users[row.Owner]?.owned.filter((key) => !this.terms.get(key).isPaid);
    await this.judge({ ...event, ordered: this.order(row.Key, terms), seated, named: [row.Owner, ...seated], aimedAt });
    return true;
  }

  async wait(time) {
    await this.world.wait(time);
    await this.judge({ command: 'a wait' });
  }

  async configure(providers) {
    this.providers = providers;
    await this.world.configure(providers);
    await this.judge({ command: 'a change of settings', tags: providers });
  }

  async rename(place, from, providers) {
    this.providers = providers;
    await this.world.configure(providers);
    await this.world.rename(place, from);
    await this.judge({ command: 'a rename' });
  }

  order(key, terms) {
    this.terms.set(key, { ...this.terms.get(key), ...terms });
    return { key, terms };
  }

  /** What an accepted call has ordered, in the words of the accounts. */
  noteOrder(command, { licensenumber: key, validuntil, featurevalue, limit }, reply) {
    const lastDay = validuntil?.replace('remove', '') ?? '';
    const { features } = this.terms.get(key) ?? {};
    if (command === 'setlicensevaliduntil') return this.order(key, { lastDay });
    if (command === 'upgradelicense' && featurevalue)
      return this.order(key, { features: features | featurevalue, isPaid: true });
    if (command === 'downgradelicense' && featurevalue) return this.order(key, { features: features & ~featurevalue });
    if (!command.startsWith('createlicense')) return undefined;
    return this.order(reply.licensedata.number, { features: featurevalue, lastDay, limit, isPaid: true });
  }

  noteChoice({ username, licensenumber: key, devicelist }) {
    for (const { id, assigned, leftOutOf } of this.accounts.users[username].devices) {
      const others = leftOutOf.filter((other) => other !== key);
      const isNamed = !devicelist || devicelist === `${id}`;
      this.choices.set(id, isNamed ? { assigned: key, leftOutOf: others } : { assigned, leftOutOf: [...others, key] });
    }
  }

  aimOf(command, { username, licensenumber }) {
    if (ABOUT_HOLDINGS.includes(command)) return this.accounts.users[username].owned;
    return licensenumber && !ABOUT_A_SEAT.includes(command) ? [licensenumber] : [];
  }

  async judge({ tags = {}, aimedAt = [], named = [], ...event }) {
    const [before, after] = [this.accounts, await this.readAccounts(event.command)];
    const cause = `after ${event.command} ${JSON.stringify(tags)}`;
    this.accounts = after;
    for (const [promise, check] of Object.entries(PROMISES)) {
      const owe = (about, actual, owed) => same(actual, owed, `${promise}: ${about}, ${cause}`);
      check({ ...event, tags, aimedAt, named, before, after }, owe);
    }
    same(await this.readAccounts(), after, `a second look ${cause}`);
  }

  /** All that the API says of the users, and of each licence that it has ever named. */
  async readAccounts(command) {
    const sharedKeys = this.providers.map(({ DEFAULT_LICENSEKEY }) => DEFAULT_LICENSEKEY);
    const [users, licenses] = [{}, {}];
    for (const username of this.places.keys()) users[username] = await this.readUser(username, sharedKeys, command);
    for (const [key, { features, lastDay, isPaid }] of this.terms) {
      const reply = await this.world.call([placeOf(key), 'getusedlicense', { licensenumber: key }]);
      if (!reply) continue;
      const [{ used, limit, status, userlist }] = reply.licensedata.license;
      const holders = userlist.split(',').filter(Boolean);
      licenses[key] = { key, features, lastDay, isPaid, status, limit: Number(limit), used: Number(used), holders };
    }
    for (const [name, user] of Object.entries(users)) {
      const held = Object.keys(licenses).filter((key) => licenses[key].holders.includes(name));
      const earlier = this.accounts?.users[name]?.seatOrder.filter((key) => held.includes(key)) ?? [];
      // Oldest first. Of two that came with one step, the one in use counts as the newer.
      const isInUse = (key) => Number(user.devices.some((device) => device.key === key));
      user.seatOrder = [...new Set([...earlier, ...held.sort((a, b) => isInUse(a) - isInUse(b))])];
    }
    return { today: isoDay(this.time), sharedKeys, users, licenses };
  }

  async readUser(username, sharedKeys, command) {
    const place = this.places.get(username);
    const ask = (command, tags) => this.world.call([place, command, { username, ...tags }]);
    const [{ userid, status, devicelist }] = (await ask('searchuser', { showdevice: true })).userlist.user;
    const listed = (await ask('getlicensedata'))?.licensedata.license ?? [];
    for (const { number, featurevalue, validuntil } of listed) {
      const features = Number(featurevalue);
      // One that nobody ordered is a free default, until it gains a feature. A copy with fewer may be either.
      const known = this.terms.get(number) ?? { isPaid: command === 'downgradedefaultlicense' ? undefined : false };
      this.terms.set(number, { features, lastDay: dayOf(validuntil), isPaid: features > 3 || known.isPaid });
    }
    return {
      id: Number(userid),
      isDisabled: status === 'disabled',
      freeFeatures: this.providers[place].DEFAULT_FREE_FEATURE,
      // The shared default is listed for all, and no call about one of them may change it.
      owned: listed.map(({ number }) => number).filter((key) => key !== sharedKeys[place]),
      defaultKey: listed.find(({ isdefault }) => isTrue(isdefault))?.number,
      devices: (devicelist.device ?? [])
        .filter((device) => device.status !== 'wiped')
        .map(({ deviceid, status, licensekey, feature }) => ({
          id: Number(deviceid),
          isActivated: status === 'activated',
          key: licensekey,
          features: Number(feature),
          ...(this.choices.get(Number(deviceid)) ?? { leftOutOf: [] }),
        })),
    };
  }
}
