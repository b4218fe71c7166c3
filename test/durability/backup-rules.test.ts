import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MINUTE } from '../../src/runtime/time.ts';
import { temporaryFolder } from '../support/folder.ts';
import { testServer } from '../support/server.ts';

/** A server that keeps only its newest backup. */
async function keepingOne() {
  const dir = temporaryFolder();
  const tables = { backup: { dir, keep: 1 } };
  const server = await testServer(tables);
  await server.register('alice');
  return { server, dir, tables };
}

/** Returns the file's name, which the minute in between makes a new one. */
function backUp(server) {
  server.clock.advance(MINUTE);
  return server.running.console.backups.runNow();
}

const backupsIn = (dir) => readdirSync(dir).filter((name) => name.endsWith('.db'));

test.each([
  ['with a checksum file of its own', (file) => writeFileSync(file, `${'0'.repeat(64)}  other.db\n`)],
  ['without a checksum file', (file) => rmSync(file)],
])("a file that has taken a backup's name, %s, is not pruned", async (_, changeChecksum) => {
  const { server, dir } = await keepingOne();
  const replaced = await backUp(server);
  writeFileSync(join(dir, replaced), 'not ours');
  changeChecksum(join(dir, `${replaced}.sha256`));
  await backUp(server);
  const newest = await backUp(server);
  expect(backupsIn(dir)).toEqual([replaced, newest]);
  expect(readFileSync(join(dir, replaced), 'utf8')).toBe('not ours');
});

test('a backup that has only lost its checksum file is still pruned', async () => {
  const { server, dir } = await keepingOne();
  rmSync(join(dir, `${await backUp(server)}.sha256`));
  const newest = await backUp(server);
  expect(readdirSync(dir)).toEqual([newest, `${newest}.sha256`]);
});

test("a server on a copy of the data folder neither lists nor prunes the original's backups", async () => {
  const { server, dir, tables } = await keepingOne();
  const original = await backUp(server);
  await server.stop();
  const folder = temporaryFolder();
  cpSync(join(server.folder, 'data'), join(folder, 'data'), { recursive: true });
  const copy = await testServer(tables, folder);
  copy.clock.advance(MINUTE);
  await backUp(copy);
  const own = await backUp(copy);
  expect(backupsIn(dir)).toEqual([original, own]);
  const listed = async () => (await copy.running.console.backups.status()).files.map(({ name }) => name);
  await expect.poll(listed).toEqual([own]);

  await server.restart();
  server.clock.advance(10 * MINUTE);
  await backUp(server);
  expect([original, own].map((name) => existsSync(join(dir, name)))).toEqual([false, true]);
});
