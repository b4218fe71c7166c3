import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { signedIn } from '../support/console.ts';
import { shopServer } from '../support/world.ts';

/** An export that takes too long to be answered directly, because its history entry waits for the write lock. */
async function slowExport() {
  const server = await shopServer();
  await server.register('alice');
  const admin = await signedIn(server);
  const holder = new server.db.connection.constructor(server.db.connection.name).exec('BEGIN IMMEDIATE');
  const { location } = await admin.post('/admin/data/export?format=csv');
  holder.exec('ROLLBACK').close();
  await expect.poll(async () => (await admin.get(location)).html).toContain('The file is ready');
  const files = () => readdirSync(join(server.folder, 'data')).filter((name) => name.includes('export'));
  expect(files()).toHaveLength(1);
  return { server, admin, files, download: `${location}?download=1` };
}

test('a slow export leaves the data folder with its download', async () => {
  const { admin, files, download } = await slowExport();
  expect((await admin.get(download, { method: 'HEAD' })).status).toBe(200);
  expect((await admin.get(download)).html).toContain('alice@example.com');
  await expect.poll(files).toEqual([]);
  expect(await admin.get(download)).toMatchObject({ status: 404, html: expect.stringContaining('after its download') });
});

test('a slow export that nobody has fetched goes when a user is erased', async () => {
  const { server, admin, files, download } = await slowExport();
  await server.running.eraser.run(0);
  expect(files()).toHaveLength(1);
  await server.ok('removeuser', { username: 'alice' });
  await server.running.eraser.run(0);
  expect(files()).toEqual([]);
  expect((await admin.get(download)).status).toBe(404);
});

test('a slow export that nobody has fetched goes when the server stops', async () => {
  const { server, files } = await slowExport();
  await server.stop();
  expect(files()).toEqual([]);
});
