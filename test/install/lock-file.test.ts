import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/folder.ts';

test('the lock file keeps npm from running node-gyp on better-sqlite3', () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
  expect(packages['node_modules/better-sqlite3']).toMatchObject({ gypfile: false });
});
