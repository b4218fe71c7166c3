import iconv from 'iconv-lite';
import { OperatorError } from '../runtime/errors.ts';
import { readPieces, readStart, type Source } from '../runtime/files.ts';
import { markedEncoding } from '../text/decode.ts';
import { grouped } from '../text/words.ts';

export interface TextFile {
  encoding: string;
  /** Each call reads it again. */
  lines(): Generator<string>;
}

const ADVICE =
  'Save it as "CSV UTF-8", or name its encoding: --encoding windows-1250 for Central Europe, or windows-1251 for Cyrillic.';
/** What other code pages look like when they are read as Windows-1252. */
const NOT_WESTERN = [
  // A byte that Windows-1252 does not have.
  /[\u0080-\u009f]/,
  // Cyrillic, Greek and Asian scripts: a word that has only accented letters. Icelandic has some that begin with þ.
  /(?<!\p{L})(?![þÞ])[¡-ÿ]?[À-ÿ]{2,}(?!\p{L})|[¡-ÿ]{5}|[‰ƒ‡ˆ]\p{L}/u,
  // Central European, DOS and Mac: a sign or a capital in the middle of a word.
  /\p{L}[„”‚ƒ†‡ˆ‰¹³¿¡£¥±¼¾¦§¨¯¸×÷]\p{Ll}|\p{Ll}[ŠŸŽŒ]|\p{L}Ÿ\p{Ll}/u,
  // Czech and Turkish: Western letters in places where no Western language has them.
  /[ìù]\p{Ll}|ø[íá]|[áíý]è|\p{L}þ(?!\p{L})|[üç]\p{L}{0,20}[ðý]/u,
  // Polish, Croatian and Romanian, likewise. In this order, they stand for ś, ł and ą, Ł and Ż, ż, ń, ę, ć and ş.
  /[aeiouy]œ|[œŒ](?![uidnsctlUIDNSCTL])|(\p{L}{3}|[aeiouyó])[³¹]|[£¯³]\p{Ll}{2}|£ó|\p{L}¿/u,
  /ñ(?![aeiouáéíóúãõ])|ê[dgkz]|[zjw]ê[bcps]|iê[bcpt]|[aeiouy]æ(?!\p{L})|\p{L}º\p{Ll}/u,
];

/** The one that is named; else by the byte-order mark; else UTF-8 if the whole file is that; else Windows-1252. */
export function encodingOf(file: Source, named: string | undefined, maxLineLength: number): string {
  const marked = markedEncoding(readStart(file, 4));
  if (marked) return marked;
  if (named) return encodingNamed(named);
  const [lenient, strict] = [new TextDecoder(), new TextDecoder('utf-8', { fatal: true })];
  let [isUtf8, hasUtf8] = [true, false];
  const look = (piece?: Buffer): void => {
    const options = { stream: piece !== undefined };
    // In Windows-1252 these would be Ã and a symbol, which no word has.
    hasUtf8 ||= /[\u00c0-\u00ff]/.test(lenient.decode(piece, options));
    try {
      if (isUtf8) strict.decode(piece, options);
    } catch {
      isUtf8 = false;
    }
  };
  for (const piece of readPieces(file)) look(piece);
  look();
  if (isUtf8) return 'utf-8';
  if (hasUtf8) throw new OperatorError(`The file mixes UTF-8 with another encoding. ${ADVICE}`);
  let number = 0;
  for (const line of readLines(file, 'windows-1252', maxLineLength)) {
    number++;
    if (NOT_WESTERN.some((pattern) => pattern.test(line)))
      throw new OperatorError(
        `The file is not UTF-8, and line ${number} does not look like Windows-1252 either. ${ADVICE}`,
      );
  }
  return 'windows-1252';
}

function encodingNamed(name: string): string {
  try {
    return new TextDecoder(name).encoding;
  } catch {
    if (iconv.encodingExists(name) && !/^(hex|base64)$/i.test(name)) return name;
    throw new OperatorError(
      `${name} is not a known encoding. Examples are utf-8, windows-1250, windows-1251 and cp850.`,
    );
  }
}

/** Takes each piece, and at the end none. It throws at a byte that the encoding does not have. */
function decoderFor(encoding: string): (piece?: Buffer) => string {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    return (piece) => decoder.decode(piece, { stream: piece !== undefined });
  } catch {
    // Node lacks the code pages of DOS, in which Excel can still save.
    const decoder = iconv.getDecoder(encoding as 'cp850');
    return (piece) => {
      const text = piece ? decoder.write(piece) : (decoder.end() ?? '');
      if (text.includes('\ufffd')) throw new Error('an invalid byte');
      return text;
    };
  }
}

/** A file's lines, without their ends, in constant memory. */
export function* readLines(file: Source, encoding: string, maxLength: number): Generator<string> {
  const decoder = decoderFor(encoding);
  const decode = (piece?: Buffer): string => {
    try {
      return decoder(piece);
    } catch {
      throw new OperatorError(`The file is cut short, or is not valid ${encoding.toUpperCase()}.`);
    }
  };
  let [rest, endedInCr, number] = ['', false, 1];
  for (const piece of readPieces(file)) {
    const text = decode(piece);
    // A CRLF may be split between two pieces.
    const lines = text.slice(endedInCr && text.startsWith('\n') ? 1 : 0).split(/\r\n|\n|\r/);
    endedInCr = text.endsWith('\r');
    lines[0] = rest + lines[0];
    if (lines[0].length > maxLength)
      throw new OperatorError(`Line ${number} is longer than the limit of ${grouped(maxLength)} characters.`);
    rest = lines.pop() ?? '';
    number += lines.length;
    yield* lines;
  }
  rest += decode();
  if (rest !== '') yield rest;
}
