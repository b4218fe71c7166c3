// The two files that csv/import.ts reads. They hold no secrets. The byte-order mark tells Excel that they are UTF-8.

import type { Connection } from '../../db/connection.ts';
import { PROFILE } from '../../db/profile.ts';
import type { Query } from '../../db/sql.ts';
import { featureText, TYPES } from '../../registry/licenses/terms.ts';
import { csvLine } from './cells.ts';

/** By heading. Programs may count on these places, so a newer profile field comes after them. */
const USER_CELLS: Record<string, string> = {
  UserName: 'username',
  Email: 'email',
  Distributor: 'provider',
  ExtReference: 'reference',
  Department: 'department',
  Language: 'language',
  AuthID: 'auth_id',
  Status: 'status',
  Created: "datetime(created_at / 1000, 'unixepoch')",
};
for (const { csv, column } of PROFILE) USER_CELLS[csv[0]] ??= column;

const USERS = `SELECT ${Object.values(USER_CELLS)} FROM users WHERE provider = coalesce(?, provider) ORDER BY id`;
const LICENSES = `SELECT key, (SELECT username FROM users WHERE id = owner_id), product, type, features, seat_limit,
    valid_until, status, reference, contract, email, language, iif(is_default, 'true', 'false'), (
      SELECT group_concat(username, ',' ORDER BY seats.id) FROM seats CROSS JOIN users ON users.id = user_id
      WHERE license_id = licenses.id AND kind <> 'vacated'
    ), datetime(created_at / 1000, 'unixepoch') FROM licenses WHERE +provider = coalesce(?, provider) ORDER BY id`;

function rowsOf(connection: Connection, sql: string, provider: string | undefined): Iterable<(string | number)[]> {
  return connection
    .prepare<[string | null], (string | number)[]>(sql)
    .raw()
    .iterate(provider ?? null);
}

export function* userLines(connection: Connection, provider: string | undefined): Generator<string> {
  yield `\ufeff${Object.keys(USER_CELLS)}`;
  for (const cells of rowsOf(connection, USERS, provider)) yield csvLine(cells);
}

export function* licenseLines(connection: Connection, provider: string | undefined): Generator<string> {
  yield '\ufeffKey;Owner;Product;Type;Features;Limit;ValidUntil;Status;Reference;Contract;Email;Language;Default;Seats;Created';
  for (const cells of rowsOf(connection, LICENSES, provider)) {
    const [type, features] = [TYPES[Number(cells[3])] ?? '', featureText(Number(cells[4]))];
    yield csvLine(cells.with(3, type).with(4, features), ';');
  }
}

/** One of the console's lists. */
export function* listLines(
  connection: Connection,
  headings: string[],
  queries: Query[],
  separator: string,
): Generator<string> {
  connection.function('type_name', (type) => TYPES[Number(type)] ?? '');
  connection.function('feature_text', (features) => featureText(Number(features)));
  yield `\ufeff${csvLine(headings, separator)}`;
  for (const { sql, parameters } of queries) {
    for (const cells of connection.prepare<unknown[], string[]>(sql).raw().iterate(parameters))
      yield csvLine(cells, separator);
  }
}
