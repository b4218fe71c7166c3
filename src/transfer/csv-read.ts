import { pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { Failure } from '../runtime/failure.ts';
import { readStart } from '../runtime/files.ts';
import { tidy } from '../text/fold.ts';
import { unguardCell } from './csv-cells.ts';
import { type Column, findHeader, type Header } from './csv-header.ts';
import { encodingOf, readLines } from './text-file.ts';

export type Cells = Record<Column, string>;

export interface CsvRow {
  line: number;
  cells: Cells;
  /** It has values beyond the last column, so its cells may have slipped. */
  isTooLong: boolean;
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
export function openCsv(file: string): CsvFile {
  if (WORKBOOK_MARKS.includes(readStart(file, 4).toString('hex'))) {
    throw new Failure('This is a workbook or an archive, not CSV. In the spreadsheet, choose Save As and "CSV UTF-8".');
  }
  const encoding = encodingOf(file);
  const header = findHeader(readLines(file, encoding).take(LINES_SEARCHED_FOR_HEADER).toArray());
  return { encoding, header, rows: readRows(file, encoding, header) };
}

async function* readRows(file: string, encoding: string, header: Header): AsyncGenerator<CsvRow> {
  const { delimiter, isPadded, names } = header;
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
  try {
    for await (const record of pipeline(text, parser, () => {}) as AsyncIterable<string[]>) {
      const isFilled = (cell: string): boolean => cell.trim() !== '';
      if (record.some(isFilled))
        yield { line, cells: toCells(record, header), isTooLong: record.slice(names.length).some(isFilled) };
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

function toCells(record: string[], { positions }: Header): Cells {
  const raw = (column: Column): string => record[positions[column] ?? -1] ?? '';
  const value = (column: Column): string => unguardCell(tidy(raw(column)));
  // A password keeps its spaces, unless the address shows that the whole row is padded.
  const trimsPassword = raw('email') !== raw('email').trim() || raw('password').trim() === '';
  return {
    username: value('username'),
    email: value('email'),
    password: trimsPassword ? raw('password').trim() : raw('password'),
    reference: value('reference'),
    authId: value('authId'),
    department: value('department'),
    language: value('language'),
  };
}
