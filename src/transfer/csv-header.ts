import { parse } from 'csv-parse/sync';
import { Failure } from '../runtime/failure.ts';

export type Column = 'username' | 'email' | 'password' | 'reference' | 'authId' | 'department' | 'language';

export interface Header {
  line: number;
  delimiter: string;
  /** As written, for messages. */
  names: string[];
  positions: Partial<Record<Column, number>>;
  /** The names of columns that mean nothing to us. */
  unknown: string[];
  /** Spaces stand around the separators, and are not part of the values. */
  isPadded: boolean;
}

/** By their names without case, spaces and hyphens. */
const COLUMNS = new Map<string, Column | 'ignored'>([
  ['username', 'username'],
  ['email', 'email'],
  ['emailaddress', 'email'],
  ['useremail', 'email'],
  ['password', 'password'],
  ['extreference', 'reference'],
  ['reference', 'reference'],
  ['authid', 'authId'],
  ['department', 'department'],
  ['language', 'language'],
  ['distributor', 'ignored'],
  ['status', 'ignored'],
  ['created', 'ignored'],
]);

const columnNamed = (name: string): Column | 'ignored' | undefined =>
  COLUMNS.get(name.toLowerCase().replace(/[^\p{L}\d]/gu, ''));

/** The first of these lines that names both required columns. Whatever stands above it is a title. */
export function findHeader(lines: string[]): Header {
  const declared = /^"?sep=(.)/i.exec(lines.find((line) => line.trim() !== '') ?? '')?.[1];
  const delimiters = [...(declared ? [declared] : []), ',', ';', '\t', '|'];
  let found: (Column | 'ignored' | undefined)[] = [];
  for (const [index, line] of lines.entries()) {
    for (const delimiter of delimiters) {
      const cells = cellsOf(line, delimiter);
      const columns = cells.map(columnNamed);
      if (columns.includes('username') && columns.includes('email')) return describe(cells, index + 1, delimiter);
      if (columns.filter(Boolean).length > found.filter(Boolean).length) found = columns;
    }
  }
  const missing = found.includes('username') ? 'Email' : found.includes('email') ? 'UserName' : 'UserName and Email';
  throw new Failure(
    `The file has no header line with ${missing}. It should begin like this: UserName;Email;Password;Distributor;ExtReference;Department;Language`,
  );
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parse(line, { delimiter, relax_quotes: true })[0] ?? [];
  } catch {
    return [];
  }
}

function describe(cells: string[], line: number, delimiter: string): Header {
  const names = cells.map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
  const positions: Header['positions'] = {};
  for (const [position, name] of names.entries()) {
    const column = columnNamed(name);
    if (!column || column === 'ignored') continue;
    const earlier = positions[column];
    if (earlier !== undefined)
      throw new Failure(`The columns ${names[earlier]} and ${name} mean the same. Remove one.`);
    positions[column] = position;
  }
  const isPadded = cells.slice(1).every((cell) => /^\s/.test(cell));
  return {
    line,
    delimiter,
    names,
    positions,
    isPadded,
    unknown: names.filter((name) => name !== '' && !columnNamed(name)),
  };
}
