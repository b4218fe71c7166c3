// An operator's second year, with the executable, a mail server, and a shop that keeps its books by our events.
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';
import { DAY, HOUR, isoDay } from '../../src/runtime/time.ts';
import { codeIn } from '../support/api.ts';
import { serve, tdrs } from '../support/executable.ts';
import { query } from '../support/fixtures.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';
import { firstRelease } from '../support/release.ts';
import { smtpSink } from '../support/smtp.ts';
import { receiver } from '../support/webhooks.ts';

/** Like a real one, it files customers by id, and drops a sequence that it has seen. */
function booksFrom(deliveries) {
  const events = new Map(deliveries.toReversed().map((event) => [event.data.sequence, event]));
  let kept = [];
  for (const event of [...events.values()].sort((a, b) => a.data.sequence - b.data.sequence)) {
    if (event.type === 'data.restored')
      kept = kept.filter(({ data }) => data.sequence <= event.data.details.lastsequence);
    kept.push(event);
  }
  const books = { users: {}, licenses: {} };
  for (const { type, data } of kept) {
    if (type === 'user.registered') books.users[data.user.id] = data.user.username;
    if (type === 'user.removed') delete books.users[data.user.id];
    if (type.startsWith('license.c') && data.details.validuntil) books.licenses[data.license] = data.details.validuntil;
  }
  return books;
}

function booksIn(folder) {
  const rows = (sql) => Object.fromEntries(query(join(folder, 'data/tdrs.db'), sql));
  return {
    users: rows('SELECT id, username FROM users'),
    licenses: rows('SELECT key, valid_until FROM licenses WHERE is_paid'),
  };
}

slowTest(
  "after a restore, a rehearsal, a move of the shop, an outage and a slip, the shop's books equal ours",
  async () => {
    const [sink, oldShop, newShop] = [await smtpSink(), await receiver(() => (isDown ? 503 : 204)), await receiver()];
    let isDown = false;
    const [folder, copy] = [temporaryFolder(), temporaryFolder()];
    const tables = {
      settings: { LICENSE_REMINDER_MAIL: true },
      smtp: sink.table,
      webhooks: [oldShop.table],
      alerts: { to: ['ops@example.com'], command: ['/bin/sh', '-c', '/bin/cat >> alerts.txt'] },
    };
    const run = (line, where = folder) => tdrs(where, line.split(' '));
    const mailTo = (name) => sink.messages.filter(({ recipients }) => recipients[0] === `${name}@example.com`);
    const drained = () =>
      expect
        .poll(() => query(join(folder, 'data/tdrs.db'), "SELECT id FROM outbox WHERE status = 'queued'"))
        .toEqual([]);
    const inDays = (days) => isoDay(Date.now() + days * DAY);
    const change = (sql) => new Sqlite(join(folder, 'data/tdrs.db')).exec(sql).close();
    async function welcome(username) {
      const { userid } = await server.register(username);
      await expect.poll(() => mailTo(username).length).toBe(1);
      await server.ok('activateuser', { username, activationcode: codeIn(mailTo(username)[0].text) });
      return userid;
    }

    // The backup is from just before a licence ran out, and before its renewal.
    writeConfig(folder, tables);
    let server = await serve(folder);
    for (const name of ['alice', 'bob']) await welcome(name);
    const terms = { username: 'alice', productname: 'client', type: 'yearly', featurevalue: 'professional' };
    const licensenumber = (await server.ok('createlicense', { ...terms, validuntil: inDays(300) })).licensedata.number;
    await drained();
    await server.stop();
    change(`UPDATE licenses SET valid_until = '${inDays(-2)}' WHERE is_paid`);
    await run('backup night.db');
    change(`UPDATE licenses SET valid_until = '${inDays(300)}' WHERE is_paid`);
    server = await serve(folder);
    const renew = () => server.ok('setlicensevaliduntil', { licensenumber, validuntil: inDays(365) });
    await renew();
    const lostId = await welcome('carol');
    await server.ok('removeuser', { username: 'bob' });
    await drained();

    // A rehearsal with the live settings reaches nobody.
    const heard = () => [sink.messages.length, oldShop.received.length];
    const before = heard();
    writeConfig(copy, tables);
    await run(`restore ${join(folder, 'night.db')} --staging`, copy);
    const rehearsal = await serve(copy);
    await rehearsal.register('dummy');
    await expect.poll(async () => (await run('mail list', copy)).stdout).toMatch(/alice@example.com .*expired/);
    await rehearsal.stop();
    expect(heard()).toEqual(before);

    // The restore says what to repeat.
    const undone = /1 registration, \d licence change[\s\S]*Erase them again:\n {2}bob [\s\S]*--staging/;
    expect((await run('restore night.db --dry-run')).stdout).toMatch(undone);
    await server.stop();
    expect((await run('restore night.db --force --hold-mail')).stdout).toMatch(undone);
    server = await serve(folder);
    await expect.poll(() => oldShop.received.map(({ type }) => type)).toContain('license.expired');
    expect(await welcome('dave')).not.toBe(lostId);
    await renew();
    await server.ok('removeuser', { username: 'bob' });
    await drained();
    expect(mailTo('alice').length).toBe(1);

    // The shop is down for hours, and the operator hears of it.
    isDown = true;
    await welcome('erin');
    await server.register('idle');
    change(
      `UPDATE outbox SET created_at = created_at - ${2 * HOUR}, finished_at = finished_at - ${2 * HOUR} WHERE kind = 'webhook'`,
    );
    expect(await run('check --quiet')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^failure +webhooks .*taken nothing/m),
    });
    const alerts = () => mailTo('ops').map(({ subject }) => subject.split(': ')[1]);
    await expect.poll(alerts, { timeout: 60_000 }).toEqual(['FAILURE (webhooks)']);

    // It comes back at another address. The first try at the settings has a slip.
    const moved = { ...tables, webhooks: [newShop.table], retention: { unactivated_users: '1s' } };
    appendFileSync(writeConfig(folder, moved), 'codez = "7d"\n');
    server.child.kill('SIGHUP');
    await expect.poll(alerts, { timeout: 60_000 }).toEqual(['FAILURE (webhooks)', 'FAILURE (settings)']);
    writeConfig(folder, moved);
    server.child.kill('SIGHUP');
    await expect.poll(async () => (await run('check')).stdout).toMatch(/events kept for http/);
    expect((await run(`webhooks move ${oldShop.table.url} ${newShop.table.url}`)).status).toBe(0);
    await expect.poll(() => alerts().at(-1), { timeout: 60_000 }).toBe('OVER (webhooks and settings)');
    await expect
      .poll(() => server.code('getuserdata', { username: 'idle' }), { timeout: 90_000, interval: 500 })
      .toBe(-30100);
    await drained();

    expect(Object.values(booksIn(folder).users)).toEqual(['alice', 'dave', 'erin']);
    expect(booksFrom([...oldShop.received, ...newShop.received])).toEqual(booksIn(folder));
    expect((await run('check')).status).toBe(0);
    expect(readFileSync(join(folder, 'alerts.txt'), 'utf8').match(/^tdrs on /gm).length).toBe(alerts().length);
    expect(existsSync(join(copy, 'alerts.txt'))).toBe(false);
  },
  300_000,
);

slowTest(
  'the first release runs on its own backup after this one has restored it, and hands out no id again',
  async () => {
    const [{ executable }, shop, folder] = [await firstRelease(), await receiver(), temporaryFolder()];
    writeConfig(folder, { webhooks: [shop.table] });
    let server = await serve(folder, { executable });
    await server.register('alice');
    await tdrs(folder, ['backup', 'night.db'], { executable });
    await server.stop();
    server = await serve(folder);
    const lost = await server.register('bob');
    await server.stop();
    expect((await tdrs(folder, ['restore', 'night.db', '--force'])).stdout).toContain('1 registration');
    server = await serve(folder, { executable });
    expect(Number((await server.register('carol')).userid)).toBeGreaterThan(Number(lost.userid));
    await expect.poll(() => shop.received.map(({ type }) => type)).toContain('data.restored');
  },
  600_000,
);
