// Work on a thread is owed the same as any other: the server's clock, settings and errors, and an orderly stop.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { inspectBackups } from '../../src/backup/status.ts';
import { loadConfig } from '../../src/config/load.ts';
import { Refusal } from '../../src/registry/refusal.ts';
import { OperatorError, UnknownOutcome } from '../../src/runtime/errors.ts';
import { Overload } from '../../src/runtime/semaphore.ts';
import { DAY, HOUR, isoDay, MINUTE } from '../../src/runtime/time.ts';
import { packError, unpackError } from '../../src/threads/envelope.ts';
import { csvHeadingsTask, importCsvTask } from '../../src/transfer/tasks.ts';
import { PASSWORD } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { query } from '../support/fixtures.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { shopServer } from '../support/world.ts';

const listOf = (count) =>
  `UserName,Email\n${Array.from({ length: count }, (_, n) => `user${n},user${n}@example.com`).join('\n')}`;

async function previewed(admin, text) {
  const { html } = await admin.postAndWait('/admin/data/import', { file: new File([text], 'users.csv') });
  return { upload: /name="upload" value="(.*?)"/.exec(html)[1] };
}

test.each([
  new Refusal('referenceTaken', 'another user has that reference', 'crm-1'),
  new OperatorError('Fix this.'),
  new UnknownOutcome('the outcome is unknown'),
  new Overload('too many'),
  Object.assign(new Error('no space'), { code: 'ENOSPC', path: '/data' }),
])('an error is the same after it has crossed a thread: %s', (error) => {
  const crossed = unpackError(structuredClone(packError(error)));
  expect(crossed).toBeInstanceOf(error.constructor);
  expect([{ ...crossed }, crossed.message, crossed.stack]).toEqual([{ ...error }, error.message, error.stack]);
});

test('the settings are the same after they have crossed a thread', () => {
  const keys = [{ name: 'shop', salt: 'the-salt-of-the-shop', access: ['10.0.0.0/8'], commands: ['*'] }];
  const tables = { providers: { TDRS: { keys } }, smtp: { host: 'localhost' }, tdns: { salt: 'network-salt' } };
  const config = loadConfig(writeConfig(temporaryFolder(), tables));
  expect(structuredClone(config)).toStrictEqual(config);
});

test("an import in the console goes by the server's clock, and hashes as the server does", async () => {
  const server = await shopServer();
  server.clock.advance(400 * DAY);
  const admin = await signedIn(server);
  const text = `UserName,Email,Password\nimported,i@example.com,${PASSWORD}`;
  await admin.submit('/admin/data/import/confirm', await previewed(admin, text));
  await server.register('registered');
  const sql = `SELECT DISTINCT date(created_at / 1000, 'unixepoch') AS day, substr(password_hash, 1, 20) AS cost FROM users`;
  expect(server.db.all(sql)).toMatchObject([{ day: isoDay(server.clock.now()) }]);
});

test('a stop ends an import in the console before it lets the data folder go', async () => {
  const server = await shopServer();
  const admin = await signedIn(server);
  const form = await previewed(admin, listOf(300));
  // Another program holds the write lock, so the import is still running when the stop comes.
  const file = server.db.connection.name;
  const holder = new server.db.connection.constructor(file).exec('BEGIN IMMEDIATE');
  expect((await admin.post('/admin/data/import/confirm', form)).location).toContain('/admin/jobs/');
  const stopped = server.stop();
  await expect.poll(() => fetch(server.url).catch(() => 'closed')).toBe('closed');
  holder.exec('ROLLBACK').close();
  await stopped;
  // SQLite removes the WAL with the last connection.
  expect(fs.existsSync(`${file}-wal`)).toBe(false);
  expect(query(file, 'SELECT count(*) FROM users')).toEqual([[0]]);
  expect(server.logs).toContainEqual(expect.objectContaining({ level: 'warn', work: 'Importing' }));
});

test('a stop ends a task that nobody waits for, and no task starts after it', async () => {
  const server = await shopServer();
  const { threads, config } = server.running.registry;
  const order = { config, provider: config.defaultProvider, actor: 'import', file: Buffer.from(listOf(100)) };
  let outcome = null;
  threads.run(importCsvTask, order).catch((error) => (outcome = error));
  await server.stop();
  expect(outcome).toBeInstanceOf(Overload);
  await expect(threads.run(csvHeadingsTask, order)).rejects.toThrow('stopping');
});

test('the backup folder times out when a call to it hangs, and not when the machine is merely slow', async () => {
  const server = await shopServer();
  const { registry, console } = server.running;
  const checksum = join(registry.config.backup.dir, `${await console.backups.runNow()}.sha256`);
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => vi.useRealTimers());
  const slow = inspectBackups(registry);
  // Before the thread has even started.
  vi.advanceTimersByTime(HOUR);
  expect(await slow).toMatchObject({ files: [expect.anything()], verified: expect.any(String) });

  // Opening a pipe waits for its writer.
  fs.rmSync(checksum);
  execFileSync('mkfifo', [checksum]);
  let hung = null;
  inspectBackups(registry).then((inspection) => (hung = inspection));
  await expect.poll(() => vi.advanceTimersByTime(5000) && hung?.problem).toContain('does not answer');
  fs.closeSync(fs.openSync(checksum, 'r+'));
  fs.rmSync(checksum);
  vi.useRealTimers();
});

test("the records of a cron job's backups are not read on the main thread, and a new one is noticed", async () => {
  const server = await shopServer({ backup: { every: '24h' } });
  await server.register('alice');
  const { backups } = server.running.console;
  const folder = join(server.folder, 'data/backup-records');
  const record = JSON.parse(fs.readFileSync(join(folder, `${await backups.runNow('scheduled')}.json`), 'utf8'));
  const add = (name, at) =>
    fs.writeFileSync(join(folder, `${name}.json`), JSON.stringify({ ...record, kind: 'command line', name, at }));
  for (let day = 1; day <= 1000; day++) add(`old-${day}`, record.at - day * DAY);
  const reading = vi.spyOn(fs, 'readFileSync');
  syncBuiltinESMExports();
  onTestFinished(() => reading.mockRestore() || syncBuiltinESMExports());

  server.clock.advance(2 * MINUTE);
  await backups.runIfDue();
  expect((await backups.status()).newest.name).toBe(record.name);
  add('newer', record.at + MINUTE);
  expect((await backups.status()).newest.name).toBe('newer');
  expect(reading.mock.calls.filter(([path]) => `${path}`.startsWith(folder))).toEqual([]);
});
