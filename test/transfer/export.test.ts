import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hashSync } from 'bcryptjs';
import { expect, test } from 'vitest';
import { tdrs } from '../support/executable.ts';
import { filledServer, repliesOf } from '../support/filled.ts';
import { ROOT, temporaryFolder, writeConfig } from '../support/folder.ts';
import { contentsOf, testServer } from '../support/server.ts';

async function exported() {
  const server = await filledServer();
  const target = temporaryFolder();
  writeConfig(target);
  return { server, target, text: (await tdrs(server.folder, ['export', '-'])).stdout };
}

test('export, import, export gives the same bytes, the same replies and the same next id', async () => {
  const { server, target, text } = await exported();
  const before = contentsOf(server.db);
  expect((await tdrs(target, ['import', '-', '--dry-run'], { input: text })).stdout).toContain('3 users');
  expect(existsSync(join(target, 'data/tdrs.db'))).toBe(false);
  expect((await tdrs(target, ['import', '-'], { input: text })).status).toBe(0);
  await tdrs(target, ['export', 'again.jsonl']);
  expect(readFileSync(join(target, 'again.jsonl'), 'utf8')).toBe(text);
  expect(statSync(join(target, 'again.jsonl')).mode & 0o777).toBe(0o600);

  const copy = await testServer({}, target);
  const unordered = ({ sqlite_sequence, history, ...tables }) => ({
    ...tables,
    history: history.filter(({ type }) => type !== 'data.exported'),
    sqlite_sequence: new Set(sqlite_sequence),
  });
  expect(unordered(contentsOf(copy.db))).toEqual(unordered(before));
  expect(await repliesOf(copy)).toEqual(await repliesOf(server));
  expect((await copy.register('next')).userid).toBe('5');

  expect(await tdrs(target, ['import', 'again.jsonl'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('already running'),
  });
  await copy.stop();
  expect(await tdrs(target, ['import', 'again.jsonl'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('holds data'),
  });
});

test('an export that went through Windows imports the same', async () => {
  const { target, text } = await exported();
  writeFileSync(join(target, 'all.jsonl'), `\ufeff${text.replaceAll('\n', '\r\n')}\r\n`, 'utf16le');
  await tdrs(target, ['import', 'all.jsonl']);
  expect((await tdrs(target, ['export', '-'])).stdout).toBe(text);
});

test('a pipe that breaks off fails the import, and leaves no database', async () => {
  const { target, text } = await exported();
  expect(
    await tdrs(target, ['import', '-'], { input: text.slice(0, text.indexOf('"username":"alice"')) }),
  ).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('cut short'),
  });
  expect(existsSync(join(target, 'data/tdrs.db'))).toBe(false);
});

test('an export with a hash that cannot be verified says so, and so does check', async () => {
  const folder = temporaryFolder();
  writeConfig(folder);
  const lines = readFileSync(join(ROOT, 'test/fixtures/v1.jsonl'), 'utf8');
  writeFileSync(
    join(folder, 'all.jsonl'),
    lines.replace(/"\$argon2id[^"]+"/, () => `"${hashSync('old', 4).replace('$2b$', '$2y$')}"`),
  );
  expect((await tdrs(folder, ['import', 'all.jsonl'])).stderr).toContain(
    'cannot verify the password hash of 1 account',
  );
  expect((await tdrs(folder, ['check'])).stdout).toMatch(/^warning +database +tdrs cannot verify/m);
});
