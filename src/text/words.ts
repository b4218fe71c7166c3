import { distance } from 'fastest-levenshtein';

/** The known word that a mistyped one most likely means. */
export function nearest(word: string, known: readonly string[]): string {
  const gap = (candidate: string): number => distance(word.toLowerCase(), candidate.toLowerCase());
  return known.reduce((best, candidate) => (gap(candidate) < gap(best) ? candidate : best));
}

/** "a, b or c" */
export function alternatives(words: readonly string[]): string {
  return enumerated(words, 'or');
}

/** "a, b and c" */
export function enumerated(words: readonly string[], joint = 'and'): string {
  return words.length > 1 ? `${words.slice(0, -1).join(', ')} ${joint} ${words.at(-1)}` : words.join('');
}

/** "a, b and 3 more" */
export function firstOf(words: readonly string[], most: number, total: number = words.length): string {
  return enumerated(total > most ? [...words.slice(0, most), `${grouped(total - most)} more`] : words);
}

/** The texts among these, so that each can follow its condition and `&&`. */
export function present(...texts: (string | false | 0 | null | undefined)[]): string[] {
  return texts.filter((text): text is string => Boolean(text));
}

/** "1 user", "1,200 users" */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Splits at commas and semicolons, dropping empty entries. */
export function splitList(text: string): string[] {
  return text
    .split(/[,;]/)
    .map((entry) => entry.trim())
    .filter((entry) => entry !== '');
}

/** `true`, `$true` or `1` and their opposites, in any case; undefined for anything else. */
export function readBoolean(text: string): boolean | undefined {
  if (/^(\$?true|1)$/i.test(text)) return true;
  return /^(\$?false|0)$/i.test(text) ? false : undefined;
}

/** Makes a sentence of a clause. */
export function sentence(clause: string): string {
  return `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`;
}

/** The text as one word of a POSIX shell command. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** "3.2 MiB" */
export function byteSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 4);
  return `${(bytes / 1024 ** power).toFixed(power > 1 ? 1 : 0)} ${['bytes', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}

/** A URL without its password and query, which may be secrets. */
export function maskedUrl(text: string): string {
  const { protocol, host, pathname, search, username } = new URL(text);
  return `${protocol}//${username ? '••••@' : ''}${host}${pathname}${search ? '?••••' : ''}`;
}
