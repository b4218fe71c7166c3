// Whether the column Password holds passwords that people chose. Nobody knows every hash, so this asks what a value
// looks like, and not which program made it.
import { counted } from '../../text/words.ts';
import { isGuarded } from './cells.ts';
import { SHORTENED_NUMBER } from './values.ts';

/** $name$ and {NAME}, also after a version; and a name before a salt and a digest, as in sha1$…$… or md5:…. */
const SCHEME = [
  /^(\w{0,20}[|:!]?|\{[\w.-]+\})\$[\w-]{1,30}[$,]/,
  /^\{([A-Z\d_.-]+\}|[\w.-]+\}(?![-_ ]))/,
  /^(pbkdf2|argon2|[bs]?crypt|sha-?\d|md5|unsalted)[\w-]*[$:]\S{16}/i,
  // Jasypt's ENC(…), BSD's crypt, hex in pairs, and Base64 that shows its padding.
  /^ENC\(\S+\)$|^_[./A-Za-z\d]{19}$|^([\da-fA-F]{2}[: -]){11}|^([A-Za-z\d+/]{4}){2,}[A-Za-z\d+/]{2}[A-Za-z\d+/=]=$/,
];
/** With a letter and a digit, or longer than any number that people remember. */
const HEX_RUN = /[\da-f]{16,}/gi;
/** An MD5 has 22 characters. */
const BASE64_RUN = /[\w+/.=-]{22,}/g;
/** As in CorrectHorse7, once the signs between words are gone. */
const WORD = /[A-Z]?[a-z]{2,}|\d+/g;

const PLACEHOLDERS = [
  /^(\[.*\]|<.*>|\(.*\)|\{.*\})$/s,
  /^(.)\1+$|^[*•●#._?!\sxX-]+$|[*•●]{4}|^[*#_-]{2}[\p{L} *#_-]*[*#_-]{2}$/su,
  /^(System\.[\w.[\]]+|#[A-Z/\d]+[!?]|BLOB .*)$/,
  SHORTENED_NUMBER,
];

/** What is left of a placeholder in words, without its signs and without the word "password". */
const PLACEHOLDER_WORDS =
  /^(is)?(redacted|hidden|filtered|masked|removed|unchanged|encrypted|hashed|protected|unknown|undefined|disabled|locked|external|placeholder|omitted|withheld|no(ne|set|login|change)?|not(set|available|exported|shown|stored)|unverändert|verborgen|ausgeblendet|verschlüsselt|gesperrt|unbekannt|keins?|platzhalter)$/;

/** So many users do not choose the same password, nor passwords of one length that all look random. */
const MANY = 3;
/** The shortest hash, which is crypt's oldest. */
const SHORTEST_HASH = 13;

function isWords(text: string): boolean {
  return text.split(/[\W_]+/).every((piece) => /^[A-Z]*\d*$/.test(piece) || piece.replace(WORD, '').length === 0);
}

function looksLikeHash(text: string): boolean {
  const isDigest = (run: string): boolean => run.length >= 32 || (/\d/.test(run) && /\D/.test(run));
  const isEncoded = (run: string): boolean => run.endsWith('=') || /[A-Z]{22}/.test(run) || !isWords(run);
  return (
    SCHEME.some((form) => form.test(text)) ||
    (text.match(HEX_RUN) ?? []).some(isDigest) ||
    (text.match(BASE64_RUN) ?? []).some(isEncoded)
  );
}

function isPlaceholder(text: string): boolean {
  const words = text.toLowerCase().replace(/[^\p{L}\d]|password|passwort|kennwort/gu, '');
  return PLACEHOLDER_WORDS.test(words) || PLACEHOLDERS.some((form) => form.test(text));
}

const HASH = 'this looks like a hash, and not like a password that somebody chose';

/** Why this may be no password. It must be within the limit of one. */
export function doubtAbout(password: string): string | undefined {
  const text = password.trim();
  if (looksLikeHash(text)) return HASH;
  if (isPlaceholder(text)) return 'this looks like a placeholder, and not like a password';
  return isGuarded(text) ? 'the apostrophe may be there only to keep a spreadsheet from running the rest' : undefined;
}

export interface GivenPassword {
  line: number;
  text: string;
  /** The user has one already. */
  replaces: boolean;
}

/** The same for what only the whole column shows, by line. */
export function doubtsAboutColumn(column: GivenPassword[]): Map<number, string> {
  // A locked account's mark says nothing about the other cells.
  const values = [...new Set(column.map(({ text }) => text))].filter((text) => !isPlaceholder(text.trim()));
  const random = values.filter((text) => text.length >= SHORTEST_HASH && /^[\w+/.=-]+$/.test(text) && !isWords(text));
  const uniform = [...Map.groupBy(random, ({ length }) => length).values()].filter(({ length }) => length >= MANY);
  const suspects = new Set([...values.filter((text) => looksLikeHash(text.trim())), ...uniform.flat()]);
  if (2 * suspects.size > values.length)
    return new Map(column.map(({ line }) => [line, 'most of this column looks like hashes, and not like passwords']));
  return new Map(
    shared(column.filter(({ replaces }) => replaces)).flatMap((rows) => {
      const doubt = `one value would replace the passwords of ${counted(rows.length, 'user')}, so it may be a placeholder`;
      return rows.map(({ line }) => [line, doubt]);
    }),
  );
}

/** The groups of many rows that have one password. */
export function shared(column: GivenPassword[]): GivenPassword[][] {
  return [...Map.groupBy(column, ({ text }) => text).values()].filter(({ length }) => length >= MANY);
}
