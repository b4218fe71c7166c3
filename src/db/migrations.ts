import type { Config } from '../config/config.ts';
import type { Connection } from './connection.ts';
import { version2 } from './version-2.ts';
import { version3 } from './version-3.ts';

export type Row = Record<string, string | number | null>;

/** Takes the data from one version to the next. schema.sql must be changed to match. */
export interface Migration {
  /** Changes the schema. Foreign keys are off, so a table can be rebuilt without losing its children. */
  migrate(connection: Connection): void;
  /** Makes one row of an older export fit the new schema. New tables, and new columns with a default, need none. */
  upgradeRow?(table: string, row: Row): Row;
  /** Computes new values from other rows. It runs once all steps have changed the schema, or an export is loaded. */
  backfill?(connection: Connection, now: number, config: Config): void;
}

/** The first leads from version 1 to 2. A released one is never changed. */
export const MIGRATIONS: Migration[] = [version2, version3];

export const SCHEMA_VERSION: number = 1 + MIGRATIONS.length;
