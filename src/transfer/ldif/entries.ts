// LDIF (RFC 2849), as ldapsearch, slapcat and ldifde write it.
import { isUtf8 } from 'node:buffer';
import { OperatorError } from '../../runtime/errors.ts';
import { grouped } from '../../text/words.ts';
import { MAX_ROW_LENGTH } from '../csv/table.ts';

export interface Attribute {
  /** Empty for a line that is no attribute. */
  name: string;
  line: number;
  /** The whole line, unfolded. */
  text: string;
}

export interface Entry {
  line: number;
  /** The first is `dn`. */
  attributes: Attribute[];
}

const NAME = /^[a-z\d][\w;.=-]{0,199}(?=:)/i;
const NOT_BASE64 = /[^A-Za-z\d+/]/;
/** How ldapsearch begins, unless it has -L. It then ends with a result. */
const SEARCH_MARK = '# extended LDIF';
/** What stands between entries. */
const ABOUT_THE_FILE = /^(version|search|result|matcheddn|text|ref|control|pagedresults|sortresult)$/;

/** By its first lines. */
export function isLdif(start: string[]): boolean {
  const [first = '', second = ''] = start.filter((line) => /^[^#\s]/.test(line));
  return start[0] === SEARCH_MARK || /^dn:/i.test(/^version: *1 *$/i.test(first) ? second : first);
}

/** An entry may be longer than the limit only if `mayBeCut` says so of its beginning. It then loses the rest. */
export function* readEntries(lines: Iterable<string>, mayBeCut: (entry: Entry) => boolean): Generator<Entry> {
  let entry: Entry | undefined;
  let [length, awaitsResult] = [0, false];
  for (const [line, text] of unfolded(lines)) {
    awaitsResult ||= text === SEARCH_MARK;
    if (text.startsWith('#')) continue;
    const attribute = { name: NAME.exec(text)?.[0] ?? '', line, text };
    const name = attribute.name.toLowerCase();
    // Also without the blank line before it, or two people would become one.
    if (text === '' || name === 'dn') {
      if (entry) yield entry;
      [entry, length] = [text === '' ? undefined : { line, attributes: [] }, 0];
    }
    if (entry && length <= MAX_ROW_LENGTH) {
      entry.attributes.push(attribute);
      length += text.length;
      if (length > MAX_ROW_LENGTH && !mayBeCut(entry)) throw tooLong(entry.line);
    } else if (!entry && text !== '') {
      checkBetweenEntries(attribute);
      if (name === 'result') awaitsResult = false;
    }
  }
  if (awaitsResult)
    throw new OperatorError(
      `The file is cut short: ldapsearch ends it with "result: 0 Success". Export it again. If you have shortened it yourself, remove its line "${SEARCH_MARK}".`,
    );
  if (entry) yield entry;
}

const tooLong = (line: number): OperatorError =>
  new OperatorError(`The entry at line ${line} is longer than the limit of ${grouped(MAX_ROW_LENGTH)} characters.`);

function checkBetweenEntries({ name, line, text }: Attribute): void {
  if (!ABOUT_THE_FILE.test(name.toLowerCase()))
    throw new OperatorError(
      `Line ${line} belongs to no entry. An entry begins with "dn:", and has no blank line in it. Nothing was imported.`,
    );
  if (/^result: *[1-9]/i.test(text))
    throw new OperatorError(
      `The search did not find everybody: line ${line} says "${text.slice(0, 80)}". Export again as the directory's admin, or with slapcat. Nothing was imported.`,
    );
}

/** Each line with its number, joined with those after it that begin with a space. */
function* unfolded(lines: Iterable<string>): Generator<[line: number, text: string]> {
  let [number, start, text] = [0, 0, ''];
  for (const line of lines) {
    number++;
    if (text !== '' && line.startsWith(' ')) text += line.slice(1);
    else {
      if (start > 0) yield [start, text];
      [start, text] = [number, line.trim() === '' ? '' : line];
    }
    if (text.length > MAX_ROW_LENGTH) throw tooLong(start);
  }
  if (start > 0) yield [start, text];
}

export function valueIn({ name, text }: Attribute): { value: string } | { problem: string } {
  const written = text.slice(name.length + 1);
  if (written.startsWith('<'))
    return { problem: 'the value is in another file, which is not read; export again without -t' };
  if (!written.startsWith(':')) return { value: written.replace(/^ +/, '') };
  const encoded = written.slice(1).trim();
  const bytes = Buffer.from(encoded, 'base64');
  if (encoded.length % 4 !== 0 || NOT_BASE64.test(encoded.replace(/==?$/, '')))
    return { problem: 'after two colons, the value must be whole Base64; write plain text after one colon' };
  return isUtf8(bytes) ? { value: bytes.toString() } : { problem: 'the value is not text in UTF-8' };
}
