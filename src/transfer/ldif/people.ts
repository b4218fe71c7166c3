// The people in a directory, as a table whose headings are their attributes.
import { OperatorError } from '../../runtime/errors.ts';
import { tidyPasted } from '../../text/fold.ts';
import { firstOf, grouped } from '../../text/words.ts';
import { COMBINED_COLUMNS, type Column, REASON_HEADING } from '../csv/columns.ts';
import { addressPosition, checkColumnCount, headerOfUsers, type Mapping } from '../csv/header.ts';
import { addTo, type Cells, emptyCells, type Row, type Table } from '../csv/table.ts';
import type { TextFile } from '../text-file.ts';
import { type Entry, readEntries, valueIn } from './entries.ts';

const PERSON = /person|user$|account$/i;
/** In Active Directory, each of these is also a person. */
const NO_PERSON = /^(computer|contact)$/i;
/** For a search that did not ask for objectClass. */
const PERSONAL = /^(mail|uid|samaccountname|userprincipalname)$/i;
const MOST_CLASSES_NAMED = 5;

function valuesOf({ attributes }: Entry, name: string): string[] {
  const found = attributes.filter((attribute) => attribute.name.toLowerCase() === name).map(valueIn);
  return found.flatMap((read) => ('value' in read ? read.value.trim() : []));
}

const classesOf = (entry: Entry): string[] => valuesOf(entry, 'objectclass');

function isPerson(entry: Entry): boolean {
  const classes = classesOf(entry);
  if (classes.length === 0) return entry.attributes.some(({ name }) => PERSONAL.test(name));
  return classes.some((name) => PERSON.test(name)) && !classes.some((name) => NO_PERSON.test(name));
}

/** A large group has a line for each member. */
const entriesOf = ({ lines }: TextFile): Generator<Entry> =>
  readEntries(lines(), (entry) => classesOf(entry).length > 0 && !isPerson(entry));

/** The attributes that any person has, and a note about the other entries. */
export function surveyPeople(text: TextFile): { names: string[]; notes: string[] } {
  const [names, classes] = [new Map<string, string>(), new Set<string>()];
  let others = 0;
  for (const entry of entriesOf(text)) {
    if (isPerson(entry)) {
      for (const { name } of entry.attributes) {
        if (!/^(|dn|objectclass|changetype)$/i.test(name)) names.set(name.toLowerCase(), name);
        checkColumnCount(names.size);
      }
      continue;
    }
    others++;
    const last = classesOf(entry).findLast((name) => name.toLowerCase() !== 'top');
    if (last && classes.size < MOST_CLASSES_NAMED) classes.add(last.slice(0, 60));
  }
  const which = classes.size > 0 ? `, such as ${firstOf([...classes], MOST_CLASSES_NAMED)}` : '';
  const count =
    others === 1 ? '1 entry is not a person, and was' : `${grouped(others)} entries are not people, and were`;
  return { names: [...names.values()], notes: others > 0 ? [`${count} left out${which}.`] : [] };
}

export function openLdif(text: TextFile, mapping?: Mapping): Table {
  const { names, notes } = surveyPeople(text);
  if (names.length === 0) throw new OperatorError(['The file has no people.', ...notes].join(' '));
  const header = headerOfUsers(names, mapping);
  if (addressPosition(header) === undefined)
    throw new OperatorError(
      'No person in the file has the attribute mail. If their address is in another, name it: --map "theirAttribute=Email".',
    );
  const columns = new Map(
    [...header.columnAt].map(([position, column]) => [`${names[position]}`.toLowerCase(), column]),
  );
  const empty = emptyCells('users');
  return {
    format: 'ldif',
    encoding: text.encoding,
    header,
    notes,
    *rows() {
      for (const entry of entriesOf(text)) if (isPerson(entry)) yield toRow(entry, columns, empty);
    },
    *excerpt(reasons) {
      // LDAP's tools take no byte-order mark. Only with one does the same --encoding read this file rightly.
      if (!text.encoding.startsWith('utf')) yield '\ufeff';
      for (const { line, attributes } of entriesOf(text)) {
        const reason = reasons.get(line);
        if (reason) yield `# ${REASON_HEADING}: ${reason}\n${attributes.map(({ text }) => `${text}\n`).join('')}\n`;
      }
    },
  };
}

function toRow(entry: Entry, columns: Map<string, Column>, empty: Cells): Row {
  const [cells, remarks] = [{ ...empty }, new Set<string>()];
  let flaw: Row['flaw'];
  if (valuesOf(entry, 'changetype').some((type) => type.toLowerCase() !== 'add'))
    flaw = ['changetype', 'this is a change, not a whole entry; export the entries themselves'];
  const named = Map.groupBy(entry.attributes, ({ name }) => name.toLowerCase());
  const stray = named.get('')?.[0];
  if (stray) flaw ??= ['dn', `line ${stray.line} is neither "name: value", nor does it go on with a space`];
  for (const [name, column] of columns) {
    const isFull = (): boolean => cells[column] !== '' && !COMBINED_COLUMNS.includes(column);
    // A better attribute has given it.
    if (isFull()) continue;
    for (const attribute of named.get(name) ?? []) {
      const read = valueIn(attribute);
      if ('problem' in read) flaw ??= [attribute.name, read.problem];
      else if (isFull()) remarks.add(`the entry has more than one ${attribute.name}. The first is used.`);
      else addTo(cells, column, column === 'Password' ? read.value : tidyPasted(read.value));
    }
  }
  if (classesOf(entry).length === 0) remarks.add('the entry has no objectClass, and is taken for a person.');
  return { line: entry.line, cells, flaw, remarks: [...remarks] };
}
