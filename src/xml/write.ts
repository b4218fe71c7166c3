import { FORBIDDEN_CHARACTER } from './characters.ts';

/** Tags in the order they are written. An array repeats its tag, and undefined leaves it out. */
export interface Content {
  [tag: string]: Value | readonly Value[] | undefined;
}
type Value = string | number | boolean | Content;

const API_VERSION = '1.0.007';

const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#13;' };
const NEEDS_ESCAPE = new RegExp(`[&<>\\r]|${FORBIDDEN_CHARACTER.source}`, 'gu');
const PLAIN = /^[ -%'-;=?-~]*$/;

/** The markup around one tag at one depth. Joining it anew for every reply took longer than the database did. */
interface Markup {
  open: string;
  close: string;
  /** After child elements. */
  closeBelow: string;
}

/** For each depth, by tag. */
const markups: Map<string, Markup>[] = [];
const MAX_REMEMBERED = 500;

/** A `<teamdrive>` document, one tag to a line. Requests and replies share this form. */
export function writeDocument(content: Content): string {
  return `<?xml version='1.0' encoding='UTF-8' ?>
<teamdrive>
  <apiversion>${API_VERSION}</apiversion>${writeContent(content, 1)}
</teamdrive>
`;
}

function writeContent(content: Content, depth: number): string {
  let xml = '';
  for (const tag in content) {
    const value = content[tag];
    if (value === undefined) continue;
    const markup = markupOf(tag, depth);
    if (!Array.isArray(value)) xml += writeElement(markup, value as Value, depth);
    else for (const item of value) xml += writeElement(markup, item, depth);
  }
  return xml;
}

function writeElement({ open, close, closeBelow }: Markup, value: Value, depth: number): string {
  if (typeof value !== 'object') return open + (typeof value === 'string' ? escapeText(value) : value) + close;
  const inner = writeContent(value, depth + 1);
  return open + inner + (inner ? closeBelow : close);
}

function markupOf(tag: string, depth: number): Markup {
  markups[depth] ??= new Map();
  let markup = markups[depth].get(tag);
  if (!markup) {
    const line = `\n${'  '.repeat(depth)}`;
    // join gives flat strings, where + would give trees that every reply has to walk.
    markup = {
      open: [line, '<', tag, '>'].join(''),
      close: ['</', tag, '>'].join(''),
      closeBelow: [line, '</', tag, '>'].join(''),
    };
    if (markups[depth].size < MAX_REMEMBERED) markups[depth].set(tag, markup);
  }
  return markup;
}

/** A forbidden character becomes a reference that the reader refuses, rather than other text. */
function escapeText(text: string): string {
  return PLAIN.test(text)
    ? text
    : text.replace(NEEDS_ESCAPE, (character) => ESCAPES[character] ?? `&#${character.codePointAt(0)};`);
}
