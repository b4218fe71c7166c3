import { parse } from 'csv-parse/sync';
import { OperatorError } from '../../runtime/errors.ts';
import { alternatives, grouped, nearest, present } from '../../text/words.ts';
import { COMBINED_COLUMNS, type Column, columnsOf, type FileKind, meaningOf, plainHeading } from './columns.ts';

/** What the operator says that headings mean. An empty column leaves the heading out. */
export type Mapping = [heading: string, column: string][];

interface Places {
  /** Of each column's best heading. */
  positions: Partial<Record<Column, number>>;
  /** Every position that is read, the best of a column first. */
  columnAt: Map<number, Column>;
}

export interface Header extends Places {
  kind: FileKind;
  /** As written, for messages. */
  names: string[];
}

export interface CsvHeader extends Header {
  lastLine: number;
  delimiter: string;
  /** Spaces stand around the separators, and are not part of the values. */
  isPadded: boolean;
}

export const DELIMITERS: string[] = [',', ';', '\t', '|'];
const MAX_COLUMNS = 1000;
/** A longer line is not tried as the header. */
const MAX_HEADER_LENGTH = 64 * 1024;
const MAX_HEADER_LINES = 20;
const ADDRESS_COLUMNS: Column[] = ['Email', 'SignInName', 'ProxyAddresses'];
const LICENSE_MARKS: Column[] = ['Owner', 'Product', 'Type', 'Features', 'Limit', 'ValidUntil', 'Seats'];

/** Each way to read one of these lines as cells. */
export function* readings(lines: string[]): Generator<Omit<CsvHeader, 'kind' | keyof Places>> {
  const declared = /^"?sep=(.)/i.exec(lines.find((line) => line.trim() !== '') ?? '')?.[1];
  for (const index of lines.keys()) {
    const text = recordAt(lines, index);
    if (text.length > MAX_HEADER_LENGTH) continue;
    const ways = [...(declared ? [declared] : []), ...DELIMITERS].map((delimiter) => {
      const cells = cellsOf(text, delimiter);
      const lastLine = index + cells.join('').split('\n').length;
      const names = cells.map((cell) =>
        cell
          .trim()
          .replace(/^"(.*)"$/, '$1')
          .replaceAll('\n', ' '),
      );
      const isPadded = cells.length > 1 && cells.slice(1).every((cell) => /^\s/.test(cell));
      return { lastLine, delimiter, names, isPadded };
    });
    // A line can be one heading only if no separator divides it.
    yield* ways.some(({ names }) => names.length > 1) ? ways.filter(({ names }) => names.length > 1) : ways.slice(0, 1);
  }
}

/** The line, and those after it while a quotation mark is open: a heading may have a line break. */
function recordAt(lines: string[], index: number): string {
  const taken = lines.slice(index, index + MAX_HEADER_LINES);
  let [quotes, length] = [0, 0];
  for (const [count, line] of taken.entries()) {
    length += line.length;
    if (length > MAX_HEADER_LENGTH) break;
    quotes += line.split('"').length - 1;
    if (quotes % 2 === 0) return taken.slice(0, count + 1).join('\n');
  }
  return lines[index] ?? '';
}

/** The first of these lines that names the required column. Whatever stands above it is a title. */
export function findHeader(lines: string[], mapping: Mapping = []): CsvHeader {
  const chosen = choicesIn(mapping);
  let single: CsvHeader | undefined;
  for (const reading of readings(lines)) {
    const { names, lastLine, delimiter } = reading;
    const meanings = (kind: FileKind): Meaning[] => meaningsIn(kind, names, chosen);
    const firstHeading: FirstHeading = (kind, ...columns) =>
      names[meanings(kind).findIndex((meaning) => meaning && columns.includes(meaning.column))];
    const kind = kindOf(firstHeading);
    const found = meanings(kind);
    if (kind === 'users' && !firstHeading(kind, 'Email', 'SignInName')) {
      // Microsoft 365 calls the address the user name.
      const position = found.findIndex((meaning) => meaning?.column === 'UserName');
      const firstRow = cellsOf(lines.slice(lastLine).find((text) => text.trim() !== '') ?? '', delimiter);
      if (firstRow[position]?.includes('@')) found[position] = { column: 'SignInName', rank: 0 };
      else if (!firstHeading(kind, 'ProxyAddresses')) continue;
    }
    const header: CsvHeader = { ...reading, kind, ...placesOf(names, found) };
    if (names.length > 1) return checked(header, mapping);
    // It may be only a title.
    single ??= header;
  }
  if (single) return checked(single, mapping);
  throw new OperatorError(
    'The file has no header line with Email, nor one for licences with Key, in its first 100 lines. If the column has another heading, name it: --map "Their heading=Email".',
  );
}

/** For a list of users that has no header line, but names its attributes. */
export function headerOfUsers(names: string[], mapping: Mapping = []): Header {
  // Not all entries of a directory have the same attributes.
  const places = placesOf(names, meaningsIn('users', names, choicesIn(mapping)), ['UserName', 'Email']);
  return checked({ kind: 'users', names, ...places }, mapping);
}

/** As written. Undefined if the file lacks the column. */
export function headingOf({ names, positions }: Header, column: Column): string | undefined {
  return names[positions[column] ?? -1];
}

/** All that are read for each column. A file without one for Email has the address under another. */
export function headingsForMessages(header: Header): Map<Column, string> {
  const { names, columnAt } = header;
  const headings = new Map<Column, string>();
  for (const [position, column] of columnAt)
    headings.set(column, present(headings.get(column), names[position]).join(' or '));
  const address = names[addressPosition(header) ?? -1];
  return address && !headings.has('Email') ? headings.set('Email', address) : headings;
}

/** Of the first column that may have a user's address. */
export function addressPosition({ positions }: Header): number | undefined {
  return positions.Email ?? positions.SignInName ?? positions.ProxyAddresses;
}

type Meaning = ReturnType<typeof meaningOf>;
/** The first heading that stands for one of these columns. */
type FirstHeading = (kind: FileKind, ...columns: Column[]) => string | undefined;

/** A licence file that is taken for users would overwrite their addresses, so doubt is an error. */
function kindOf(firstHeading: FirstHeading): FileKind {
  const [key, mark] = [firstHeading('licenses', 'Key'), firstHeading('licenses', ...LICENSE_MARKS)];
  const [name, email] = [firstHeading('users', 'UserName'), firstHeading('users', ...ADDRESS_COLUMNS)];
  if (!key || (name && !mark)) return 'users';
  if (!name && (mark || !email)) return 'licenses';
  throw new OperatorError(
    `With the columns ${key} and ${name ?? email}, this could be a file of users or of licences. For users, add --map "${key}=". For licences, add --map "${name ?? email}=Owner".`,
  );
}

function choicesIn(mapping: Mapping): Map<string, string> {
  return new Map(mapping.map(([heading, column]) => [plainHeading(heading) || heading, columnNamed(column)]));
}

function meaningsIn(kind: FileKind, names: string[], chosen: Map<string, string>): Meaning[] {
  // Only Nextcloud's table of users has this heading, and it calls the hash "password".
  const isNextcloud = names.includes('uid_lower');
  return names.map((name) => {
    const choice = chosen.get(plainHeading(name) || name);
    if (choice === undefined) return meaningOf(kind, isNextcloud && name === 'password' ? 'PasswordHash' : name);
    const column = meaningOf(kind, choice)?.column;
    return column && { column, rank: -1 };
  });
}

function columnNamed(text: string): string {
  if (/^(|-|ignore|none)$/i.test(text.trim())) return '';
  if (meaningOf('users', text) ?? meaningOf('licenses', text)) return text;
  const known = [...columnsOf('users'), ...columnsOf('licenses')];
  throw new OperatorError(`--map names ${text}, which is not a column of ours. Did you mean ${nearest(text, known)}?`);
}

/** `withReserves` are the columns whose lesser headings are read too. */
function placesOf(names: string[], meanings: Meaning[], withReserves: Column[] = []): Places {
  const places: Places = { positions: {}, columnAt: new Map() };
  const ranked = [...meanings.entries()].sort(([, a], [, b]) => (a?.rank ?? 0) - (b?.rank ?? 0));
  for (const [position, meaning] of ranked) {
    if (!meaning) continue;
    const { column, rank } = meaning;
    const first = places.positions[column] ?? position;
    const firstRank = meanings[first]?.rank ?? 0;
    places.positions[column] = first;
    if (first === position || COMBINED_COLUMNS.includes(column)) places.columnAt.set(position, column);
    else if (firstRank === rank && rank <= 0)
      throw new OperatorError(
        `The columns ${names[first]} and ${names[position]} mean the same. Remove one, or leave it out: --map "${names[position]}=".`,
      );
    else if (firstRank >= 0 && withReserves.includes(column)) places.columnAt.set(position, column);
  }
  return places;
}

export function checkColumnCount(count: number): void {
  if (count > MAX_COLUMNS) throw new OperatorError(`The file has more than ${grouped(MAX_COLUMNS)} columns.`);
}

function checked<Found extends Header>(header: Found, mapping: Mapping): Found {
  const { names, kind } = header;
  checkColumnCount(names.length);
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

/** Of the first record. */
function cellsOf(text: string, delimiter: string): string[] {
  try {
    return parse(text, { delimiter, relax_quotes: true, to: 1 })[0] ?? [];
  } catch {
    return [];
  }
}
