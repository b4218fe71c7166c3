import { OperatorError } from '../runtime/errors.ts';
import { readStart } from '../runtime/files.ts';
import { readings } from './csv/header.ts';
import { openCsv } from './csv/read.ts';
import { MAX_ROW_LENGTH, type Table, type TableSource } from './csv/table.ts';
import { isLdif } from './ldif/entries.ts';
import { openLdif, surveyPeople } from './ldif/people.ts';
import { encodingOf, readLines, type TextFile } from './text-file.ts';

/** How .xlsx and .ods files begin, and .xls. */
const WORKBOOK_MARKS = ['504b0304', 'd0cf11e0'];
const LINES_SEARCHED_FOR_HEADER = 100;

function openText({ file, encoding: named }: TableSource): { text: TextFile; start: string[] } {
  if (WORKBOOK_MARKS.includes(readStart(file, 4).toString('hex'))) {
    throw new OperatorError(
      'This is a workbook or an archive, not CSV. In the spreadsheet, choose Save As and "CSV UTF-8".',
    );
  }
  const encoding = encodingOf(file, named, MAX_ROW_LENGTH);
  const text = { encoding, lines: () => readLines(file, encoding, MAX_ROW_LENGTH) };
  return { text, start: text.lines().take(LINES_SEARCHED_FOR_HEADER).toArray() };
}

export function openTable(source: TableSource): Table {
  const { text, start } = openText(source);
  return isLdif(start) ? openLdif(text, source.map) : openCsv(text, start, source.map);
}

/** For a file whose header is not understood: its attributes, or the cells of the first line that is as wide as any. */
export function firstHeadings(source: TableSource): string[] {
  const { text, start } = openText(source);
  if (isLdif(start)) return surveyPeople(text).names.slice(0, 100);
  const all = readings(start.slice(0, 10)).map(({ names }) => names.filter(Boolean));
  return all.reduce((widest, names) => (names.length > widest.length ? names : widest), []).slice(0, 100);
}
