import { XMLParser } from 'fast-xml-parser';
import { SyntaxValidator } from 'fast-xml-validator';
import { FORBIDDEN_CHARACTER, XmlError } from './characters.ts';

export interface Element {
  name: string;
  text: string;
  children: Element[];
}

type ParsedNode = Record<string, unknown>;

const MAX_DEPTH = 16;
const MAX_ATTRIBUTES = 10_000;
/** A CDATA section, comment, processing instruction or tag. One that is not closed runs to the end, so one pass will do. */
const MARKUP = /<!\[CDATA\[.*?(?:\]\]>|$)|<!--.*?(?:-->|$)|(<\?.*?(?:\?>|$))|(<(?:[^<>"']+|"[^<"]*"|'[^<']*')*)/gs;
const ENTITIES = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));
const BARE_AMPERSAND = 'a bare & is not allowed; write &amp;';
const TOO_DEEP = `elements are nested more than ${MAX_DEPTH} levels deep`;

const validator = new SyntaxValidator({
  multipleRoots: false,
  invalidCharSequence: { comment: true, tagValue: true, attrLt: true },
});

const parser = new XMLParser({
  preserveOrder: true,
  parseTagValue: false,
  trimValues: false,
  ignoreDeclaration: true,
  ignorePiTags: true,
  maxNestedTags: MAX_DEPTH,
  // The parser throws on names such as <constructor>; behind a prefix they are ordinary.
  transformTagName: (name) => (name.startsWith('<') ? name : `<${name}`),
  entityDecoder: {
    decode: (text) => text.replace(/&([^&;]*)(;?)/g, resolveReference),
    addInputEntities: () => {
      throw new XmlError('a DOCTYPE is not allowed');
    },
    setExternalEntities: () => {},
    setXmlVersion: () => {},
    reset: () => {},
  },
});

/** The root element of a well-formed document. Attributes, comments and processing instructions are dropped. */
export function parseXml(source: string): Element {
  const document = source.trimStart();
  if (document === '') throw new XmlError('the document is empty');
  if (FORBIDDEN_CHARACTER.test(document)) throw new XmlError('the document holds a character that XML forbids');
  const top = toElement('', parseNodes(document), 0);
  const [root] = top.children;
  if (!root || top.children.length > 1 || top.text.trim() !== '') {
    throw new XmlError('the document must be one root element');
  }
  return root;
}

function parseNodes(document: string): ParsedNode[] {
  try {
    const simplified = withoutInstructions(document);
    validator.validate(document);
    return parser.parse(simplified);
  } catch (error) {
    throw error instanceof XmlError ? error : new XmlError(describe(error as LibraryError, document));
  }
}

/** The parser takes a quotation mark in an instruction for the start of a value. Attributes are counted on the way. */
function withoutInstructions(document: string): string {
  let attributes = 0;
  return document.replace(MARKUP, (markup, instruction?: string, tag?: string) => {
    if (tag?.includes('=')) attributes += tag.split(/=\s*["']/, MAX_ATTRIBUTES + 2).length - 1;
    if (attributes > MAX_ATTRIBUTES) throw new XmlError('the document has more than 10,000 attributes');
    return instruction ? '<!---->' : markup;
  });
}

interface LibraryError extends Error {
  line?: number;
  col?: number;
}

function describe({ message, line, col }: LibraryError, document: string): string {
  if (/<!DOCTYPE/i.test(document)) return 'a DOCTYPE is not allowed';
  if (message.startsWith('Maximum nested tags')) return TOO_DEEP;
  const place = line ? ` at line ${line}${col ? `, column ${col}` : ''}` : '';
  if (message.startsWith("char '&'")) return `not well-formed${place}: ${BARE_AMPERSAND}`;
  if (!document.startsWith('<')) return 'the body must be the XML itself, beginning with <, and not URL-encoded';
  return `not well-formed${place}: check that every tag is closed, and write &lt; and &gt; for < and > in a value`;
}

function resolveReference(_: string, name: string, semicolon: string): string {
  const named = semicolon && ENTITIES.get(name);
  if (named) return named;
  const [, decimal, hex] = /^#(?:(\d+)|x([\da-fA-F]+))$/.exec(name) ?? [];
  if (!semicolon || !(decimal || hex)) throw new XmlError(BARE_AMPERSAND);
  const codePoint = hex ? Number.parseInt(hex, 16) : Number(decimal);
  const character = codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : '\0';
  if (FORBIDDEN_CHARACTER.test(character)) throw new XmlError('a reference names a character that XML forbids');
  return character;
}

function toElement(name: string, nodes: ParsedNode[], depth: number): Element {
  if (depth > MAX_DEPTH) throw new XmlError(TOO_DEEP);
  const element: Element = { name, text: '', children: [] };
  for (const node of nodes) {
    for (const key in node) {
      if (key === '#text') element.text += node[key];
      else element.children.push(toElement(key.slice(1), node[key] as ParsedNode[], depth + 1));
    }
  }
  return element;
}
