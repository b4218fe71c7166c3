import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { shopServer } from '../support/world.ts';

const USERS = ['user0', 'user1', 'user2'];
const PAID = [0, 1, 2];

/** The paid licences and who carries them, without any of the server's code. Defaults are checked as invariants. */
class Model {
  licenses = PAID.map(() => ({ limit: 2, status: 'enabled', seats: [] }));
  /** For each user, the paid licence on each device (or null), and the order in which they took their seats. */
  users = USERS.map(() => ({ devices: new Map(), order: [] }));

  carry(user, ids, license) {
    const state = this.users[user];
    for (const id of ids) license === undefined ? state.devices.delete(id) : state.devices.set(id, license);
    const carried = [...state.devices.values()];
    state.order = [...new Set([...state.order, ...carried])].filter((held) => carried.includes(held));
    for (const [index, paid] of this.licenses.entries()) {
      if (!carried.includes(index)) paid.seats = paid.seats.filter((holder) => holder !== user);
      else if (!paid.seats.includes(user)) paid.seats.push(user);
    }
  }

  evict(user, license) {
    const ids = [...this.users[user].devices].filter(([, held]) => held === license).map(([id]) => id);
    this.carry(user, ids, null);
  }
}

/** Each takes its step on the server, and on the model if the model says that it succeeds. Returns both codes. */
const STEPS = {
  async addDevice({ server, model }, { user }) {
    model.carry(user, [await server.device(USERS[user])], model.users[user].order.at(-1) ?? null);
    return [0, 0];
  },
  async dropDevice({ server, model }, { user, wipe }) {
    const [deviceid] = model.users[user].devices.keys();
    const tags = { username: USERS[user], deviceid: deviceid ?? 999_999 };
    if (wipe) await server.call('wipedevice', tags);
    model.carry(user, [deviceid], undefined);
    return [await server.code(wipe ? 'confirmwipe' : 'removedevice', tags), deviceid ? 0 : -30121];
  },
  async assign({ server, model, keys }, { user, license, wipe: onlyFirst }) {
    const ids = [...model.users[user].devices.keys()].slice(0, onlyFirst ? 1 : undefined);
    const { status, seats, limit } = model.licenses[license];
    const isFull = seats.length >= limit && !seats.includes(user);
    const expected = { deleted: -30213, disabled: -30201 }[status] ?? (ids.length === 0 ? -30121 : isFull ? -30211 : 0);
    if (expected === 0) model.carry(user, ids, license);
    const tags = { username: USERS[user], licensenumber: keys[license], devicelist: onlyFirst ? ids.join() : '' };
    return [await server.code('assignlicensetoclient', tags), expected];
  },
  async withdraw({ server, model, keys }, { user, license }) {
    model.evict(user, license);
    const code = await server.code('removelicense', { username: USERS[user], licensenumber: keys[license] });
    return [code, model.licenses[license].status === 'deleted' ? -30213 : 0];
  },
  async grow({ server, model, keys }, { license }) {
    const paid = model.licenses[license];
    const expected = { deleted: -30213, disabled: -30202 }[paid.status] ?? 0;
    if (expected === 0) paid.limit++;
    return [await server.code('upgradelicense', { licensenumber: keys[license], limit: 1 }), expected];
  },
  async shrink({ server, model, keys }, { license, wipe: forcedecrease }) {
    const paid = model.licenses[license];
    const isTight = paid.seats.length === paid.limit;
    const expected = paid.status === 'deleted' ? -30213 : paid.limit === 1 || (isTight && !forcedecrease) ? -30208 : 0;
    if (expected === 0 && isTight) model.evict(paid.seats[0], license);
    if (expected === 0) paid.limit--;
    return [
      await server.code('downgradelicense', { licensenumber: keys[license], decreaselimit: 1, forcedecrease }),
      expected,
    ];
  },
  async toggle({ server, model, keys }, { license }) {
    const paid = model.licenses[license];
    const code = await server.code(paid.status === 'enabled' ? 'deactivatelicense' : 'activatelicense', {
      licensenumber: keys[license],
    });
    paid.status = { enabled: 'disabled', disabled: 'enabled' }[paid.status] ?? paid.status;
    return [code, paid.status === 'deleted' ? -30213 : 0];
  },
  async replaceLicense({ server, model, keys }, { license }) {
    for (const user of model.licenses[license].seats) model.evict(user, license);
    const code = await server.code('deletelicense', { licensenumber: keys[license] });
    expect((await server.usage(keys[license])).used).toBe('0');
    keys[license] = await server.license({ limit: 2 });
    model.licenses[license] = { limit: 2, status: 'enabled', seats: [] };
    return [code, 0];
  },
  async replaceUser({ server, model }, { user }) {
    model.carry(user, [...model.users[user].devices.keys()], undefined);
    const code = await server.code('removeuser', { username: USERS[user] });
    await server.register(USERS[user]);
    return [code, 0];
  },
};

async function expectInvariants(server) {
  for (const username of USERS) {
    for (const device of (await server.devices(username)).filter(({ status }) => status === 'activated')) {
      const license = server.db.get('SELECT * FROM licenses WHERE key = ?', device.licensekey);
      expect(license.status).toBe('enabled');
      expect((license.valid_until ?? '9999') >= new Date(server.clock.now()).toISOString().slice(0, 10)).toBe(true);
    }
    expect(
      server.db.value(
        'SELECT count(*) FROM licenses JOIN users ON users.id = owner_id WHERE is_default AND username = ?',
        username,
      ),
    ).toBeLessThanOrEqual(1);
  }
  const carriers = 'SELECT count(DISTINCT user_id) FROM devices WHERE license_id = licenses.id';
  expect(server.db.all(`SELECT * FROM licenses WHERE used <> (${carriers}) OR used > seat_limit`)).toEqual([]);
}

async function startWorld(settings) {
  const server = await shopServer({ settings });
  for (const username of USERS) await server.register(username);
  return { server, keys: await Promise.all(PAID.map(() => server.license({ limit: 2 }))) };
}

const choice = fc.record({ user: fc.nat(2), license: fc.nat(2), wipe: fc.boolean() });

test.each([1, 2, 3])('a random sequence agrees with the model: seed %i', async (seed) => {
  const world = { ...(await startWorld()), model: new Model() };
  const names = [...Object.keys(STEPS), 'addDevice', 'assign', 'assign', 'assign'];
  for (const [name, chosen] of await fc.sample(fc.tuple(fc.constantFrom(...names), choice), {
    seed,
    numRuns: 150,
    unbiased: true,
  })) {
    const [code, expected] = await STEPS[name](world, chosen);
    expect(code, `${name} ${JSON.stringify(chosen)}`).toBe(expected);
    for (const [index, { limit, status, seats }] of world.model.licenses.entries()) {
      const userlist = seats.map((user) => USERS[user]).join();
      expect(await world.server.usage(world.keys[index])).toMatchObject({
        limit: `${limit}`,
        used: `${seats.length}`,
        status,
        userlist,
      });
    }
    await expectInvariants(world.server);
  }
});

test.each([
  [1, true, false],
  [2, false, false],
  [3, true, true],
  [4, false, true],
])('bursts of parallel commands keep the invariants: seed %i', async (seed, CreateDefaultLicense, isShared) => {
  const { server, keys } = await startWorld({ CreateDefaultLicense });
  if (isShared) await server.share(keys[0]);
  const commands = fc.constantFrom(
    'registerdevice',
    'registerdevice',
    'removedevice',
    'wipedevice',
    'confirmwipe',
    'assignlicensetoclient',
    'assignlicensetoclient',
    'removelicense',
    'assignusertolicense',
    'removeuserfromlicense',
    'createlicense',
    'upgradelicense',
    'downgradelicense',
    'cancellicense',
    'activatelicense',
    'deactivatelicense',
    'deletelicense',
    'setlicensevaliduntil',
    'upgradedefaultlicense',
    'getuserdata',
    'removeuser',
  );
  const burst = fc.array(fc.tuple(commands, fc.nat(2), fc.nat(1000), fc.boolean()), { minLength: 8, maxLength: 8 });
  for (const calls of await fc.sample(burst, { seed, numRuns: 50, unbiased: true })) {
    const all = server.db.all("SELECT key FROM licenses WHERE status <> 'deleted' ORDER BY id");
    const devices = server.db.all('SELECT id FROM devices');
    const codes = calls.map(([name, user, pick, flag]) =>
      server.code(name, {
        username: /grade|cancel/.test(name) && !/default/.test(name) ? '' : USERS[user],
        licensenumber: all[pick % all.length]?.key,
        deviceid: name.endsWith('toclient') ? '' : devices[pick % devices.length]?.id,
        ...{
          productname: 'client',
          type: 'yearly',
          limit: 1,
          decreaselimit: pick % 2,
          forcedecrease: flag,
          deletelicense: flag,
        },
        validuntil: flag ? '01/01/2020' : '01/01/2100',
      }),
    );
    expect(await Promise.all(codes)).not.toContain(-30005);
    for (const username of USERS) if (await server.code('getuserdata', { username })) await server.register(username);
    await expectInvariants(server);
  }
});
