// Values as other programs and other languages write them.
import { Refusal } from '../../registry/refusal.ts';
import { checkLanguage } from '../../registry/values.ts';
import { readBoolean } from '../../text/words.ts';

/** Such as 1,23457E+11: what a spreadsheet makes of a long number. */
export const SHORTENED_NUMBER = /^\d[.,]\d+E\+\d+$/;

/** A whole number with a point or a comma before its decimals, and the other sign, or a space, between its groups. */
const WHOLE_NUMBERS = [
  /^(\d+|[1-9]\d{0,2}(?:[,\s'’]\d{3})+)(?:\.0+)?$/,
  /^(\d+|[1-9]\d{0,2}(?:[.\s'’]\d{3})+)(?:,0+)?$/,
];

/** As in 2.5E+01. */
const WITH_EXPONENT = /^(\d)(?:[.,](\d+))?E\+?(\d\d?)$/i;

export function refuse(problem: string): never {
  throw new Refusal('invalidRequest', problem);
}

/** The least first. 1,000 has two, and text that is no whole number has none. */
function wholesIn(text: string): string[] {
  if (text.length > 30) return [];
  const [, first, decimals = '', exponent] = WITH_EXPONENT.exec(text) ?? [];
  const places = Number(exponent);
  // With fewer decimals, it may have been rounded.
  if (first && decimals.length >= places && !/[1-9]/.test(decimals.slice(places)))
    return [first + decimals.slice(0, places)];
  const wholes = WHOLE_NUMBERS.flatMap((form) => form.exec(text)?.[1]?.replace(/\D/g, '') ?? []);
  return [...new Set(wholes)].sort((a, b) => a.length - b.length);
}

/** Such a cell shows that its column is not written with three decimals, so that 1,000 in it is a thousand. */
export const isPlainlyWhole = (text: string): boolean => wholesIn(text).length === 1 && !/[.,]0+$|e/i.test(text);

/** Only the digits of 25.0 or 1,500. Text that is no whole number stays as it is. */
export function plainNumber(text: string, isThousands: () => boolean = () => false): string {
  const [least = text, most = least] = wholesIn(text);
  return least === most || isThousands()
    ? most
    : refuse(`${text} can mean ${least} or ${most}; write it with digits only`);
}

export const readYesOrNo = (text: string): boolean =>
  yesOrNoIn(text) ?? refuse('this must be true or false, or yes or no');

export function yesOrNoIn(text: string): boolean | undefined {
  const word = (wholesIn(text)[0] ?? text)
    .replace(/^(yes|y|t|on|ja|j|wahr|x)$/i, 'true')
    .replace(/^(no|n|f|off|nein|falsch)$/i, 'false');
  return readBoolean(word);
}

/** A code, or the name of one of the two languages of our mail. A directory may list several, the best first. */
export function readLanguageCell(text: string): string {
  const [best = ''] = text.split(/[,;]/, 1);
  return checkLanguage(best.replace(/^(deutsch|german)$/i, 'de').replace(/^englisc?h$/i, 'en'));
}

/** `words` has, for each choice, the words that mean it. */
export function readChoice<Choice extends string>(text: string, words: Record<Choice, string>): Choice {
  const word = text.toLowerCase().replace(/[\s_-]/g, '');
  const choices = Object.keys(words) as Choice[];
  const choice = choices.find((name) => name === word || words[name].split(' ').includes(word));
  return choice ?? refuse(`the status must be one of ${choices.join(', ')}`);
}
