// What the real 1.1.0 has left, and what the upgrade makes of it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { buildRelease } from '../support/build-release.ts';
import { serve, tdrs } from '../support/executable.ts';
import { query } from '../support/fixtures.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';

slowTest('check says who gains and loses, and the upgrade does just that', { timeout: 600_000 }, async () => {
  const { executable } = await buildRelease('1.1.0');
  const folder = temporaryFolder();
  const settings = { API_SEND_EMAIL: false };
  writeConfig(folder, { settings });
  let server = await serve(folder, { executable });
  const buy = async (featurevalue, limit) =>
    (await server.ok('createlicensewithoutuser', { productname: 'client', type: 'yearly', featurevalue, limit }))
      .licensedata.number;
  const assign = (username, licensenumber, tags) =>
    server.ok('assignlicensetoclient', { username, licensenumber, ...tags });
  const device = async (username) => (await server.ok('registerdevice', { username })).deviceid;
  const [shared, firm, monthly, lapsed] = [await buy(4, 1), await buy(8, 9), await buy(4, 9), await buy(8, 9)];

  for (const name of ['plain', 'stranded', 'chosen', 'listed', 'imported', 'paid'])
    await server.register(name).then(() => device(name));
  for (const name of ['stranded', 'chosen', 'paid']) {
    await assign(name, firm, { reserve: true });
    await assign(name, monthly);
  }
  for (const username of ['stranded', 'paid']) await server.ok('removelicense', { username, licensenumber: monthly });
  await server.ok('upgradedefaultlicense', { username: 'paid', featurevalue: 8 });
  await assign('listed', firm, { devicelist: await device('listed') });
  writeFileSync(join(folder, 'old.csv'), 'Key;Features;ValidUntil;Seats\nOLD;Professional;2020-01-01;imported');
  await tdrs(folder, ['import', 'old.csv'], { executable });
  await server.ok('setlicensevaliduntil', { licensenumber: 'OLD', validuntil: 'remove' });

  // A licence that was sold with just the terms of a free one.
  await server.stop();
  writeConfig(folder, { settings: { ...settings, CreateDefaultLicense: false } });
  server = await serve(folder, { executable });
  await server.register('buyer');
  await server.ok('createlicense', { username: 'buyer', productname: 'client', type: 'permanent', featurevalue: 3 });
  await device('buyer');

  await server.stop();
  writeConfig(folder, { settings, providers: { TDRS: { DEFAULT_LICENSEKEY: shared } } });
  server = await serve(folder, { executable });
  for (const name of ['first', 'second', 'third']) {
    await server.register(name);
    await assign(name, lapsed, { reserve: true });
    await device(name);
  }
  await server.ok('deactivatelicense', { licensenumber: lapsed });
  const features = async () => {
    const { userlist } = await server.ok('searchuser', { showdevice: true });
    return Object.fromEntries(
      userlist.user.map((it) => [it.username, it.devicelist.device.map(({ feature }) => feature).join()]),
    );
  };
  const before = {
    plain: '3',
    stranded: '3',
    chosen: '4',
    listed: '3,8',
    imported: '3',
    paid: '11',
    buyer: '3',
    first: '4',
    second: '4',
    third: '4',
  };
  expect(await features()).toEqual(before);

  const { stdout } = await tdrs(folder, ['check']);
  expect(stdout).toContain('2 users will gain features, and 2 users will lose some');
  expect(stdout.match(/\w+(?= of TDRS will lose)/g)).toEqual(['second', 'third']);
  expect(await features()).toEqual(before);

  await server.stop();
  server = await serve(folder);
  expect(await features()).toEqual({ ...before, stranded: '8', imported: '8', second: '3', third: '3' });
  expect(query(join(folder, 'data/tdrs.db'), 'SELECT is_paid, count(*) FROM licenses GROUP BY 1')).toEqual([
    [0, 5],
    [1, 7],
  ]);
  expect((await tdrs(folder, ['check'])).stdout).toMatch(/no seat for 2 users: second and third/);
});
