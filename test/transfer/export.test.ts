import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tdrs } from '../support/executable.ts';
import { filledServer, repliesOf } from '../support/filled.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { contentsOf, testServer } from '../support/server.ts';

async function exported() {
  const server = await filledServer();
  const target = temporaryFolder();
  writeConfig(target);
  return { server, target, text: (await tdrs(server.folder, ['export', '-'])).stdout };
}

test('the export has every column of every table', async () => {
  const { server, text } = await exported();
  const rows = text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const tables = server.db.all(
    "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'search_*' AND name <> 'sqlite_sequence'",
  );
  for (const { name } of tables) {
    const columns = server.db.all('SELECT name FROM pragma_table_info(?)', name).map((column) => column.name);
    expect(Object.keys(rows.find(({ table }) => table === name)?.row ?? {}), name).toEqual(columns);
  }
});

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

test('an export that is cut, changed or newer is refused, and leaves no database', async () => {
  const { target, text } = await exported();
  const lines = text.trim().split('\n');
  const cases = [
    [lines.slice(0, -1).join('\n'), 'the end mark is missing'],
    [text.slice(0, text.indexOf('"username":"alice"')), 'cut short'],
    [lines.toSpliced(5, 1).join('\n'), 'its end mark counts'],
    [text + text, 'follows the end mark'],
    [text.replace(/"version":\d+/, '"version":99'), 'newer tdrs'],
    ['{"some":"json"}', 'not that of a tdrs export'],
    [text.replace('"table":"users"', '"table":"others"'), 'no known table'],
    [text.replace('"activated":1', '"activated":"yes"'), 'does not fit'],
    [text.replace('"username_key":"bob"', '"username_key":"alice"'), 'contradicts itself'],
    [text.replace('"activated":1', '"activated":{"a":1}'), 'something other than texts and numbers'],
    [text.replace(/"row":\{.*\}\}/, '"row":null}'), 'something other than texts and numbers'],
    [text.replace(/("counters":\{"\w+":)\d+/, '$11.5'), 'not a whole number'],
    [text.replace('"details":"{}"', '"details":"{"'), 'are not JSON'],
    [text.replace('"owner_id":1', '"owner_id":77'), 'a missing row of users'],
  ];
  for (const [input, cause] of cases) {
    expect(await tdrs(target, ['import', '-'], { input })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(cause),
    });
  }
  expect(existsSync(join(target, 'data/tdrs.db'))).toBe(false);
});
