import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/config.ts';
import { causeOf, Failure } from '../runtime/failure.ts';
import { fileStamp } from '../runtime/time.ts';
import { writeBackup } from './backup.ts';
import { type Connection, withConnection } from './connection.ts';
import { claimDataFolder, databaseFile } from './data-folder.ts';
import { schemaVersionOf } from './format.ts';
import { MIGRATIONS, type Migration, SCHEMA_VERSION } from './migrations.ts';
import { findBrokenReference } from './verify.ts';

/** Brings an older database up to date, all at once or not at all. Returns the backup that it made first. */
export function migrate(config: Config, now: number, migrations: Migration[] = MIGRATIONS): string | undefined {
  const file = databaseFile(config);
  if (!existsSync(file)) return undefined;
  const latest = 1 + migrations.length;
  const version = withConnection(file, {}, (connection) => schemaVersionOf(connection, file, latest));
  if (version === 0 || version === latest) return undefined;

  // Named unlike the scheduled ones, so that it is never pruned.
  const backup = join(config.backup.dir, `before-upgrade-v${version}-${fileStamp(now)}.db`);
  mkdirSync(config.backup.dir, { recursive: true, mode: 0o700 });
  writeBackup({ source: file, target: backup });
  try {
    withConnection(file, {}, (connection) => apply(connection, migrations.slice(version - 1), latest, now));
  } catch (error) {
    throw new Failure(
      `The upgrade of ${file} failed: ${causeOf(error)}. It is unchanged, and the previous release still opens it.`,
    );
  }
  return backup;
}

/** For verbs, which may come before the first start of a new release. Returns the backup, if there was an upgrade. */
export function migrateIfOlder(config: Config): string | undefined {
  const file = databaseFile(config);
  const version = existsSync(file) ? withConnection(file, {}, schemaVersionOf) : 0;
  if (version === 0 || version === SCHEMA_VERSION) return undefined;
  using _claim = claimDataFolder(config, 'It is an older release. Restart it with this one, which upgrades the data.');
  return migrate(config, Date.now());
}

function apply(connection: Connection, migrations: Migration[], latest: number, now: number): void {
  connection.pragma('synchronous = FULL');
  connection.pragma('secure_delete = ON');
  connection.pragma('temp_store = MEMORY');
  // Inside a transaction this pragma would do nothing.
  connection.pragma('foreign_keys = OFF');
  const upgrade = connection.transaction(() => {
    for (const migration of migrations) migration.migrate(connection);
    for (const migration of migrations) migration.backfill?.(connection, now);
    const broken = findBrokenReference(connection);
    if (broken) throw new Error(broken);
    connection.pragma(`user_version = ${latest}`);
  });
  upgrade.immediate();
}
