// The file beside each backup, in the form that `sha256sum -c` reads.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { readPieces, readStart } from '../runtime/files.ts';
import type { Progress } from '../runtime/progress.ts';
import { decodeTextFile } from '../text/decode.ts';
import { checksumFileOf } from './names.ts';

export function sha256Of(file: string, progress: Progress): string {
  const hash = createHash('sha256');
  let bytes = 0;
  for (const piece of readPieces(file, 1024 * 1024)) {
    hash.update(piece);
    bytes += piece.length;
    progress('Checking bytes', bytes);
  }
  return hash.digest('hex');
}

export function checksumLine(backup: string, sha256: string): string {
  return `${sha256}  ${basename(backup)}\n`;
}

/** Undefined if the backup has no such file, and empty if that holds no checksum. */
export function statedSha256(backup: string): string | undefined {
  const file = checksumFileOf(backup);
  if (!existsSync(file)) return undefined;
  return /\b[0-9a-f]{64}\b/i.exec(decodeTextFile(readStart(file, 4096)))?.[0].toLowerCase() ?? '';
}
