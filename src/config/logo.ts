import { readFileSync, statSync } from 'node:fs';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import type { Logo } from './config.ts';

/** It goes with every message. */
const MAX_BYTES = 256 * 1024;

/** In hexadecimal: how a file begins, and the mark that ends its picture. Its name may say something else. */
const FORMATS = [
  { format: 'png', start: '89504e470d0a1a0a', end: '49454e44ae426082', sizeOf: pngSize },
  { format: 'jpeg', start: 'ffd8ff', end: 'ffd9', sizeOf: jpegSize },
] as const;

export function readLogo(heading: string, path: string): Logo {
  try {
    const stats = statSync(path);
    if (stats.size > MAX_BYTES) throw new Error('it is larger than 256 KiB. 480 by 112 pixels are enough');
    if (!stats.isFile()) throw new Error('it is not a file');
    const bytes = readFileSync(path);
    const kind = FORMATS.find(({ start }) => bytes.toString('hex', 0, 8).startsWith(start));
    if (!kind) throw new Error('it is neither a PNG nor a JPEG file, the two kinds that all mail programs show');
    if (!bytes.includes(kind.end, 'hex')) throw new Error('the file is cut short');
    const [width, height] = kind.sizeOf(bytes);
    if (!width || !height) throw new Error('the file is damaged');
    return { format: kind.format, base64: bytes.toString('base64'), width, height };
  } catch (error) {
    throw new OperatorError(`logo in ${heading} names ${path}, which cannot be used: ${causeOf(error)}.`);
  }
}

function pngSize(bytes: Buffer): number[] {
  return bytes.length < 24 ? [] : [bytes.readUInt32BE(16), bytes.readUInt32BE(20)];
}

/** From the segment that starts the frame. Its marker is one of C0 to CF, apart from three that mean something else. */
function jpegSize(bytes: Buffer): number[] {
  for (let at = 2; at + 9 <= bytes.length && bytes[at] === 0xff; ) {
    const marker = bytes[at + 1] as number;
    if (marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker))
      return [bytes.readUInt16BE(at + 7), bytes.readUInt16BE(at + 5)];
    // Any number of FF may stand before a marker.
    at += marker === 0xff ? 1 : 2 + bytes.readUInt16BE(at + 2);
  }
  return [];
}
