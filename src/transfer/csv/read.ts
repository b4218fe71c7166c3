import { CsvError, parse } from 'csv-parse/sync';
import { OperatorError } from '../../runtime/errors.ts';
import { grouped } from '../../text/words.ts';
import type { TextFile } from '../text-file.ts';
import { asText, guarded, isEmptyMark, isGuarded, joinCells, readCell, withoutWideForms } from './cells.ts';
import { CODED_COLUMNS, REASON_HEADING } from './columns.ts';
import { addressPosition, type CsvHeader, DELIMITERS, findHeader, type Mapping } from './header.ts';
import { addTo, type Cells, emptyCells, MAX_ROW_LENGTH, type Row, type Table } from './table.ts';

const LINES_AT_ONCE = 1000;
const RUNS_ON = 'a quotation mark here runs on into later lines; write "" for one inside quotes';

interface CsvRecord extends Pick<Row, 'line' | 'flaw'> {
  /** As written, but without padding. */
  texts: string[];
}

/** A list as spreadsheets and scripts save it. `start` has its first lines. */
export function openCsv({ encoding, lines }: TextFile, start: string[], mapping?: Mapping): Table {
  const header = findHeader(start, mapping);
  const empty = emptyCells(header.kind);
  return {
    format: 'csv',
    encoding,
    header,
    notes: [],
    *rows() {
      for (const record of readRecords(lines(), header)) yield toRow(record, header, empty);
    },
    excerpt: (reasons) => excerptOf(readRecords(lines(), header), header, reasons),
  };
}

function* readRecords(lines: Generator<string>, header: CsvHeader): Generator<CsvRecord> {
  let line = header.lastLine + 1;
  let usualLength: number | undefined;
  for (const record of parseRecords(lines.drop(header.lastLine), header)) {
    if (record.some(isFilled)) {
      usualLength ??= record.length;
      // No address has spaces around it, so such a row is padded throughout, also outside its quotes.
      const address = record[addressPosition(header) ?? -1] ?? '';
      const isPadded = address !== address.trim();
      const flaw = flawOf(record, header, usualLength, isPadded || header.isPadded);
      yield { line, flaw, texts: isPadded ? record.map(unpadded) : record };
    }
    line++;
    for (const cell of record) if (cell.includes('\n')) line += cell.split('\n').length - 1;
  }
}

const unpadded = (cell: string): string =>
  cell.trim().replace(/^"(.*)"$/s, (_, inside) => inside.replaceAll('""', '"'));

/** Parses many lines at once. If they end inside quotes, it tries again with twice as many. */
function* parseRecords(lines: Iterable<string>, { delimiter, isPadded, lastLine }: CsvHeader): Generator<string[]> {
  const options = { delimiter, trim: isPadded, record_delimiter: '\n', relax_column_count: true, relax_quotes: true };
  let [batch, length, wanted, firstLine] = [[] as string[], 0, LINES_AT_ONCE, lastLine + 1];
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
function flawOf(record: string[], header: CsvHeader, usualLength: number, isPadded: boolean): Row['flaw'] {
  const { names, positions } = header;
  const headingAt = (position: number): string => names[position] || `${position + 1}`;
  const swallowing = record.findIndex(
    (cell, position) =>
      cell.includes('\n') &&
      (position === positions.Password || (position !== positions.Seats && holdsRow(cell, header, isPadded))),
  );
  if (swallowing >= 0) return [headingAt(swallowing), RUNS_ON];
  const width = names.findLastIndex(isFilled) + 1;
  const stray = record.findIndex((cell, position) => position >= width && isFilled(cell));
  if (stray < 0 && record.length <= Math.max(names.length, usualLength)) return undefined;
  return [
    headingAt(stray < 0 ? names.length : stray),
    'the row has more cells than the header; put a value that holds the separator in quotes',
  ];
}

/**
 * A cell may have several lines, as a postal address does. But a line that looks like a row means an unclosed quote.
 * Prose has a space after each comma, and a row only if the file is padded.
 */
function holdsRow(cell: string, header: CsvHeader, isPadded: boolean): boolean {
  const { kind, names, delimiter } = header;
  return cell
    .split('\n')
    .slice(1)
    .map((line) => line.split(delimiter))
    .filter((cells) => cells.length > 1 && (isPadded || cells.slice(1).some((text) => !text.startsWith(' '))))
    .some((cells) =>
      kind === 'users'
        ? /^[^\s@]+@\S+$/.test(cells[addressPosition(header) ?? 0]?.trim() ?? '')
        : cells.length >= Math.max(4, names.length / 2),
    );
}

function toRow({ line, flaw, texts }: CsvRecord, header: CsvHeader, empty: Cells): Row {
  const row: Row = {
    line,
    flaw,
    runsOn: flaw?.[1] === RUNS_ON && texts.some((text) => /\n./.test(text)),
    cells: { ...empty },
  };
  for (const [position, column] of header.columnAt) {
    const text = texts[position] ?? '';
    if (isEmptyMark(text)) row.marks = { ...row.marks, [column]: text.trim() };
    else if (column === 'Password' && isFilled(text)) row.cells[column] = unguarded(text, header);
    else addTo(row.cells, column, readCell(CODED_COLUMNS.has(column) ? withoutWideForms(text) : text));
  }
  return row;
}

/** Only a file of skipped rows has an apostrophe of ours before a password. */
function unguarded(text: string, { positions }: CsvHeader): string {
  return positions[REASON_HEADING] !== undefined && isGuarded(text) ? text.slice(1) : text;
}

/** The reason comes last, so that it is in its column once a row that has slipped is put right. */
function* excerptOf(records: Iterable<CsvRecord>, header: CsvHeader, reasons: Map<number, string>): Generator<string> {
  const { delimiter, positions } = header;
  const earlier = positions[REASON_HEADING];
  const names = header.names.filter((_, position) => position !== earlier);
  const lineOf = (texts: string[]): string => `${joinCells(texts, delimiter)}\n`;
  // Every cell must be read again as it was now. An apostrophe in another program's password is a part of it.
  const rewritten = (text: string, position: number): string =>
    position === positions.Password && earlier === undefined && isGuarded(text) ? guarded(text) : asText(text);
  yield `\ufeff${DELIMITERS.includes(delimiter) ? '' : `sep=${delimiter}\n`}`;
  yield lineOf([...names.map(asText), REASON_HEADING]);
  for (const { line, flaw, texts } of records) {
    const reason = reasons.get(line);
    if (reason === undefined) continue;
    const dropped = earlier !== undefined && texts.length > header.names.length && flaw ? texts.length - 1 : earlier;
    const kept = texts.map(rewritten).filter((_, position) => position !== dropped);
    const length = flaw ? Math.max(kept.length, names.length) : names.length;
    yield lineOf([...Array.from({ length }, (_, position) => kept[position] ?? ''), reason]);
  }
}
