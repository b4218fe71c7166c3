import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importInto } from '../support/csv.ts';
import { tdrs } from '../support/executable.ts';
import { contentsOf, testServer } from '../support/server.ts';
import { CLEAN, HEADER } from '../support/user-list.ts';

test('one bad row imports nothing, and each is reported with its line and column', async () => {
  const server = await testServer();
  await server.acme.register('stranger');
  const rows = [
    'good;good@example.com',
    'stranger;s@example.com',
    'a b;nowhere;hunter2',
    '',
    'GOOD;Good@example.com',
    'c;c@example.com;;;;"two\nlines"',
    'd;d@example.com;;;;R;D;de',
  ];
  writeFileSync(join(server.folder, 'users.csv'), ['Title', HEADER, ...rows].join('\r\n'));
  const before = contentsOf(server.db);
  const { status, stderr } = await tdrs(server.folder, ['import', 'users.csv']);
  expect(status).toBe(1);
  expect(stderr.match(/^Line \d+, column \w+/gm).map((place) => place.replace(/Line |, column/g, ''))).toEqual([
    '4 UserName',
    '5 UserName',
    '5 Email',
    '5 Password',
    '7 UserName',
    '7 Email',
    '8 Department',
    '10 8',
  ]);
  expect(stderr).toMatch(/another provider's[\s\S]*Line 3 names the same user[\s\S]*Nothing was imported/);
  expect(stderr).not.toContain('hunter2');
  expect(contentsOf(server.db)).toEqual(before);
});

test('the executable imports for a named provider while the server runs', async () => {
  const server = await testServer();
  const run = (...options) => tdrs(server.folder, ['import', '-', '--provider', 'acme', ...options], { input: CLEAN });
  expect((await run('--dry-run')).stdout).toContain('Nothing was changed');
  expect((await run()).stdout).toBe('2 users of ACME created, 0 updated, 0 unchanged.\n');
  await server.acme.ok('loginuser', { username: 'alice', password: 'pässword 1' });
});

test('the executable exports a list that imports back unchanged', async () => {
  const server = await testServer();
  await importInto(server, CLEAN);
  await tdrs(server.folder, ['export', 'out.csv', '--format', 'csv']);
  const file = readFileSync(join(server.folder, 'out.csv'));
  expect(await importInto(server, file)).toMatchObject({ unchanged: 2, updated: 0, problems: [] });
});
