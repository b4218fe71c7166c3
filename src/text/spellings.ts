// How a name is typed by someone who has only heard it, or has no key for its accents.
import { fold, NON_ASCII } from './fold.ts';

/** Letters that Unicode does not take apart. */
const BARE: Record<string, string> = { æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ð: 'd', þ: 'th', ı: 'i', '’': "'" };
const WRITTEN_OUT: Record<string, string> = { ä: 'ae', ö: 'oe', ü: 'ue', ø: 'oe', å: 'aa' };

function unaccented(folded: string): string {
  // One letter at a time, so that a part of a text stays a part of it.
  return folded.replace(/[^\0-\x7f]/gu, (letter) => {
    const [base = '', accent = ''] = letter.normalize('NFD');
    return BARE[letter] ?? (/[\u0300-\u036f]/.test(base + accent) ? base.replace(/[\u0300-\u036f]/, '') : letter);
  });
}

/** `muller` for Müller. */
export function plainSpelling(text: string): string {
  return unaccented(fold(text));
}

/** `muller` and `mueller` for Müller. */
export function spellingsOf(text: string): string[] {
  const folded = fold(text);
  if (!NON_ASCII.test(folded)) return [folded];
  const writtenOut = folded.replace(/[äöüøå]/g, (letter) => WRITTEN_OUT[letter] as string);
  return [...new Set([folded, writtenOut].map(unaccented))];
}

/** Without its dashes and spaces. A word processor makes several kinds of dash. */
export function bareKey(text: string): string {
  return text.replace(/[\p{Pd}\s]/gu, '');
}
