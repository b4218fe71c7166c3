import { isUtf8 } from 'node:buffer';
import { markedEncoding } from '../text/decode.ts';
import { XmlError } from './characters.ts';

const DECLARED_ENCODING = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]{1,40})["']/;

/** The text of an XML document, by its byte-order mark, else its declaration, else as UTF-8. */
export function decodeXml(bytes: Buffer): string {
  const marked = markedEncoding(bytes);
  if (marked) return decodeStrictly(bytes, marked);
  const declared = DECLARED_ENCODING.exec(bytes.toString('latin1', 0, 1024))?.[1] ?? 'UTF-8';
  // A declared UTF-16 that could be read byte by byte is not UTF-16: string writers in .NET label their output so.
  if (!/^utf-?(8|16)$/i.test(declared)) return decodeStrictly(bytes, declared);
  if (!isUtf8(bytes)) throw new XmlError('the bytes are not valid UTF-8; send UTF-8, or declare the encoding in use');
  return bytes.toString();
}

function decodeStrictly(bytes: Buffer, encoding: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (error) {
    const problem = error instanceof RangeError ? 'is not a known encoding' : 'does not fit the bytes';
    throw new XmlError(`${encoding.toUpperCase()} ${problem}; send UTF-8`);
  }
}
