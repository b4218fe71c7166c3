// The two files that csv/import.ts reads. They hold no secrets. The byte-order mark tells Excel that they are UTF-8.

import type { Connection } from '../../db/connection.ts';
import type { Database } from '../../db/database.ts';
import { PROFILE } from '../../db/profile.ts';
import type { Parameter, Query } from '../../db/sql.ts';
import { featureText, TYPES } from '../../registry/licenses/terms.ts';
import { csvLine } from './cells.ts';
import type { Column, FileKind } from './columns.ts';

type ByColumn<Value> = Partial<Record<Column, Value>>;

const CREATED = "datetime(created_at / 1000, 'unixepoch')";

/** The SQL of each column. Programs may count on these places, so a newer column comes after them. */
const USER_CELLS: ByColumn<string> = {
  UserName: 'username',
  Email: 'email',
  Distributor: 'provider',
  ExtReference: 'reference',
  Department: 'department',
  Language: 'language',
  AuthID: 'auth_id',
  Status: 'status',
  Created: CREATED,
  AlsoStatus: `concat_ws(',', iif(to_delete AND disabled, 'disabled', NULL),
    iif((to_delete OR disabled) AND NOT activated, 'inactive', NULL))`,
};
for (const { csv, column } of PROFILE) USER_CELLS[csv[0]] ??= column;

const LICENSE_CELLS: ByColumn<string> = {
  Key: 'key',
  Owner: '(SELECT username FROM users WHERE id = owner_id)',
  Product: 'product',
  Type: 'type',
  Features: 'features',
  Limit: 'seat_limit',
  ValidUntil: 'valid_until',
  Status: 'status',
  Reference: 'reference',
  Contract: 'contract',
  // An empty one means the owner's, and an import would store that.
  Email: "coalesce(nullif(email, ''), (SELECT users.email FROM users WHERE id = owner_id))",
  Language: 'language',
  Default: "iif(is_default, 'true', 'false')",
  Seats: `(SELECT group_concat(username, ',' ORDER BY seats.id) FROM seats CROSS JOIN users ON users.id = user_id
    WHERE license_id = licenses.id AND kind <> 'vacated')`,
  Created: CREATED,
  Distributor: 'provider',
  IssuedFree: "iif(is_paid, '', iif(is_provisional, 'provisional', 'true'))",
  MovedUsers: `(SELECT group_concat(username, ',' ORDER BY username) FROM users WHERE +users.provider <> licenses.provider
    AND id IN (SELECT owner_id UNION ALL SELECT user_id FROM seats WHERE license_id = licenses.id AND kind <> 'vacated'))`,
};

const IN_WORDS: ByColumn<(number: number) => string> = { Type: (type) => TYPES[type] ?? '', Features: featureText };

const textOf = (column: string, value: Parameter | undefined): string =>
  IN_WORDS[column as Column]?.(Number(value)) ?? `${value ?? ''}`;

function select(kind: FileKind, cells: ByColumn<string>): string {
  return `SELECT ${Object.entries(cells).map(([column, sql]) => `${sql} AS "${column}"`)} FROM ${kind}`;
}

const BY_ID = {
  users: `${select('users', { ...USER_CELLS, Password: 'password_hash', PasswordHash: 'password_hash' })} WHERE id = ?`,
  licenses: `${select('licenses', LICENSE_CELLS)} WHERE id = ?`,
};

/** One user or licence as a row of its file, for an import to compare. A user has their hash in both of its columns. */
export function storedCells(db: Database, kind: FileKind, id: number): ByColumn<string> | undefined {
  const row = db.get<ByColumn<Parameter>>(BY_ID[kind], id);
  return row && Object.fromEntries(Object.entries(row).map(([column, value]) => [column, textOf(column, value)]));
}

export function* fileLines(connection: Connection, kind: FileKind, provider: string | undefined): Generator<string> {
  const [cells, separator] = kind === 'users' ? [USER_CELLS, ','] : [LICENSE_CELLS, ';'];
  const columns = Object.keys(cells);
  yield `\ufeff${columns.join(separator)}`;
  const sql = `${select(kind, cells)} WHERE +provider = coalesce(?, provider) ORDER BY id`;
  for (const values of connection
    .prepare<[Parameter], Parameter[]>(sql)
    .raw()
    .iterate(provider ?? null)) {
    const texts = columns.map((column, position) => textOf(column, values[position]));
    yield csvLine(texts, separator);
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
