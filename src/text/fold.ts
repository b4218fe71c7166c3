export const NON_ASCII = /[^\0-\x7f]/;
/** Normalising a run of accents takes quadratic time. No language has one this long; see Unicode's UAX #15. */
const ENDLESS_ACCENTS = /\p{M}{31}/u;
/** Zero-width spaces and direction marks, which come along when text is copied from a web page. */
const UNSEEN = /[\s\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069]/;

const normalize = (text: string): string => (ENDLESS_ACCENTS.test(text) ? text : text.normalize('NFC'));

/** The form in which two spellings that differ only by case are equal, by Unicode rules. */
export function fold(text: string): string {
  const lower = text.toLowerCase();
  if (!NON_ASCII.test(lower)) return lower;
  // The round trip joins ß with ss, but would join ı with i too. Final sigma depends on its place, which breaks searches.
  const roundTrip = lower.replace(/[^ı]+/g, (part) => part.toUpperCase().toLowerCase());
  return normalize(roundTrip.replaceAll('ς', 'σ'));
}

/** Like `fold`, but no letter becomes another: ß is not ss, and a ligature is not its letters. */
export function lowerCase(text: string): string {
  return normalize(text.toLowerCase().replaceAll('ς', 'σ'));
}

/** A value as it is stored, whoever typed it and however their keyboard composes accents. */
export function tidy(text: string): string {
  return NON_ASCII.test(text) ? normalize(text.trim()) : text.trim();
}

/** Like `tidy`, and also without invisible characters at its ends. */
export function tidyPasted(text: string): string {
  if (!NON_ASCII.test(text)) return text.trim();
  let [start, end] = [0, text.length];
  while (start < end && UNSEEN.test(text.charAt(start))) start++;
  while (start < end && UNSEEN.test(text.charAt(end - 1))) end--;
  return normalize(text.slice(start, end));
}

/** For a refusal whose cause the reader cannot see. Empty if there is no such character. */
export function invisibleCharacterIn(text: string): string {
  const found = /(?! )[\p{C}\p{Z}]/u.exec(text);
  const code = found?.[0].codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
  return found ? `; it holds the invisible character U+${code} at position ${found.index + 1}` : '';
}
