import type { Connection } from './connection.ts';

export type Row = Record<string, string | number | null>;

/** Takes the schema from one version to the next. schema.sql must be changed to match. */
export interface Migration {
  /** Runs in a transaction with foreign keys off, so a table can be rebuilt without losing its children. */
  migrate(connection: Connection): void;
  /** Does the same to one row of an older export. New tables, and new columns with a default, need none. */
  upgradeRow?(table: string, row: Row): Row;
}

/** The first leads from version 1 to 2. A released one is never changed. */
export const MIGRATIONS: Migration[] = [];

export const SCHEMA_VERSION: number = 1 + MIGRATIONS.length;
