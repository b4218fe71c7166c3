// A spreadsheet runs a cell that begins with = + - or @ as a formula, and an apostrophe before it keeps it text.
// Text that the import would take for something else gets one too, so that every value comes back as it was.
import { isUtf8 } from 'node:buffer';
import { stringify } from 'csv-stringify/sync';
import { tidy, tidyPasted } from '../../text/fold.ts';

const FORMULA = /^[=+\-@\t\r]/;
/** What databases and their tools write for no value. Null is a surname. */
const EMPTY_MARKS = new Set(['NULL', 'null', '\\N', '[NULL]', '(NULL)', '(null)', '<null>', 'None', '#N/A']);

export const isEmptyMark = (text: string): boolean => EMPTY_MARKS.has(text.trim());

function needsGuard(text: string): boolean {
  const bare = text.replace(/^'+/, '');
  return FORMULA.test(bare) || /^X'[\da-fA-F]+'$/.test(bare) || isEmptyMark(bare) || tidyPasted(bare) !== tidy(bare);
}

export const isGuarded = (text: string): boolean => text.startsWith("'") && needsGuard(text);

export const guarded = (text: string): string => (needsGuard(text) ? `'${text}` : text);

/** For a cell as another program wrote it. */
export const asText = (text: string): string => (FORMULA.test(text) ? `'${text}` : text);

export function csvLine(cells: (string | number | null)[], delimiter = ','): string {
  return joinCells(
    cells.map((cell) => (typeof cell === 'string' ? guarded(cell) : cell)),
    delimiter,
  );
}

/** For cells that are guarded already. */
export function joinCells(cells: (string | number | null)[], delimiter: string): string {
  // Quoted at either separator: a spreadsheet that splits at the other must not find a formula behind it.
  return stringify([cells], { eof: false, delimiter, quoted_match: /[,;]/ });
}

/** As typed with a keyboard for Chinese or Japanese. */
export const withoutWideForms = (text: string): string =>
  text.replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'));

export function readCell(written: string): string {
  const text = isGuarded(written) ? tidy(written) : tidyPasted(written);
  if (isGuarded(text)) return text.slice(1);
  // Active Directory's csvde writes text with accents as the hex of its UTF-8.
  const hex = text.startsWith("X'") && /^X'((?:[\da-f]{2})+)'$/i.exec(text)?.[1];
  const bytes = hex && Buffer.from(hex, 'hex');
  return bytes && isUtf8(bytes) && bytes.some((byte) => byte > 0x7f) ? bytes.toString().normalize('NFC') : text;
}
