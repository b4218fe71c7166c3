import { pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { Failure } from '../runtime/failure.ts';
import { readStart, type Source } from '../runtime/files.ts';
import { tidy } from '../text/fold.ts';
import { unguardCell } from './csv-cells.ts';
import { type Column, findHeader, type Header } from './csv-header.ts';
import { encodingOf, readLines } from './text-file.ts';

export type Cells = Record<Column, string>;

export interface CsvRow {
  line: number;
  cells: Cells;
  /** Why the cells cannot be trusted to be in their columns: the position from 0, and the cause. */
  flaw?: [position: number, message: string];
}

export interface CsvFile {
  encoding: string;
  header: Header;
  rows: AsyncIterable<CsvRow>;
}

/** How .xlsx and .ods files begin, and .xls. */
const WORKBOOK_MARKS = ['504b0304', 'd0cf11e0'];
const LINES_SEARCHED_FOR_HEADER = 100;

/** A list of users as spreadsheets and scripts save it. */
export function openCsv(file: Source): CsvFile {
  if (WORKBOOK_MARKS.includes(readStart(file, 4).toString('hex'))) {
    throw new Failure('This is a workbook or an archive, not CSV. In the spreadsheet, choose Save As and "CSV UTF-8".');
  }
  const encoding = encodingOf(file);
  const header = findHeader(readLines(file, encoding).take(LINES_SEARCHED_FOR_HEADER).toArray());
  return { encoding, header, rows: readRows(file, encoding, header) };
}

async function* readRows(file: Source, encoding: string, header: Header): AsyncGenerator<CsvRow> {
  const { delimiter, isPadded } = header;
  const parser = parse({
    delimiter,
    trim: isPadded,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: 100_000,
  });
  const text = readLines(file, encoding)
    .drop(header.line)
    .map((line) => `${line}\n`);
  let line = header.line + 1;
  let usualLength: number | undefined;
  try {
    for await (const record of pipeline(text, parser, () => {}) as AsyncIterable<string[]>) {
      if (record.some(isFilled)) {
        usualLength ??= record.length;
        yield { line, cells: toCells(record, header), flaw: flawOf(record, header, usualLength) };
      }
      line += record.join().split('\n').length;
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The library's message quotes the cell, which may be a password.
    const start = header.line + 1 + Number(error.records);
    throw new Failure(
      `Near line ${Math.max(line, start)}, a quotation mark is not closed or stands in the wrong place. Nothing was imported.`,
    );
  }
}

const isFilled = (cell: string): boolean => cell.trim() !== '';

/** Empty cells beyond the header are harmless only if the first row has them too. */
function flawOf(record: string[], { names, delimiter, positions }: Header, usualLength: number): CsvRow['flaw'] {
  const swallowing = record.findIndex(
    (cell, position) => cell.includes('\n') && (cell.includes(delimiter) || position === positions.password),
  );
  if (swallowing >= 0)
    return [swallowing, 'a quotation mark here runs on into later lines; write "" for one inside quotes'];
  const stray = record.findIndex((cell, position) => isFilled(cell) && position >= names.findLastIndex(isFilled) + 1);
  if (stray < 0 && record.length <= Math.max(names.length, usualLength)) return undefined;
  return [
    stray < 0 ? names.length : stray,
    'the row has more cells than the header; put a value that holds the separator in quotes',
  ];
}

function toCells(record: string[], { positions }: Header): Cells {
  const written = (column: Column): string => record[positions[column] ?? -1] ?? '';
  // No address has spaces round it, so such a row is padded throughout, also outside its quotes.
  const isPadded = written('email') !== written('email').trim();
  const raw = (column: Column): string =>
    isPadded
      ? written(column)
          .trim()
          .replace(/^"(.*)"$/s, (_, inside) => inside.replaceAll('""', '"'))
      : written(column);
  const value = (column: Column): string => unguardCell(tidy(raw(column)));
  return {
    username: value('username'),
    email: value('email'),
    password: isFilled(raw('password')) ? raw('password') : '',
    reference: value('reference'),
    authId: value('authId'),
    department: value('department'),
    language: value('language'),
  };
}
