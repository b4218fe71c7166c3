// A spreadsheet runs a cell that begins with = + - or @ as a formula, and an apostrophe before it keeps it text.
// Text that already looks guarded, or looks like csvde's hex, gets one too, so that every value comes back as it was.
import { isUtf8 } from 'node:buffer';
import { stringify } from 'csv-stringify/sync';

const NEEDS_GUARD = /^'*([=+\-@\t\r]|X'[\da-fA-F]+'$)/;

export function csvLine(cells: (string | number | null)[], delimiter = ','): string {
  const guarded = cells.map((cell) => (typeof cell === 'string' && NEEDS_GUARD.test(cell) ? `'${cell}` : cell));
  // Quoted at either separator: a spreadsheet that splits at the other must not find a formula behind it.
  return stringify([guarded], { eof: false, delimiter, quoted_match: /[,;]/ });
}

export function readCell(text: string): string {
  if (text.startsWith("'")) return NEEDS_GUARD.test(text) ? text.slice(1) : text;
  // Active Directory's csvde writes text with accents as the hex of its UTF-8.
  const hex = text.startsWith("X'") && /^X'((?:[\da-f]{2})+)'$/i.exec(text)?.[1];
  const bytes = hex && Buffer.from(hex, 'hex');
  return bytes && isUtf8(bytes) && bytes.some((byte) => byte > 0x7f) ? bytes.toString().normalize('NFC') : text;
}
