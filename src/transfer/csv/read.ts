import { CsvError, parse } from 'csv-parse/sync';
import { OperatorError } from '../../runtime/errors.ts';
import { readStart, type Source } from '../../runtime/files.ts';
import { tidyPasted } from '../../text/fold.ts';
import { grouped } from '../../text/words.ts';
import { encodingOf, readLines } from '../text-file.ts';
import { readCell } from './cells.ts';
import { type Column, columnsOf } from './columns.ts';
import { findHeader, type Header, type Mapping, readings } from './header.ts';

/** A column that the file lacks is empty. */
export type Cells<C extends Column = Column> = Record<C, string>;

export interface CsvRow {
  line: number;
  cells: Cells;
  /** Why the cells cannot be trusted to be in their columns: the position from 0, and the cause. */
  flaw?: [position: number, message: string];
}

export interface CsvSource {
  file: Source;
  encoding?: string;
  map?: Mapping;
}

export interface CsvFile {
  encoding: string;
  header: Header;
  rows(): Generator<CsvRow>;
}

/** How .xlsx and .ods files begin, and .xls. */
const WORKBOOK_MARKS = ['504b0304', 'd0cf11e0'];
const LINES_SEARCHED_FOR_HEADER = 100;
/** Enough for a licence with 100,000 names in its Seats. */
const MAX_ROW_LENGTH = 4_000_000;
const LINES_AT_ONCE = 1000;

function firstLines({ file, encoding: named }: CsvSource): { encoding: string; lines: string[] } {
  if (WORKBOOK_MARKS.includes(readStart(file, 4).toString('hex'))) {
    throw new OperatorError(
      'This is a workbook or an archive, not CSV. In the spreadsheet, choose Save As and "CSV UTF-8".',
    );
  }
  const encoding = encodingOf(file, named, MAX_ROW_LENGTH);
  return { encoding, lines: readLines(file, encoding, MAX_ROW_LENGTH).take(LINES_SEARCHED_FOR_HEADER).toArray() };
}

/** A list as spreadsheets and scripts save it. */
export function openCsv(source: CsvSource): CsvFile {
  const { encoding, lines } = firstLines(source);
  const header = findHeader(lines, source.map);
  return { encoding, header, rows: () => readRows(readLines(source.file, encoding, MAX_ROW_LENGTH), header) };
}

/** For a file whose header is not understood: the cells of the first line that is as wide as any. */
export function firstHeadings(source: CsvSource): string[] {
  const all = readings(firstLines(source).lines.slice(0, 10)).map(({ names }) => names.filter(Boolean));
  return all.reduce((widest, names) => (names.length > widest.length ? names : widest), []).slice(0, 100);
}

function* readRows(lines: Generator<string>, header: Header): Generator<CsvRow> {
  const empty = Object.fromEntries(columnsOf(header.kind).map((column) => [column, ''])) as Cells;
  let line = header.line + 1;
  let usualLength: number | undefined;
  for (const record of parseRecords(lines.drop(header.line), header)) {
    if (record.some(isFilled)) {
      usualLength ??= record.length;
      yield { line, cells: toCells(record, header, empty), flaw: flawOf(record, header, usualLength) };
    }
    line++;
    for (const cell of record) if (cell.includes('\n')) line += cell.split('\n').length - 1;
  }
}

/** Parses many lines at once. If they end inside quotes, it tries again with twice as many. */
function* parseRecords(lines: Iterable<string>, { delimiter, isPadded, line }: Header): Generator<string[]> {
  const options = { delimiter, trim: isPadded, record_delimiter: '\n', relax_column_count: true, relax_quotes: true };
  let [batch, length, wanted, firstLine] = [[] as string[], 0, LINES_AT_ONCE, line + 1];
  const attempt = (isLast: boolean): string[][] => {
    try {
      const records = parse(`${batch.join('\n')}\n`, options);
      [firstLine, batch, length, wanted] = [firstLine + batch.length, [], 0, LINES_AT_ONCE];
      return records;
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      wanted = 2 * batch.length + 1;
      if (error.code === 'CSV_QUOTE_NOT_CLOSED' && !isLast) return [];
      // The library's message quotes the cell, which may be a password.
      throw new OperatorError(
        `Near line ${firstLine + Number(error.records)}, a quotation mark is not closed or stands in the wrong place, or a row is longer than ${grouped(MAX_ROW_LENGTH)} characters. Nothing was imported.`,
      );
    }
  };
  for (const text of lines) {
    batch.push(text);
    length += text.length + 1;
    if (batch.length >= wanted || length > 2 * MAX_ROW_LENGTH) yield* attempt(length > 2 * MAX_ROW_LENGTH);
  }
  if (batch.length > 0) yield* attempt(true);
}

const isFilled = (cell: string): boolean => cell.trim() !== '';

/** Empty cells beyond the header are harmless only if the first row has them too. */
function flawOf(record: string[], header: Header, usualLength: number): CsvRow['flaw'] {
  const { names, positions } = header;
  const swallowing = record.findIndex(
    (cell, position) => cell.includes('\n') && (position === positions.Password || holdsRow(cell, header)),
  );
  if (swallowing >= 0)
    return [swallowing, 'a quotation mark here runs on into later lines; write "" for one inside quotes'];
  const width = names.findLastIndex(isFilled) + 1;
  const stray = record.findIndex((cell, position) => position >= width && isFilled(cell));
  if (stray < 0 && record.length <= Math.max(names.length, usualLength)) return undefined;
  return [
    stray < 0 ? names.length : stray,
    'the row has more cells than the header; put a value that holds the separator in quotes',
  ];
}

/** A cell may have several lines, as a postal address does. But a line that looks like a row means an unclosed quote. */
function holdsRow(cell: string, { kind, names, delimiter, positions }: Header): boolean {
  return cell
    .split('\n')
    .slice(1)
    .map((line) => line.split(delimiter))
    .some((cells) =>
      kind === 'users'
        ? cells.length > 1 && /^\s*\S+@\S+\s*$/.test(cells[positions.Email ?? 0] ?? '')
        : cells.length >= Math.max(4, names.length / 2),
    );
}

function toCells(record: string[], { positions }: Header, empty: Cells): Cells {
  // No address has spaces around it, so such a row is padded throughout, also outside its quotes.
  const address = record[positions.Email ?? -1] ?? '';
  const isPadded = address !== address.trim();
  const cells = { ...empty };
  for (const column in positions) {
    const written = record[positions[column as Column] as number] ?? '';
    const raw = isPadded ? written.trim().replace(/^"(.*)"$/s, (_, inside) => inside.replaceAll('""', '"')) : written;
    cells[column as Column] = column === 'Password' && isFilled(raw) ? raw : readCell(tidyPasted(raw));
  }
  return cells;
}
