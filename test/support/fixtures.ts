import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { loadConfig } from '../../src/config/load.ts';
import { SCHEMA_VERSION } from '../../src/db/migrations.ts';
import { ROOT, temporaryFolder, writeConfig } from './folder.ts';

export const VERSIONS = Array.from({ length: SCHEMA_VERSION }, (_, index) => index + 1);

export const fixture = (name) => join(ROOT, 'test/fixtures', name);

export function installation(database, tables) {
  const folder = temporaryFolder();
  const config = loadConfig(writeConfig(folder, tables));
  const file = join(folder, 'data/tdrs.db');
  mkdirSync(join(folder, 'data'));
  if (database) copyFileSync(fixture(database), file);
  return { folder, config, file };
}

export function query(file, sql) {
  const db = new Sqlite(file, { readonly: true });
  try {
    return db.prepare(sql).raw().all();
  } finally {
    db.close();
  }
}
