import { Failure } from '../runtime/failure.ts';
import { readPieces, readStart, type Source } from '../runtime/files.ts';
import { markedEncoding } from '../text/decode.ts';

/** By its byte-order mark; else UTF-8 if the whole file is that; else Windows-1252. */
export function encodingOf(file: Source): string {
  const marked = markedEncoding(readStart(file, 4));
  if (marked) return marked;
  const decoder = new TextDecoder();
  let [hasInvalid, hasValid] = [false, false];
  const look = (text: string): void => {
    hasInvalid ||= text.includes('\ufffd');
    // In Windows-1252 these would be Ã and a symbol, which no word has.
    hasValid ||= /[\u00c0-\u00ff]/.test(text);
  };
  for (const piece of readPieces(file)) look(decoder.decode(piece, { stream: true }));
  look(decoder.decode());
  if (!hasInvalid || isValid(file, 'utf-8')) return 'utf-8';
  if (hasValid) throw new Failure('The file mixes UTF-8 with another encoding. Save it again as UTF-8.');
  return 'windows-1252';
}

function isValid(file: Source, encoding: string): boolean {
  try {
    for (const _ of readLines(file, encoding));
    return true;
  } catch {
    return false;
  }
}

/** A file's lines, without their ends, in constant memory. */
export function* readLines(file: Source, encoding: string): Generator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (piece?: Buffer): string => {
    try {
      return decoder.decode(piece, { stream: piece !== undefined });
    } catch {
      throw new Failure(`The file is cut short, or is not valid ${encoding.toUpperCase()}.`);
    }
  };
  let rest = '';
  for (const piece of readPieces(file)) {
    // A CR at the very end may be half of a CRLF.
    const lines = (rest + decode(piece)).split(/\r\n|\n|\r(?!$)/);
    rest = lines.pop() ?? '';
    yield* lines;
  }
  rest += decode();
  if (rest !== '') yield rest.replace(/\r$/, '');
}
