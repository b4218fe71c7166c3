import { readAsset } from '../runtime/assets.ts';
import type { Connection } from './connection.ts';

/** The tables that hold our data: not the search index, which is derived, nor what programs such as Litestream add. */
export function dataTables(connection: Connection): string[] {
  const ours = [...readAsset('schema.sql').matchAll(/^CREATE TABLE (?!search_)(\w+)/gm)].map(([, name]) => name);
  const sql = "SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name";
  return connection
    .prepare<[], string>(sql)
    .pluck()
    .all()
    .filter((name) => ours.includes(name));
}

/** A server that has only been started holds none: its notes are about itself. */
export function holdsData(connection: Connection): boolean {
  return dataTables(connection).some(
    (table) => table !== 'notes' && connection.prepare(`SELECT 1 FROM "${table}"`).get(),
  );
}
