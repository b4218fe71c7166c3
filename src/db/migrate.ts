import type { Config } from '../config/config.ts';
import { atomically, type Connection } from './connection.ts';
import { schemaVersionOf } from './format.ts';
import { MIGRATIONS, type Migration } from './migrations.ts';
import { findBrokenReference } from './verify.ts';

/** Brings an older database up to date, all at once or not at all. */
export function migrate(
  connection: Connection,
  now: number,
  config: Config,
  migrations: Migration[] = MIGRATIONS,
): void {
  const latest = 1 + migrations.length;
  connection.pragma('synchronous = FULL');
  connection.pragma('secure_delete = ON');
  // Inside a transaction this pragma would do nothing.
  connection.pragma('foreign_keys = OFF');
  atomically(connection, () => {
    const steps = migrations.slice(schemaVersionOf(connection, connection.name, latest) - 1);
    if (steps.length === 0) return;
    for (const step of steps) step.migrate(connection);
    for (const step of steps) step.backfill?.(connection, now, config);
    const broken = findBrokenReference(connection);
    if (broken) throw new Error(broken);
    connection.pragma(`user_version = ${latest}`);
  });
}
