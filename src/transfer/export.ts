// The export: JSON Lines, as docs/data.md describes them.
import type { Connection } from '../db/connection.ts';
import { dataTables, schemaVersionOf } from '../db/format.ts';

export const EXPORT_FORMAT = 'tdrs-export';

/** What exporting, importing and the passing days write is left out, or no two exports of the same data would be the same. */
const LEFT_OUT: Record<string, string> = {
  history: "type = 'data.exported' AND actor = 'command line' AND user_id IS NULL",
  notes: "name IN ('restored_at', 'clock_seen', 'first_call', 'mail_delivered_by')",
};

/** Holds no time, so that the same data always gives the same bytes. */
export function* exportLines(connection: Connection): Generator<string> {
  yield JSON.stringify({ format: EXPORT_FORMAT, version: schemaVersionOf(connection) });
  let rows = 0;
  const tables = dataTables(connection);
  for (const table of tables) {
    for (const line of connection.prepare<[], string>(selectAsJson(connection, table)).pluck().iterate()) {
      rows++;
      yield line;
    }
  }
  const counters = connection
    .prepare<[], [string, number]>('SELECT name, seq FROM sqlite_sequence ORDER BY name')
    .raw()
    .all()
    .filter(([table]) => tables.includes(table));
  yield JSON.stringify({ end: true, rows, counters: Object.fromEntries(counters) });
}

function selectAsJson(connection: Connection, table: string): string {
  // table_info leaves generated columns out.
  const columns = connection.pragma(`table_info("${table}")`) as { name: string; pk: number }[];
  const pairs = columns.map(({ name }) => `'${name}', "${name}"`);
  const key = columns.filter(({ pk }) => pk > 0).sort((a, b) => a.pk - b.pk);
  return `SELECT json_object('table', '${table}', 'row', json_object(${pairs})) FROM "${table}"
    WHERE NOT (${LEFT_OUT[table] ?? 'false'})
    ORDER BY ${key.map(({ name }) => `"${name}"`)}`;
}
