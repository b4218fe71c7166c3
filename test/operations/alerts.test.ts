import { appendFileSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { createLog } from '../../src/runtime/log.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/runtime/time.ts';
import { Alerts } from '../../src/upkeep/alerts.ts';
import { installation } from '../support/fixtures.ts';
import { slowTest } from '../support/needs.ts';
import { freePort } from '../support/port.ts';
import { testServer } from '../support/server.ts';
import { mountDisk } from '../support/small-disk.ts';
import { smtpError, smtpSink } from '../support/smtp.ts';

const command = ['sh', '-c', 'cat >> alerts.txt'];
const textIn = (folder) =>
  existsSync(join(folder, 'alerts.txt')) ? readFileSync(join(folder, 'alerts.txt'), 'utf8') : '';
const headlinesIn = (folder) => [...textIn(folder).matchAll(/^tdrs on \S+: (.*)/gm)].map(([, headline]) => headline);
const DISK = { level: 'failure', topic: 'disk', text: 'It is full.' };

/** Looks every five seconds, as the server does. */
function watcher(tables, { folder } = installation(undefined, tables)) {
  let time = Date.now();
  const host = { config: loadConfig(join(folder, 'tdrs.toml')), now: () => time };
  const start = () => new Alerts(host, createLog('silent'));
  let alerts = start();
  return {
    folder,
    findings: () => alerts.findings(),
    restart: () => (alerts = start()),
    async during(length, findings, step = 5 * SECOND) {
      for (const end = time + length; time < end; time += step) {
        alerts.review(findings);
        await alerts.settled();
      }
    },
  };
}

test('a failure is told within a minute, once a day, and once when it is over, whatever restarts', async () => {
  const sink = await smtpSink();
  const server = watcher({ smtp: sink.table, alerts: { to: ['ops@example.com'], command } });
  await server.during(HOUR, [{ ...DISK, level: 'warning' }]);
  await server.during(5 * SECOND, [DISK]);
  await server.during(MINUTE, []);
  expect(textIn(server.folder)).toBe('');
  await server.during(MINUTE, [DISK]);
  expect(textIn(server.folder)).toMatch(/FAILURE \(disk\)\n\nSince .* UTC:\nIt is full/);
  for (let hour = 0; hour < 50; hour++) {
    server.restart();
    await server.during(HOUR, [{ ...DISK, text: `It has ${hour} bytes.` }], 10 * MINUTE);
  }
  await server.during(MINUTE, []);
  server.restart();
  await server.during(3 * DAY, [], HOUR);
  const expected = ['FAILURE (disk)', 'STILL FAILING (disk)', 'STILL FAILING (disk)', 'OVER (disk)'];
  expect(headlinesIn(server.folder)).toEqual(expected);
  expect(sink.messages.map(({ subject }) => subject.split(': ')[1])).toEqual(expected);
});

test.each([MINUTE, 10 * MINUTE, 70 * MINUTE])(
  'a fault that flaps every %i ms is no flood, and its end is told',
  async (pause) => {
    const server = watcher({ alerts: { command } });
    for (let time = 0; time < 23 * HOUR; time += pause + MINUTE) {
      await server.during(MINUTE, [DISK], 20 * SECOND);
      await server.during(pause, [], MINUTE / 2);
      if (time > 3 * HOUR && pause < HOUR) break;
    }
    expect(headlinesIn(server.folder).length).toBeLessThanOrEqual(5);
    expect(headlinesIn(server.folder).at(-1)).toBe('FAILURE (disk)');
    await server.during(2 * DAY, [], HOUR);
    expect(headlinesIn(server.folder).at(-1)).toBe('OVER (disk)');
  },
);

test('when mail is the trouble, the command tells at once, and mail tells when it is back', async () => {
  const port = await freePort();
  const server = watcher({
    smtp: { host: '127.0.0.1', port, security: 'none' },
    alerts: { to: ['ops@example.com'], command },
  });
  await server.during(HOUR, [{ ...DISK, topic: 'mail' }]);
  expect(headlinesIn(server.folder)).toEqual(['FAILURE (mail)']);
  expect(server.findings()).toMatchObject([
    { text: expect.stringContaining('The last alert to ops@example.com failed') },
  ]);
  const sink = await smtpSink({ port });
  await server.during(MINUTE, []);
  expect(sink.messages.at(-1).text).toMatch(/^This is over. It lasted from/);
  expect(server.findings()).toEqual([]);
});

test('a bad address, or a command that fails, floods nobody', async () => {
  const sink = await smtpSink({
    onRcptTo: ({ address }, _, done) => done(address.startsWith('gone') ? smtpError(550, 'no') : null),
  });
  const alerts = { to: ['gone@example.com', 'ops@example.com'], command: ['sh', '-c', 'cat >> alerts.txt; exit 1'] };
  const server = watcher({ smtp: sink.table, alerts });
  await server.during(23 * HOUR, [DISK], MINUTE);
  expect(sink.messages.length).toBe(1);
  expect(headlinesIn(server.folder).length).toBeLessThan(12);
});

test('a running server tells of a failed reload, a failed backup and a lost database, and names no user', async () => {
  const tables = { alerts: { command }, backup: { command: ['false'] } };
  const server = await testServer(tables);
  await server.register('alice');
  const look = async () => {
    for (const _ of [1, 2, 3]) await server.running.monitor.look();
    await server.running.alerts.settled();
    return textIn(server.folder);
  };
  expect(await look()).toBe('');

  const file = join(server.folder, 'tdrs.toml');
  const written = readFileSync(file);
  appendFileSync(file, 'kep = 3\n');
  server.running.reload();
  expect(await look()).toMatch(/FAILURE \(settings\)[\s\S]*kep is not a known key/);
  writeFileSync(file, written);
  server.running.reload();
  await look();
  server.clock.advance(MINUTE);
  expect(await look()).toContain('OVER (settings)');

  await server.running.console.backups.runNow();
  await expect.poll(look).toMatch(/FAILURE \(backup\)[\s\S]*has not left this machine/);
  const database = join(server.folder, 'data/tdrs.db');
  renameSync(database, `${database}.away`);
  expect(await look()).toContain('The database cannot be written: its file has been moved');
  renameSync(`${database}.away`, database);
  expect(textIn(server.folder)).not.toContain('alice');
});

test('a start after a long stop is no failure', async () => {
  const sink = await smtpSink();
  const tables = { alerts: { command }, backup: { every: '24h' } };
  const server = await testServer(tables);
  await server.register('alice');
  await server.running.console.backups.runNow();
  await server.stop();
  server.clock.advance(3 * DAY);
  await server.restart({ ...tables, smtp: sink.table });
  await expect.poll(() => server.lastMail().status).toBe('delivered');
  for (const _ of [1, 2, 3]) await server.running.monitor.look();
  await server.running.alerts.settled();
  expect(textIn(server.folder)).toBe('');
});

test('the end of a failure says what is left of it', async () => {
  const server = watcher({ alerts: { command } });
  await server.during(MINUTE, [{ ...DISK, topic: 'mail' }]);
  await server.during(MINUTE, [{ level: 'warning', topic: 'mail', text: '3 messages refused for good.' }]);
  expect(textIn(server.folder)).toMatch(/This is over[^$]*But: 3 messages refused for good/);
});

test('a command that cannot be found is named before it is needed', async () => {
  const { running } = await testServer({ alerts: { command: ['no-such-notifier'] }, backup: { command: ['sh'] } });
  const texts = running.monitor.findings({ files: [] }).map(({ text }) => text);
  expect(texts.filter((text) => text.includes('cannot find'))).toEqual([expect.stringContaining('[alerts]')]);
});

slowTest('on a full disk too, a restart repeats nothing', async () => {
  const site = installation(undefined, { alerts: { command } });
  const disk = mountDisk(join(site.folder, 'data'), 'size=1m');
  const server = watcher(undefined, site);
  await server.during(MINUTE, []);
  disk.fill();
  for (const _ of [1, 2, 3]) {
    await server.during(MINUTE, [DISK]);
    server.restart();
  }
  expect(headlinesIn(site.folder)).toEqual(['FAILURE (disk)']);
});
