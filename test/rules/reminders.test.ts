import { expect, test } from 'vitest';
import { raiseExpiryEvents } from '../../src/registry/licenses/expiry.ts';
import { shopServer } from '../support/world.ts';
import { DAY, stopClock } from './observe.ts';

test("each licence is reminded of on its own days, by its own provider's settings, and once for a last day", async () => {
  stopClock('2031-01-01T00:00:00Z');
  const server = await shopServer({
    providers: { ACME: { LICENSE_REMINDER_DAYS: [3, 0], LICENSE_REMINDER_MAIL: true } },
  });
  const names = [];
  const sell = (api, name, validuntil) => names.push(name) && api.license({ validuntil, email: 'it@example.org' });
  await sell(server, 'far', '2032-12-31');
  const first = await sell(server, 'first', '2031-12-20');
  await sell(server, 'second', '2031-12-21');
  await sell(server, 'twin', '2031-12-21');
  await sell(server.acme, 'acme', '2031-12-21');
  await server.ok('deactivatelicense', { licensenumber: await sell(server, 'disabled', '2031-12-21') });
  let seen = 0;
  const on = async (day, early = 0) => {
    server.clock.advance(Date.parse(day) - early - server.clock.now());
    await raiseExpiryEvents(server.running.registry);
    const all = server.history().filter(({ type }) => type.startsWith('license.expir'));
    const raised = all
      .slice(seen)
      .map(({ license_id, type, details }) => `${names[license_id - 1]} ${JSON.parse(details).days ?? type}`);
    seen = all.length;
    return raised.sort();
  };
  const moveLastDay = (validuntil) => server.ok('setlicensevaliduntil', { licensenumber: first, validuntil });

  expect(await on('2031-11-20', 1)).toEqual([]);
  // Another change on the day itself must not count as the reminder.
  await server.ok('setlicensecontract', { licensenumber: first, contractnumber: 'C-1' });
  expect(await on('2031-11-20')).toEqual(['first 30']);
  expect(await on('2031-11-21')).toEqual(['second 30', 'twin 30']);
  expect(await on('2031-12-13')).toEqual(['first 7']);
  expect(await on('2031-12-18')).toEqual(['acme 3', 'second 7', 'twin 7']);
  expect(await on('2031-12-21', DAY / 2)).toEqual([]);
  expect(await on('2031-12-21')).toEqual(['acme 0', 'first license.expired']);
  expect(await on('2031-12-22')).toEqual(['acme license.expired', 'second license.expired', 'twin license.expired']);
  expect(server.mail().map(({ topic }) => topic)).toEqual([
    'web-licenseexpiring',
    'web-licenseexpiring',
    'web-licenseexpired',
  ]);

  await moveLastDay('2032-12-20');
  await moveLastDay('2031-12-20');
  expect(await on('2031-12-22')).toEqual([]);
  await moveLastDay('2031-12-19');
  expect(await on('2031-12-22')).toEqual(['first license.expired']);
});
