import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { faultLibrary } from '../support/disk-faults.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { keepBusy } from '../support/load.ts';
import { smtpSink } from '../support/smtp.ts';

const KILLS = Number(process.env.TDRS_KILLS ?? 6);

test(`after ${KILLS} kills under load, every acknowledged change and its mail is there`, {
  timeout: 60_000 + KILLS * 10_000,
}, async () => {
  const folder = temporaryFolder();
  const sink = await smtpSink();
  writeConfig(folder, { smtp: sink.table, backup: { every: '1s', keep: 2 } });
  const acknowledged = { users: [], licenses: [], recipients: [] };

  const delays = await fc.sample(fc.integer({ min: 20, max: 1200 }), { seed: 9, numRuns: KILLS, unbiased: true });
  for (const [life, delay] of delays.entries()) {
    const server = await serve(folder);
    const load = keepBusy(8, async (connection, round) => {
      const name = `n${life}-${connection}-${round}`;
      const email = `${name}@example.com`;
      const sendmail = round % 50 === 0;
      if (connection === 0) acknowledged.users.push((await server.register(name)).username);
      else {
        const terms = { productname: 'client', type: 'yearly', email, sendmail };
        acknowledged.licenses.push((await server.ok('createlicensewithoutuser', terms)).licensedata.number);
      }
      if (connection === 0 || sendmail) acknowledged.recipients.push(email);
    });
    await sleep(delay);
    await server.stop('SIGKILL');
    for (const error of await load.stop()) expect(error.code).toMatch(/^E(CONN|PIPE)/);
  }

  // Read-only, so that the next server recovers from the last kill as it finds it.
  const db = new Sqlite(join(folder, 'data/tdrs.db'), { readonly: true });
  const column = (sql) => db.prepare(sql).pluck().all();
  const missing = (wanted, present) => [...new Set(wanted).difference(new Set(present))];
  expect(acknowledged.users.length).toBeGreaterThan(0);
  expect(db.pragma('integrity_check', { simple: true })).toBe('ok');
  expect(missing(acknowledged.users, column('SELECT username FROM users'))).toEqual([]);
  expect(missing(acknowledged.licenses, column('SELECT key FROM licenses'))).toEqual([]);
  // Nothing is half-written either, acknowledged or not.
  for (const whole of ["outbox WHERE topic = 'web-activationlink'", "history WHERE type = 'user.registered'"]) {
    expect(missing(column('SELECT id FROM users'), column(`SELECT user_id FROM ${whole}`))).toEqual([]);
  }
  expect(missing(column('SELECT id FROM licenses'), column('SELECT license_id FROM history'))).toEqual([]);
  db.close();

  await serve(folder);
  const undelivered = () =>
    missing(
      acknowledged.recipients,
      sink.messages.flatMap(({ recipients }) => recipients),
    );
  await expect.poll(undelivered, { timeout: 30_000 + KILLS * 5000 }).toEqual([]);
  expect((await tdrs(folder, ['check'])).stdout).toMatch(/^ok +database/m);
  console.info(
    `${KILLS} kills: ${acknowledged.users.length + acknowledged.licenses.length} changes and ${acknowledged.recipients.length} mails kept`,
  );
});

test('orders that are retried across kills each count once', async () => {
  const folder = temporaryFolder();
  writeConfig(folder);
  let server = await serve(folder);
  const terms = { productname: 'client', type: 'yearly' };
  const licensenumber = (await server.ok('createlicensewithoutuser', terms)).licensedata.number;
  const order = (idempotencykey) => server.ok('upgradelicense', { licensenumber, limit: 1, idempotencykey });
  const sent = [];
  for (const life of [1, 2, 3]) {
    const load = keepBusy(8, () => order(sent.push(sent.length + 1)));
    await expect.poll(() => sent.length).toBeGreaterThan(life * 50);
    await server.stop('SIGKILL');
    await load.stop();
    server = await serve(folder);
  }
  for (const key of sent) await order(key);
  expect((await server.ok('getusedlicense', { licensenumber })).licensedata.license[0].limit).toBe(
    `${1 + sent.length}`,
  );
});

test('when a sync fails, the reply says that the outcome is unknown, and a keyed retry counts once', async () => {
  const folder = temporaryFolder();
  writeConfig(folder);
  const broken = join(folder, 'broken');
  let server = await serve(folder, { env: { LD_PRELOAD: faultLibrary(), FAIL_SYNC_WHILE: broken } });
  const { number } = (await server.ok('createlicensewithoutuser', { productname: 'client', type: 'yearly' }))
    .licensedata;
  const order = { licensenumber: number, limit: 5, idempotencykey: 'order-1' };
  writeFileSync(broken, '');
  expect((await server.call('upgradelicense', order)).error).toEqual({
    code: -30005,
    message: expect.stringMatching(/the outcome is unknown; repeat the call with the same <idempotencykey>/),
  });
  await server.stop('SIGKILL');
  server = await serve(folder);
  await server.ok('upgradelicense', order);
  expect((await server.ok('getusedlicense', order)).licensedata.license[0].limit).toBe('6');
});

test('the same holds for a change that is large enough to run on a thread', async () => {
  const folder = temporaryFolder();
  writeConfig(folder);
  const broken = join(folder, 'broken');
  const names = Array.from({ length: 600 }, (_, n) => `user${n}`);
  await tdrs(folder, ['import', '-'], {
    input: `UserName,Email\n${names.map((name) => `${name},${name}@example.com`).join('\n')}`,
  });
  await tdrs(folder, ['import', '-'], { input: `Key;Limit;Features;Seats\nBIG;600;8;${names}` });
  const server = await serve(folder, { env: { LD_PRELOAD: faultLibrary(), FAIL_SYNC_WHILE: broken } });
  // So that the WAL has begun, and the commit is the first to sync.
  await server.register('first');
  writeFileSync(broken, '');
  expect((await server.call('deletelicense', { licensenumber: 'BIG' })).error).toEqual({
    code: -30005,
    message: expect.stringMatching(/the outcome is unknown; repeat the call with the same <idempotencykey>/),
  });
});
