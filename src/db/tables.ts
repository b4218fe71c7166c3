import type { Connection } from './connection.ts';

/** The tables that hold data: not SQLite's own, nor the search index, which is derived. */
export function dataTables(connection: Connection): string[] {
  const sql = `SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table' AND name NOT GLOB 'sqlite_*'
    ORDER BY name`;
  return connection.prepare<[], string>(sql).pluck().all();
}

/** A server that has only been started holds none: its notes are about itself. */
export function holdsData(connection: Connection): boolean {
  return dataTables(connection).some(
    (table) => table !== 'notes' && connection.prepare(`SELECT 1 FROM "${table}"`).get(),
  );
}
