import type { Element } from './parse.ts';

const OPENING = /(?:<\?xml version=(["'])1\.0\1(?: encoding=(["'])[Uu][Tt][Ff]-8\2)? ?\?>)?[ \n\r\t]*<teamdrive>/y;
/** Printable ASCII, except the characters that XML gives a meaning. */
const TAG = /[ \n\r\t]*<([a-z]+)>([ -%'-;=?-~]*)<\/\1>/y;
const CLOSING = /[ \n\r\t]*<\/teamdrive>[ \n\r\t]*$/y;

/**
 * A short cut for nearly every real request: one level of tags with plain text, which is well-formed by construction.
 * Anything else gives undefined, and is left to the real parser. A test holds the two to the same result.
 */
export function readPlainRequest(document: string): Element[] | undefined {
  OPENING.lastIndex = 0;
  if (!OPENING.test(document)) return undefined;
  const elements: Element[] = [];
  TAG.lastIndex = CLOSING.lastIndex = OPENING.lastIndex;
  for (let match = TAG.exec(document); match; match = TAG.exec(document)) {
    elements.push({ name: match[1] as string, text: match[2] as string, children: [] });
    CLOSING.lastIndex = TAG.lastIndex;
  }
  return CLOSING.test(document) ? elements : undefined;
}
