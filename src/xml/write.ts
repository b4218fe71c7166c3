import { FORBIDDEN_CHARACTER } from './characters.ts';

/** Tags in the order they are written. An array repeats its tag, and undefined leaves it out. */
export interface Content {
  [tag: string]: Value | readonly Value[] | undefined;
}
type Value = string | number | boolean | Content;

export const API_VERSION = '1.0.007';

const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#13;' };
const NEEDS_ESCAPE = new RegExp(`[&<>\\r]|${FORBIDDEN_CHARACTER.source}`, 'gu');
const PLAIN = /^[ -%'-;=?-~]*$/;

/** A `<teamdrive>` document, one tag to a line. Requests and replies share this form. */
export function writeDocument(content: Content): string {
  return `<?xml version='1.0' encoding='UTF-8' ?>
<teamdrive>
  <apiversion>${API_VERSION}</apiversion>
${writeContent(content, '  ')}</teamdrive>
`;
}

function writeContent(content: Content, indent: string): string {
  let xml = '';
  for (const tag in content) {
    const value = content[tag];
    if (Array.isArray(value)) for (const item of value) xml += writeElement(tag, item, indent);
    else if (value !== undefined) xml += writeElement(tag, value as Value, indent);
  }
  return xml;
}

function writeElement(tag: string, value: Value, indent: string): string {
  if (typeof value === 'string') return `${indent}<${tag}>${escapeText(value)}</${tag}>\n`;
  if (typeof value !== 'object') return `${indent}<${tag}>${value}</${tag}>\n`;
  const inner = writeContent(value, `${indent}  `);
  return `${indent}<${tag}>${inner && `\n${inner}${indent}`}</${tag}>\n`;
}

/** A forbidden character becomes a reference that the reader refuses, rather than other text. */
function escapeText(text: string): string {
  return PLAIN.test(text)
    ? text
    : text.replace(NEEDS_ESCAPE, (character) => ESCAPES[character] ?? `&#${character.codePointAt(0)};`);
}
