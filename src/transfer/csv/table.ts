// A file of users or licences as the import sees it, whether it is CSV or LDIF.
import type { Source } from '../../runtime/files.ts';
import { type Column, columnsOf, type FileKind } from './columns.ts';
import type { Header, Mapping } from './header.ts';

/** Enough for a licence with 100,000 names in its Seats. */
export const MAX_ROW_LENGTH = 4_000_000;

/** A column that the file lacks is empty. */
export type Cells<C extends Column = Column> = Record<C, string>;

export interface Row<C extends Column = Column> {
  line: number;
  cells: Cells<C>;
  /** What the file has in cells that count as empty, such as NULL. */
  marks?: Partial<Cells<C>>;
  /** Why the cells cannot be trusted. */
  flaw?: [heading: string, message: string];
  /** That flaw may hide the rows after it. */
  runsOn?: boolean;
  /** What the operator should know about how it was read. */
  remarks?: string[];
}

export interface TableSource {
  file: Source;
  encoding?: string;
  map?: Mapping;
}

export interface Table {
  format: 'csv' | 'ldif';
  encoding: string;
  header: Header;
  /** About the whole file. */
  notes: string[];
  /** Each call reads the file again. */
  rows(): Generator<Row>;
  /** A file of the same form, in pieces. It has the rows that begin in these lines, each with its reason. */
  excerpt(reasons: Map<number, string>): Generator<string>;
}

/** A cell that has a value gets another line; see COMBINED_COLUMNS. */
export function addTo(cells: Cells, column: Column, value: string): void {
  cells[column] += cells[column] && value ? `\n${value}` : value;
}

export function emptyCells(kind: FileKind): Cells {
  return Object.fromEntries(columnsOf(kind).map((column) => [column, ''])) as Cells;
}
