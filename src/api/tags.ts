import { Refusal } from '../registry/refusal.ts';
import { tidy } from '../text/fold.ts';
import { XmlError } from '../xml/characters.ts';
import { decodeXml } from '../xml/decode.ts';
import { type Element, parseXml } from '../xml/parse.ts';
import { readPlainRequest } from '../xml/plain.ts';

/** The time to parse a request and to look up its tags grows with their number. */
const MAX_TAGS = 10_000;

/** A misspelt tag is ignored by the command, but may still hold a password. */
export const LOOKS_LIKE_PASSWORD = /pass|pwd|secret|salt|token/i;

/** The children of one element. A repeated tag is refused: it may come from a value that the client did not escape. */
export class Tags {
  readonly elements: readonly Element[];

  constructor(elements: readonly Element[]) {
    this.elements = elements;
  }

  static of(values: Record<string, string>): Tags {
    return new Tags(Object.entries(values).map(([name, text]) => ({ name, text, children: [] })));
  }

  element(name: string): Element | undefined {
    let found: Element | undefined;
    for (const element of this.elements) {
      if (element.name !== name) continue;
      if (found) throw new Refusal('invalidRequest', `<${name}> is given twice`);
      found = element;
    }
    return found;
  }

  /** The value exactly as sent; empty when the tag is absent. */
  raw(name: string): string {
    const element = this.element(name);
    if (element?.children.length) {
      throw new Refusal('invalidRequest', `<${name}> must hold text, not elements; write &lt; for <`);
    }
    return element?.text ?? '';
  }

  /** The trimmed value of a tag, under any of its names. */
  text(name: string, aliases: readonly string[] = []): string {
    let value = this.raw(name);
    value &&= tidy(value);
    for (const alias of aliases) {
      const other = tidy(this.raw(alias));
      if (value && other && other !== value) {
        throw new Refusal('invalidRequest', `<${alias}> is another name for <${name}>, and their values differ`);
      }
      value ||= other;
    }
    return value;
  }
}

export function readRequest(body: Buffer): Tags {
  try {
    const text = decodeXml(body);
    if (text.length > MAX_TAGS && text.split('<', MAX_TAGS + 2).length > MAX_TAGS + 1) {
      throw new XmlError('the document has more than 10,000 tags');
    }
    const plain = readPlainRequest(text);
    if (plain) return new Tags(plain);
    const root = parseXml(text);
    if (root.name !== 'teamdrive') throw new XmlError('the root element must be <teamdrive>');
    return new Tags(root.children);
  } catch (error) {
    throw error instanceof XmlError ? new Refusal('invalidXml', error.message) : error;
  }
}
