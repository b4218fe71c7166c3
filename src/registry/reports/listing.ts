// What the console's lists share: pages, sorting, counting, and the query behind their CSV.

import type { Database } from '../../db/database.ts';
import { type Condition, type Conditions, type Query, where } from '../../db/sql.ts';
import { DAY } from '../../runtime/time.ts';

/** Which rows of a list to fetch. */
export interface Window {
  /** Only this provider's; null for all. */
  provider: string | null;
  /** One of the listing's sorts, with a minus sign for the reverse. Without it, the newest come first. */
  sort?: string;
  /** Unsorted, this is the id below which the page begins, so that every page costs the same. Sorted, it counts rows. */
  cursor?: number;
  size?: number;
}

/** Rows for which `filled` is false come last, in either direction. */
type Sort = string | { by: string; filled: string };

/** A filtered list, as pieces of SQL. */
export interface Listing<Row = unknown> {
  /** Never set. It says what `columns` gives. */
  row?: Row;
  from: string;
  /** Only for `columns`, `sorts` and `csv`, so that counting can do without it. */
  joins?: string;
  id: string;
  columns: string;
  conditions: Conditions;
  sorts: Record<string, Sort>;
  /** By heading. */
  csv: Record<string, string>;
  /** If it is known without counting. */
  count?: number;
}

export interface PageOfRows<Row> {
  rows: Row[];
  /** The cursor of the next page, if there is one. */
  next?: number;
  /** Of all pages. */
  count: number;
  /** Counting stopped at `count`. */
  hasMore: boolean;
}

const PAGE_SIZE = 50;
/** So that a list costs the same at any size. */
const MAX_COUNTED = 10_000;

export function ofProvider(column: string, { provider }: Pick<Window, 'provider'>): Condition | undefined {
  return provider === null ? undefined : [`${column} = ?`, provider];
}

/** The time in that column is on or between two days. Each is YYYY-MM-DD, or empty. */
export function withinDays(column: string, { from, to }: { from?: string; to?: string }): Conditions {
  return [from && [`${column} >= ?`, Date.parse(from)], to && [`${column} < ?`, Date.parse(to) + DAY]];
}

export const timeIn = (column: string): string => `datetime(${column} / 1000, 'unixepoch')`;

function sortOf({ sorts }: Listing, { sort = '' }: Pick<Window, 'sort'>): Sort | undefined {
  const name = sort.replace(/^-/, '');
  return Object.hasOwn(sorts, name) ? sorts[name] : undefined;
}

/** One query, or two whose rows follow each other. */
function ordered(listing: Listing, columns: string, window: Window, limit: number, more?: Condition): Query[] {
  const { from, joins = '', id, conditions } = listing;
  const part = (order: string, condition?: Condition): Query =>
    where(`SELECT ${columns} FROM ${from} ${joins}`, [...conditions, condition], `ORDER BY ${order} LIMIT ${limit}`);
  const sort = sortOf(listing, window);
  const direction = window.sort?.startsWith('-') ? 'DESC' : 'ASC';
  if (!sort) return [part(`${id} DESC`, more)];
  if (typeof sort === 'string') return [part(`${sort} ${direction}, ${id} ${direction}`)];
  return [
    part(`${sort.by} ${direction}, ${id} ${direction}`, [sort.filled]),
    part(`${id} DESC`, [`NOT (${sort.filled})`]),
  ];
}

/** It runs on a reader thread, since a filter may have far to look. */
export async function fetchPage<Row extends { id: number }>(
  db: Database,
  listing: Listing<Row>,
  window: Window,
): Promise<PageOfRows<Row>> {
  const { cursor, size = PAGE_SIZE } = window;
  const isSorted = sortOf(listing, window) !== undefined;
  const offset = isSorted ? (cursor ?? 0) : 0;
  // One more row than fits, to learn whether there is a next page.
  const parts = ordered(
    listing,
    listing.columns,
    window,
    offset + size + 1,
    cursor ? [`${listing.id} < ?`, cursor] : undefined,
  );
  const page = {
    sql: `${parts.map(({ sql }) => `SELECT * FROM (${sql})`).join(' UNION ALL ')} LIMIT ${size + 1} OFFSET ${offset}`,
    parameters: parts.flatMap(({ parameters }) => parameters),
  };
  const matches = where(`SELECT 1 FROM ${listing.from}`, listing.conditions, `LIMIT ${MAX_COUNTED + 1}`);
  const counting =
    listing.count === undefined ? [{ ...matches, sql: `SELECT count(*) AS count FROM (${matches.sql})` }] : [];
  const [rows, counted] = await db.query<[Row[], { count: number }[]]>([page, ...counting], { isLong: true });
  const found = counted?.[0]?.count ?? 0;
  const next = rows.length <= size ? undefined : isSorted ? offset + size : rows[size - 1]?.id;
  return {
    rows: rows.slice(0, size),
    next,
    count: listing.count ?? Math.min(found, MAX_COUNTED),
    hasMore: found > MAX_COUNTED,
  };
}

/** Of all pages, in ascending order. */
export async function fetchIds(db: Database, { from, id, conditions }: Listing): Promise<number[]> {
  const query = where(`SELECT json_group_array(${id}) AS ids FROM ${from}`, conditions);
  const [row] = await db.allOnThread<{ ids: string }>(query);
  return (JSON.parse(row?.ids ?? '[]') as number[]).sort((a, b) => a - b);
}

/** Of all pages, in the order in which they are shown. */
export function csvQueries(listing: Listing, window: Window): { headings: string[]; queries: Query[] } {
  return {
    headings: Object.keys(listing.csv),
    queries: ordered(listing, Object.values(listing.csv).join(), window, -1),
  };
}
