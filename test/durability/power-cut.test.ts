import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as fc from 'fast-check';
import { expect } from 'vitest';
import { SCHEMA_VERSION } from '../../src/db/migrations.ts';
import { diskWithPowerSwitch } from '../support/disk-faults.ts';
import { launch, serve, tdrs } from '../support/executable.ts';
import { ROOT, temporaryFolder, writeConfig } from '../support/folder.ts';
import { keepBusy } from '../support/load.ts';
import { slowTest } from '../support/needs.ts';
import { smtpSink } from '../support/smtp.ts';

const CUTS = Number(process.env.TDRS_POWER_CUTS ?? 6);
const fixture = (name) => join(ROOT, 'test/fixtures', name);

slowTest(
  `after ${CUTS} power cuts under load, every acknowledged change and its mail is there`,
  { timeout: 120_000 + CUTS * 10_000 },
  async () => {
    const folder = temporaryFolder();
    const disk = await diskWithPowerSwitch(folder);
    const sink = await smtpSink();
    writeConfig(folder, { smtp: sink.table });
    const [keys, recipients] = [[], []];
    const delays = await fc.sample(fc.nat(150), { seed: 11, numRuns: CUTS, unbiased: true });
    for (const [life, delay] of delays.entries()) {
      const server = await serve(folder, disk.options);
      const before = keys.length;
      const load = keepBusy(8, async (connection, round) => {
        const [email, sendmail] = [`n${life}-${connection}-${round}@example.com`, connection === 0 && round % 10 === 0];
        const terms = { productname: 'client', type: 'yearly', email, sendmail };
        keys.push((await server.ok('createlicensewithoutuser', terms)).licensedata.number);
        if (sendmail) recipients.push(email);
      });
      await expect.poll(() => keys.length).toBeGreaterThan(before);
      await sleep(delay);
      // Without power it could not reply either. An fsync that is running when ext4 is shut down may report success.
      server.child.kill('SIGSTOP');
      await expect
        .poll(() => readFileSync(`/proc/${server.child.pid}/stat`, 'utf8'), { interval: 1 })
        .toContain(') T ');
      disk.cut(2 - (life % 2));
      await server.stop('SIGKILL');
      await load.stop();
      disk.powerOn();
    }
    await serve(folder, disk.options);
    const stored = new Set((await tdrs(folder, ['export', '-'], disk.options)).stdout.match(/TDRS(-\d{4}){3}/g));
    expect(keys.filter((key) => !stored.has(key))).toEqual([]);
    const undelivered = () => new Set(recipients).difference(new Set(sink.messages.flatMap((mail) => mail.recipients)));
    await expect.poll(undelivered, { timeout: 60_000 + CUTS * 1000 }).toEqual(new Set());
    expect((await tdrs(folder, ['check'], disk.options)).stdout).toMatch(/^ok +database/m);
    console.info(`${CUTS} power cuts: ${keys.length} changes and ${recipients.length} mails kept`);
  },
);

/** Each begins with three users, unless it sets something else up. */
const WORKS = {
  'a backup': { args: ['backup'], first: ['backup'] },
  'a restore': { args: ['restore', fixture('v1-lapses.db'), '--force'], hasWal: true },
  'an import': { args: ['import', fixture('v2.jsonl')], database: null },
  'a CSV import': { args: ['import', 'users.csv'] },
  'the migration': { args: ['webhooks', 'retry'], database: 'v1.db' },
};

slowTest.for(Object.entries(WORKS))(
  'a power cut at any step of %s leaves the old state or the new',
  { timeout: 900_000 },
  async ([, { args, first, hasWal, database = `v${SCHEMA_VERSION}.db` }]) => {
    const folder = temporaryFolder();
    const disk = await diskWithPowerSwitch(folder);
    writeConfig(folder);
    const run = (words, options = disk.options) => tdrs(folder, words, options);
    disk.run("printf 'username,email\\nx,x@example.com\\ny,y@example.com\\n' > users.csv");
    if (database) await run(['restore', fixture(database)]);
    if (first) await run(first);
    if (hasWal) {
      const server = await serve(folder, disk.options);
      await server.register('late');
      await server.stop('SIGKILL');
    }
    disk.run('cp -a data start');
    /** The format's version and the users, after a full check. */
    const state = async () => {
      const [check, all] = await Promise.all([run(['check']), run(['export', '-'])]);
      expect(check.stdout).not.toMatch(/^failure/m);
      disk.run(
        'cd data/backups 2>/dev/null || exit 0; for file in *.db; do ! [ -e "$file" ] || sha256sum -c "$file.sha256"; done',
      );
      return `${/"version":\d/.exec(all.stdout)} ${all.stdout.match(/(?<="username":")[^"]+/g)}`;
    };
    const reset = () =>
      disk.run('find data -mindepth 1 ! -name backup-records -delete; cp -a start/. data; sync -f data');

    const old = await state();
    const seen = new Set();
    for (let call = 1; ; call++) {
      reset();
      const { child, ended } = launch(folder, args, disk.cuttingAt(call, 1 + (call % 2)));
      await ended;
      if (child.signalCode !== 'SIGKILL') {
        expect([child.exitCode, call > 2]).toEqual([0, true]);
        // What it has called done must last too.
        const done = await state();
        disk.cut(2);
        disk.powerOn();
        expect(await state()).toBe(done);
        if (args[0] !== 'backup') expect(done).not.toBe(old);
        expect([...seen].filter((found) => found !== old && found !== done)).toEqual([]);
        return;
      }
      disk.powerOn();
      seen.add(await state());
    }
  },
);
