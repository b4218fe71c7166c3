import { parse } from 'csv-parse/sync';
import { OperatorError } from '../../runtime/errors.ts';
import { alternatives, grouped, nearest } from '../../text/words.ts';
import { type Column, columnsOf, type FileKind, meaningOf, plainHeading } from './columns.ts';

/** What the operator says that headings mean. An empty column leaves the heading out. */
export type Mapping = [heading: string, column: string][];

export interface Header {
  kind: FileKind;
  line: number;
  delimiter: string;
  /** As written, for messages. */
  names: string[];
  positions: Partial<Record<Column, number>>;
  /** Spaces stand around the separators, and are not part of the values. */
  isPadded: boolean;
}

const MAX_COLUMNS = 1000;
/** A longer line is not tried as the header. */
const MAX_HEADER_LENGTH = 64 * 1024;
const LICENSE_MARKS: Column[] = ['Owner', 'Product', 'Type', 'Features', 'Limit', 'ValidUntil', 'Seats'];

/** Each way to read one of these lines as cells. */
export function* readings(lines: string[]): Generator<Omit<Header, 'kind' | 'positions'>> {
  const declared = /^"?sep=(.)/i.exec(lines.find((line) => line.trim() !== '') ?? '')?.[1];
  for (const [index, line] of lines.entries()) {
    if (line.length > MAX_HEADER_LENGTH) continue;
    const ways = [...(declared ? [declared] : []), ',', ';', '\t', '|'].map((delimiter) => {
      const cells = cellsOf(line, delimiter);
      const names = cells.map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
      const isPadded = cells.length > 1 && cells.slice(1).every((cell) => /^\s/.test(cell));
      return { line: index + 1, delimiter, names, isPadded };
    });
    // A line can be one heading only if no separator divides it.
    yield* ways.some(({ names }) => names.length > 1) ? ways.filter(({ names }) => names.length > 1) : ways.slice(0, 1);
  }
}

/** The first of these lines that names the required column. Whatever stands above it is a title. */
export function findHeader(lines: string[], mapping: Mapping = []): Header {
  const chosen = new Map(mapping.map(([heading, column]) => [plainHeading(heading) || heading, columnNamed(column)]));
  let single: Header | undefined;
  for (const reading of readings(lines)) {
    const { names, line, delimiter } = reading;
    const meanings = (kind: FileKind): Meaning[] => names.map((name) => meaningIn(kind, name, chosen));
    const headingOf: HeadingOf = (kind, ...columns) =>
      names[meanings(kind).findIndex((meaning) => meaning && columns.includes(meaning.column))];
    const kind = kindOf(headingOf);
    const found = meanings(kind);
    if (kind === 'users' && !headingOf(kind, 'Email')) {
      // Microsoft 365 calls the address the user name.
      const position = found.findIndex((meaning) => meaning?.column === 'UserName');
      const firstRow = cellsOf(lines.slice(line).find((text) => text.trim() !== '') ?? '', delimiter);
      if (!firstRow[position]?.includes('@')) continue;
      found[position] = { column: 'Email', rank: 0 };
    }
    const header: Header = { ...reading, kind, positions: positionsOf(names, found) };
    if (names.length > 1) return checked(header, mapping);
    // It may be only a title.
    single ??= header;
  }
  if (single) return checked(single, mapping);
  throw new OperatorError(
    'The file has no header line with Email, nor one for licences with Key, in its first 100 lines. If the column has another heading, name it: --map "Their heading=Email".',
  );
}

type Meaning = ReturnType<typeof meaningOf>;
/** The first heading that stands for one of these columns. */
type HeadingOf = (kind: FileKind, ...columns: Column[]) => string | undefined;

/** A licence file that is taken for users would overwrite their addresses, so doubt is an error. */
function kindOf(headingOf: HeadingOf): FileKind {
  const [key, mark] = [headingOf('licenses', 'Key'), headingOf('licenses', ...LICENSE_MARKS)];
  const [name, email] = [headingOf('users', 'UserName'), headingOf('users', 'Email')];
  if (!key || (name && !mark)) return 'users';
  if (!name && (mark || !email)) return 'licenses';
  throw new OperatorError(
    `With the columns ${key} and ${name ?? email}, this could be a file of users or of licences. For users, add --map "${key}=". For licences, add --map "${name ?? email}=Owner".`,
  );
}

function meaningIn(kind: FileKind, name: string, chosen: Map<string, string>): Meaning {
  const choice = chosen.get(plainHeading(name) || name);
  if (choice === undefined) return meaningOf(kind, name);
  const column = meaningOf(kind, choice)?.column;
  return column && { column, rank: -1 };
}

function columnNamed(text: string): string {
  if (/^(|-|ignore|none)$/i.test(text.trim())) return '';
  if (meaningOf('users', text) ?? meaningOf('licenses', text)) return text;
  const known = [...columnsOf('users'), ...columnsOf('licenses')];
  throw new OperatorError(`--map names ${text}, which is not a column of ours. Did you mean ${nearest(text, known)}?`);
}

function positionsOf(names: string[], meanings: Meaning[]): Header['positions'] {
  const positions: Header['positions'] = {};
  const ranked = [...meanings.entries()].sort(([, a], [, b]) => (a?.rank ?? 0) - (b?.rank ?? 0));
  for (const [position, meaning] of ranked) {
    if (!meaning) continue;
    const earlier = positions[meaning.column];
    if (earlier === undefined) positions[meaning.column] = position;
    else if (meanings[earlier]?.rank === meaning.rank && meaning.rank <= 0)
      throw new OperatorError(
        `The columns ${names[earlier]} and ${names[position]} mean the same. Remove one, or leave it out: --map "${names[position]}=".`,
      );
  }
  return positions;
}

function checked(header: Header, mapping: Mapping): Header {
  const { names, kind } = header;
  if (names.length > MAX_COLUMNS) throw new OperatorError(`The file has more than ${grouped(MAX_COLUMNS)} columns.`);
  for (const [heading, column] of mapping) {
    if (!names.some((name) => (plainHeading(name) || name) === (plainHeading(heading) || heading)))
      throw new OperatorError(
        `--map names ${heading}, which is not a heading. Did you mean ${nearest(heading, names)}?`,
      );
    if (columnNamed(column) && !meaningOf(kind, column))
      throw new OperatorError(`--map names ${column}, but this file's columns are ${alternatives(columnsOf(kind))}.`);
  }
  return header;
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parse(line, { delimiter, relax_quotes: true })[0] ?? [];
  } catch {
    return [];
  }
}
