import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { shopServer } from '../support/world.ts';

const USERS = ['user0', 'user1', 'user2'];
const PAID = [0, 1, 2];

async function expectInvariants(server) {
  for (const username of USERS) {
    for (const device of (await server.devices(username)).filter(({ status }) => status === 'activated')) {
      const license = server.db.get('SELECT * FROM licenses WHERE key = ?', device.licensekey);
      const isInForce = license.status === 'enabled' && license.valid_until !== '2020-01-01';
      expect(Number(device.feature)).toBe(isInForce ? license.features : 3);
      if (license.is_paid && isInForce) expect((await server.usage(license.key)).userlist).toContain(username);
    }
    expect(
      server.db.value(
        'SELECT count(*) FROM licenses JOIN users ON users.id = owner_id WHERE is_default AND username = ?',
        username,
      ),
    ).toBeLessThanOrEqual(1);
  }
  const holders = "SELECT count(*) FROM seats WHERE license_id = licenses.id AND kind <> 'vacated'";
  expect(server.db.all(`SELECT * FROM licenses WHERE used <> (${holders}) OR used > seat_limit`)).toEqual([]);
}

async function startWorld(settings) {
  const server = await shopServer({ settings });
  for (const username of USERS) await server.register(username);
  return { server, keys: await Promise.all(PAID.map(() => server.license({ limit: 2 }))) };
}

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
