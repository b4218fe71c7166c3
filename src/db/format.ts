import { readAsset } from '../runtime/assets.ts';
import { causeOf, codeOf, OperatorError } from '../runtime/errors.ts';
import type { Connection } from './connection.ts';
import { SCHEMA_VERSION } from './migrations.ts';

/** "TDRS", in the header field that SQLite keeps for telling programs' files apart. */
const APPLICATION_ID = 0x54445253;

export function createSchema(connection: Connection): void {
  connection.exec(readAsset('schema.sql'));
  connection.pragma(`application_id = ${APPLICATION_ID}`);
  connection.pragma(`user_version = ${SCHEMA_VERSION}`);
}

/** The file's schema version, and 0 for an empty file. Refuses what this release cannot use. */
export function schemaVersionOf(
  connection: Connection,
  file: string = connection.name,
  latest: number = SCHEMA_VERSION,
): number {
  const { id, version, objects } = readHeader(connection, file);
  if (id === 0 && objects === 0) return 0;
  if (id !== APPLICATION_ID) throw new OperatorError(`${file} is another program's database, not one of tdrs.`);
  if (version > latest) {
    throw new OperatorError(
      `${file} was written by a newer tdrs (schema version ${version}; this one knows ${latest}). Use that release or a later one.`,
    );
  }
  return version;
}

/** Whether today's SQL may run on it. Nothing outside db/ asks in another way. */
export function isCurrent(connection: Connection): boolean {
  return schemaVersionOf(connection) === SCHEMA_VERSION;
}

function readHeader(connection: Connection, file: string): { id: number; version: number; objects: number } {
  try {
    const sql = `SELECT application_id AS id, user_version AS version,
      (SELECT count(*) FROM sqlite_schema WHERE name NOT GLOB '_litestream_*') AS objects
      FROM pragma_application_id, pragma_user_version`;
    return connection.prepare(sql).get() as ReturnType<typeof readHeader>;
  } catch (error) {
    if (codeOf(error) === 'SQLITE_NOTADB') throw new OperatorError(`${file} is not an SQLite database.`);
    if (codeOf(error) !== 'SQLITE_CORRUPT') throw error;
    throw new OperatorError(`${file} is damaged or cut short (${causeOf(error)}). Use a backup.`);
  }
}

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
