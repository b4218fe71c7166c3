const NON_ASCII = /[^\0-\x7f]/;

/** The form in which two spellings that differ only by case are equal, by Unicode rules. */
export function fold(text: string): string {
  const lower = text.toLowerCase();
  if (!NON_ASCII.test(lower)) return lower;
  // The round trip joins ß with ss, but would join ı with i too. Final sigma depends on its place, which breaks searches.
  const roundTrip = lower.replace(/[^ı]+/g, (part) => part.toUpperCase().toLowerCase());
  return roundTrip.replaceAll('ς', 'σ').normalize('NFC');
}

/** A value as it is stored, whoever typed it and however their keyboard composes accents. */
export function tidy(text: string): string {
  return NON_ASCII.test(text) ? text.trim().normalize('NFC') : text.trim();
}
