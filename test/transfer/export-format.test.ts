import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { importExport } from '../../src/transfer/import.ts';
import { signedIn } from '../support/console.ts';
import { filledServer } from '../support/filled.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { hostOf } from '../support/host.ts';

const exportOf = async (server) => (await (await signedIn(server)).post('/admin/data/export')).html;

test('the export has every column of every table', async () => {
  const server = await filledServer();
  const rows = (await exportOf(server))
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

test('an export that is cut, changed or newer is refused, and leaves no database', async () => {
  const [text, target] = [await exportOf(await filledServer()), temporaryFolder()];
  const job = { config: loadConfig(writeConfig(target)), source: join(target, 'all.jsonl') };
  mkdirSync(join(target, 'data'));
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
    writeFileSync(job.source, input);
    expect(() => importExport(job, hostOf())).toThrow(cause);
  }
  expect(existsSync(join(target, 'data/tdrs.db'))).toBe(false);
});
