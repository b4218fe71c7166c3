import type { Database } from '../../db/database.ts';
import { candidatesQuery } from '../../db/search-index.ts';
import { type Condition, folded } from '../../db/sql.ts';
import { fold } from '../../text/fold.ts';

/** With more, reading the whole table is as quick and needs no memory. */
const MAX_CANDIDATES = 10_000;

/** A JSON array of the ids of rows that may hold these texts. Undefined if the search index cannot narrow them down. */
export async function candidates(
  db: Database,
  table: 'users' | 'licenses',
  texts: string[],
): Promise<string | undefined> {
  const query = candidatesQuery(table, texts, MAX_CANDIDATES);
  if (!query) return undefined;
  const sql = `SELECT iif(count(*) < ${MAX_CANDIDATES}, json_group_array(id), NULL) AS ids FROM (${query.sql})`;
  const [[{ ids }]] = await db.query<[[{ ids: string | null }]]>([{ ...query, sql }], { isLong: true });
  return ids ?? undefined;
}

export function among(column: string, ids: string | undefined): Condition | undefined {
  return ids === undefined ? undefined : [`${column} IN (SELECT value FROM json_each(?))`, ids];
}

/** One of these columns holds the text, in any letter case. */
export function containing(columns: string[], text: string): Condition {
  const tests = columns.map((column) => `instr(${column.endsWith('_key') ? column : folded(column)}, ?)`);
  return [tests.join(' OR '), ...columns.map(() => fold(text))];
}
