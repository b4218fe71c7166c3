export interface Template {
  subject: string;
  body: string;
}

/** Values by field name, in upper case. */
export type MailFields = Record<string, string>;

/** A piece of the template's own text, or the value of a field. */
export interface Part {
  text: string;
  field?: string;
}

export interface Rendered extends Template {
  /** The body, piece by piece. */
  parts: Part[];
}

/** The usual mark before a signature, with its space. */
export const SIGNATURE_LINE = '-- ';

/** A marker and the line break after it, which is dropped when a condition has the line to itself. */
const MARKER = /\[\[(?:(IF|IFNOT|ELSE|ENDIF):)?([^\s[\]:]+)\]\](\n)?/gi;

export function render({ subject, body }: Template, fields: MailFields): Rendered {
  const parts = partsOf(body, fields);
  return {
    subject: fill(subject, fields)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim(),
    body: joined(parts),
    parts,
  };
}

export function fill(text: string, fields: MailFields): string {
  return joined(partsOf(text, fields));
}

const joined = (parts: Part[]): string => parts.map(({ text }) => text).join('');

/** One pass over the template, so a value that looks like a marker stays text. */
function partsOf(text: string, fields: MailFields): Part[] {
  const conditions: boolean[] = [];
  let unmet = 0;
  const open = (isMet: boolean): void => {
    conditions.push(isMet);
    if (!isMet) unmet++;
  };
  const close = (): boolean | undefined => {
    const wasMet = conditions.pop();
    if (wasMet === false) unmet--;
    return wasMet;
  };
  const parts: Part[] = [];
  let position = 0;
  const emit = (piece: string, field?: string): void => {
    if (unmet === 0 && piece) parts.push({ text: piece, field });
  };
  for (const { 0: marker, 1: keyword, 2: name = '', 3: lineBreak = '', index } of text.matchAll(MARKER)) {
    emit(text.slice(position, index));
    position = index + marker.length;
    const value = fields[name.toUpperCase()] ?? '';
    const action = keyword?.toUpperCase();
    if (!action) emit(value, name.toUpperCase());
    else if (action === 'ELSE') open(!close());
    else if (action === 'ENDIF') close();
    else open((value !== '') === (action === 'IF'));
    const startsLine = index === 0 || text[index - 1] === '\n';
    if (!(action && startsLine)) emit(lineBreak);
  }
  emit(text.slice(position));
  return parts;
}

export function fieldNames({ subject, body }: Template): string[] {
  return [...new Set([...`${subject}\n${body}`.matchAll(MARKER)].map((match) => (match[2] ?? '').toUpperCase()))];
}

/** The first condition that does not pair up, as a sentence. */
export function unbalancedCondition(text: string): string | undefined {
  const open: string[] = [];
  for (const { 1: keyword = '', 2: written = '' } of text.matchAll(MARKER)) {
    const [action, name] = [keyword.toUpperCase(), written.toUpperCase()];
    if (action.startsWith('IF')) open.push(name);
    else if (action && open.at(-1) !== name) return `[[${action}:${name}]] has no [[IF:${name}]] before it`;
    else if (action === 'ENDIF') open.pop();
  }
  return open.length > 0 ? `[[ENDIF:${open.at(-1)}]] is missing` : undefined;
}
