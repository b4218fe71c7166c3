import { stringify } from 'csv-stringify/sync';
import type { Connection } from '../db/connection.ts';
import { guardCell } from './csv-cells.ts';

const HEADER = 'UserName,Email,Distributor,ExtReference,Department,Language,AuthID,Status,Created';
const SELECT = `SELECT username, email, provider, reference, department, language, auth_id, status,
  datetime(created_at / 1000, 'unixepoch') FROM users WHERE provider = coalesce(?, provider) ORDER BY id`;

/** The user list, without secrets. The byte-order mark tells Excel that it is UTF-8. */
export function* csvLines(connection: Connection, provider: string | undefined): Generator<string> {
  yield `\ufeff${HEADER}`;
  for (const cells of connection
    .prepare<[string | null], string[]>(SELECT)
    .raw()
    .iterate(provider ?? null)) {
    // Quoted at a semicolon too: a spreadsheet that splits there must not find a formula behind it.
    yield stringify([cells.map(guardCell)], { eof: false, quoted_match: ';' });
  }
}
