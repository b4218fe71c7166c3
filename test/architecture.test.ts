// Biome finds cycles between files. This holds the folders to the order of their table in the docs.
import { globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

const table = /^\| `src\/` \|.*?\n\n/ms.exec(readFileSync('docs/architecture.md', 'utf8'))[0];
const ORDER = [...table.matchAll(/^\| (`.*?) \|/gm)]
  .slice(1)
  .flatMap(([, cell]) => [...cell.matchAll(/`(.*?)\/?`/g)].map(([, name]) => name));

const partOf = (file) => file.split('/')[1];
const files = globSync('src/**/*.{ts,tsx}');
const imports = files.flatMap((file) =>
  [...readFileSync(file, 'utf8').matchAll(/(?:from|import) ?\(?'([^']+)'/g)].map(([, name]) => ({
    file,
    from: ORDER.indexOf(partOf(file)),
    name,
    to: name.startsWith('.') ? partOf(join(dirname(file), name)) : undefined,
  })),
);
const named = (found) => found.map(({ file, name }) => `${file} imports ${name}`);

test('the table lists each folder and entry point once', () => {
  expect(ORDER.toSorted()).toEqual([...new Set(files.map(partOf))].sort());
});

test('imports point down the table, those of types too', () => {
  expect(imports.length).toBeGreaterThan(files.length);
  expect(named(imports.filter(({ from, to }) => ORDER.includes(to) && ORDER.indexOf(to) < from))).toEqual([]);
});

test('below the API only the client knows HTTP, and the rules know no XML', () => {
  const below = imports.filter(({ file, from }) => from > ORDER.indexOf('api') && partOf(file) !== 'client');
  // hono/html only escapes text, which mail needs too.
  expect(named(below.filter(({ name }) => /^(hono\b(?!\/html$)|node:http$)/.test(name)))).toEqual([]);
  const ofRules = imports.filter(({ file }) => partOf(file) === 'registry');
  expect(named(ofRules.filter(({ to }) => to === 'xml' || to === 'client'))).toEqual([]);
});
