// The forms and limits of what people type. Each check returns the value as it is stored.
import { isEmailAddress } from '../text/email.ts';
import { invisibleCharacterIn, tidy, tidyPasted } from '../text/fold.ts';
import { readLanguage } from '../text/language.ts';
import { grouped } from '../text/words.ts';
import { Refusal } from './refusal.ts';

export const LIMITS = { name: 100, email: 254, line: 255, password: 1024, list: 1000 } as const;

const NOT_ON_A_LINE = /[\p{Cc}\p{Cs}\u2028\u2029\ufffe\uffff]/u;

/** Counts code points, so that an emoji is one character. */
export function lengthOf(text: string): number {
  let length = 0;
  for (const _ of text) length++;
  return length;
}

export function checkLength(label: string, text: string, limit: number): string {
  if (text.length > limit && (text.length > 2 * limit || lengthOf(text) > limit)) {
    throw new Refusal('invalidRequest', `${label} is longer than ${grouped(limit)} characters`);
  }
  return text;
}

export function checkLine(label: string, text: string, limit: number = LIMITS.line): string {
  const line = checkLength(label, tidy(text), limit);
  if (NOT_ON_A_LINE.test(line)) throw new Refusal('invalidRequest', `${label} holds a line break or control character`);
  return line;
}

export function checkEmail(text: string): string {
  const email = checkLength('the email address', tidyPasted(text), LIMITS.email);
  if (!isEmailAddress(email))
    throw new Refusal(
      'emailInvalid',
      `the email address must look like name@example.com${invisibleCharacterIn(email)}`,
    );
  return email;
}

export function checkLanguage(text: string): string {
  const language = readLanguage(text.trim());
  if (!language)
    throw new Refusal(
      'languageInvalid',
      `the language must be a code such as en, de or pt-BR${invisibleCharacterIn(text)}`,
    );
  return language;
}
