// A shop that trades for a year through the API, and keeps books of its own. It never asks tdrs what it has sold.
import * as fc from 'fast-check';
import { DAY } from '../rules/observe.ts';
import { importInto } from '../support/csv.ts';

const dayOf = (time) => new Date(time).toISOString().slice(0, 10);
const OFFERS = [
  { product: 'client', type: 'monthly', features: 'Personal', days: 30 },
  { product: 'client', type: 'monthly', features: 'Professional', days: 30 },
  { product: 'client', type: 'yearly', features: 'Professional', days: 200 },
  { product: 'server', type: 'permanent', features: 'Professional' },
];

/** Returns the books: for each month, the contracts at its start and its end, the customers and the devices seen. */
export async function tradeForAYear(server, seed, { days = 365 } = {}) {
  const dice = await fc.sample(fc.noBias(fc.nat(1_000_000)), { seed, numRuns: 10_000 });
  const roll = (sides) => dice.pop() % sides;
  const pick = (list) => list[roll(list.length || 1)];
  const shops = { TDRS: server, ACME: server.acme };
  const [customers, contracts, books] = [[], [], []];
  const today = () => dayOf(server.clock.now());
  const later = (day, count) => dayOf(Date.parse(day) + count * DAY);
  const open = () => contracts.filter(({ state }) => state === 'running');
  const on = (contract, command, tags) =>
    shops[contract.provider].ok(command, { licensenumber: contract.key, ...tags });
  let [page, number] = [undefined, 0];

  function enter(contract) {
    contracts.push({ state: 'running', ...contract });
    page.sold.set(contract.key, { ...contracts.at(-1), soldOn: today() });
  }

  const deeds = {
    async register() {
      const customer = { username: `customer${++number}`, provider: roll(4) ? 'TDRS' : 'ACME', devices: [] };
      await shops[customer.provider].register(customer.username);
      customers.push(customer);
    },
    async addDevice({ username, provider, devices }) {
      const description = {
        platform: pick(['windows', 'macos', 'android']),
        version: pick(['4.1.2', '4.10.0', '4.8']),
      };
      devices.push((await shops[provider].ok('registerdevice', { username, ...description })).deviceid);
      page.seen.set(devices.at(-1), provider);
    },
    async poll({ username, provider, devices }) {
      for (const deviceid of devices) {
        await shops[provider].ok('polldevice', { username, deviceid });
        if (!page.seen.has(deviceid)) page.seen.set(deviceid, provider);
      }
    },
    async sell({ username, provider }) {
      const { days, ...offer } = pick(OFFERS);
      const [seats, lastDay] = [offer.product === 'server' ? 0 : 1 + roll(20), days && later(today(), days)];
      const tags = { productname: offer.product, type: offer.type, featurevalue: offer.features, limit: seats };
      const key = await shops[provider].license({ username, ...tags, ...(lastDay && { validuntil: lastDay }) });
      enter({ key, provider, ...offer, seats, lastDay });
      if (seats > 0 && roll(2)) await on(contracts.at(-1), 'assignlicensetoclient', { username, reserve: true });
    },
    async sellToDefault(customer) {
      const { username, provider } = customer;
      if (customer.hasPaidDefault || customer.hasMoved) return;
      await shops[provider].ok('upgradedefaultlicense', { username, featurevalue: 'personal' });
      const { number: key } = await shops[provider].defaultOf(username);
      enter({ key, provider, product: 'client', type: 'permanent', features: 'Banner, WebDAVs, Personal', seats: 1 });
      customer.hasPaidDefault = true;
    },
    async renew() {
      const contract = pick(open().filter(({ lastDay }) => lastDay && lastDay < later(today(), 20)));
      if (!contract) return;
      contract.lastDay = later([contract.lastDay, today()].sort()[1], 30);
      await on(contract, 'setlicensevaliduntil', { validuntil: contract.lastDay });
    },
    async renewByMistake() {
      const contract = pick(open().filter(({ lastDay }) => lastDay));
      for (const validuntil of contract ? ['2099-01-01', contract.lastDay] : [])
        await on(contract, 'setlicensevaliduntil', { validuntil });
    },
    async resize() {
      const contract = pick(open().filter(({ seats }) => seats > 1));
      if (!contract) return;
      const step = roll(3) ? 1 + roll(5) : -1;
      await on(
        contract,
        ...(step > 0 ? ['upgradelicense', { limit: step }] : ['downgradelicense', { decreaselimit: 1 }]),
      );
      contract.seats += step;
    },
    async cancelOrResume() {
      const contract = pick(contracts.filter(({ state, features }) => state !== 'gone' && !features.includes(',')));
      if (!contract) return;
      const [command, state] =
        contract.state !== 'running'
          ? ['activatelicense', 'running']
          : roll(3)
            ? ['deactivatelicense', 'stopped']
            : ['deletelicense', 'gone'];
      await on(contract, command);
      contract.state = state;
    },
    async leaveOrMove(customer) {
      if (customer.provider === 'TDRS' && roll(2)) {
        await server.ok('setdistributor', { username: customer.username, distributor: 'ACME' });
        Object.assign(customer, { provider: 'ACME', hasMoved: true });
      } else
        await shops[customer.provider].ok('removeuser', {
          username: customers.splice(customers.indexOf(customer), 1)[0].username,
        });
    },
  };
  const mix =
    'register register addDevice poll poll sell sell sellToDefault renew renew renew renewByMistake resize cancelOrResume leaveOrMove'.split(
      ' ',
    );

  for (let count = 0; count < days; count++, server.clock.advance(DAY)) {
    if (page?.month !== today().slice(0, 7)) {
      page = {
        month: today().slice(0, 7),
        eve: later(today(), -1),
        start: structuredClone(contracts),
        sold: new Map(),
        seen: new Map(),
      };
      books.push(page);
    }
    // The server is off for seven weeks, and the first to write afterwards is an import of old sales.
    if (count === 100) await server.stop();
    if (count === 150) {
      const lastDay = later(today(), 70);
      await importInto(
        server,
        `Key;Type;Features;Limit;ValidUntil;Created\nOLD-1;yearly;Personal;7;${lastDay};2019-05-01\nOLD-2;yearly;Personal;9;2020-05-01;2019-05-01`,
      );
      enter({
        key: 'OLD-1',
        provider: 'TDRS',
        product: 'client',
        type: 'yearly',
        features: 'Personal',
        seats: 7,
        lastDay,
      });
      await server.restart();
    }
    for (let left = count >= 100 && count < 150 ? 0 : 2; left > 0; left--)
      await deeds[customers.length < 3 ? 'register' : pick(mix)](pick(customers));
    Object.assign(page, {
      lastDay: today(),
      outlook: later(today(), 90),
      end: structuredClone(contracts),
      customers: structuredClone(customers),
    });
  }
  server.clock.advance(-DAY);
  return books;
}
