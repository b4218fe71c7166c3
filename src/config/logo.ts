import { readFileSync, statSync } from 'node:fs';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import type { Logo } from './config.ts';

/** It goes with every message. */
const MAX_BYTES = 256 * 1024;

/** In hexadecimal: how a file begins, and the mark that ends its picture. Its name may say something else. */
const FORMATS = [
  { format: 'png', start: '89504e470d0a1a0a', end: '49454e44ae426082' },
  { format: 'jpeg', start: 'ffd8ff', end: 'ffd9' },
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
    return { format: kind.format, base64: bytes.toString('base64') };
  } catch (error) {
    throw new OperatorError(`logo in ${heading} names ${path}, which cannot be used: ${causeOf(error)}.`);
  }
}
