import { type Condition, type Conditions, type Query, where } from '../../db/conditions.ts';
import type { Database } from '../../db/database.ts';

/** Which rows of a list to fetch. Lists run newest first and page by id, so every page costs the same. */
export interface Window {
  /** Only this provider's; null for all. */
  provider: string | null;
  before?: number;
  size?: number;
}

export interface Page<Row> {
  rows: Row[];
  /** What `before` is for the next page, if there is one. */
  next?: number;
}

const PAGE_SIZE = 50;

export function ofProvider(column: string, { provider }: Pick<Window, 'provider'>): Condition | undefined {
  return provider === null ? undefined : [`${column} = ?`, provider];
}

/** One more row than fits, to learn whether there is a next page. `id` is the column to page by. */
export function pageQuery(
  select: string,
  id: string,
  conditions: Conditions,
  { before, size = PAGE_SIZE }: Window,
): Query {
  return where(
    select,
    [...conditions, before !== undefined && [`${id} < ?`, before]],
    `ORDER BY ${id} DESC LIMIT ${size + 1}`,
  );
}

/** The newest rows that any of the queries finds. They run on a reader thread, since a filter may have far to look. */
export async function fetchPage<Row extends { id: number }>(
  db: Database,
  { size = PAGE_SIZE }: Window,
  ...queries: Query[]
): Promise<Page<Row>> {
  const found = (await db.snapshot<Row[][]>(queries, { isLong: true })).flat();
  const rows = [...new Map(found.map((row) => [row.id, row])).values()].sort((a, b) => b.id - a.id);
  return { rows: rows.slice(0, size), next: rows.length > size ? rows[size - 1]?.id : undefined };
}
