import { domainToASCII, domainToUnicode } from 'node:url';
import { fold, lowerCase, tidyPasted } from './fold.ts';

// Admits nothing that could end an SMTP command, open a comment or start a second address.
const WORD = /^[^\s\p{C}@<>()[\]\\,;:"]+$/u;
const LABEL = /^(?!-)[\p{L}\p{M}\p{N}_-]+(?<!-)$/u;

export function isEmailAddress(text: string): boolean {
  const [localPart = '', domain = '', ...rest] = text.split('@');
  const labels = domain.split('.');
  const isDomain = labels.length > 1 && labels.every((label) => LABEL.test(label));
  return rest.length === 0 && isDomain && localPart.split('.').every((word) => WORD.test(word));
}

/** Equal for two spellings of one mailbox: ß is not ss, on either side of the @, and xn-- is decoded as IDNA does. */
export const emailKey = (address: string): string => keyOf(address, lowerCase);

/** Also equal for weiß@ and weiss@, as for two usernames. */
export const looseEmailKey = (address: string): string => keyOf(address, fold);

function keyOf(address: string, keyOfLocalPart: (text: string) => string): string {
  if (!/[^\0-\x7f]|xn--/i.test(address)) return address.toLowerCase();
  const text = tidyPasted(address);
  const at = text.lastIndexOf('@') + 1;
  const domain = text.slice(at);
  // IDNA takes quadratic time, and no domain is this long.
  const idna = at > 0 && domain.length <= 255 && domainToUnicode(domainToASCII(domain));
  return keyOfLocalPart(text.slice(0, at)) + (idna || fold(domain));
}
