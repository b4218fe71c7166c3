import { createWriteStream } from 'node:fs';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { connect, copyFailure } from '../db/connection.ts';
import { partialFile, putInPlace } from '../runtime/files.ts';
import { type Progress, SILENT } from '../runtime/progress.ts';
import { csvLines } from './csv-export.ts';
import { exportLines } from './export.ts';

export interface ExportJob {
  source: string;
  format: 'jsonl' | 'csv';
  /** For CSV: only this provider's users. */
  provider?: string;
}

const PIECE_LENGTH = 32 * 1024;

export async function exportToStream(job: ExportJob, output: Writable, progress: Progress = SILENT): Promise<void> {
  await pipeline(pieces(job, progress), output);
}

/** `target` appears only when it is whole. */
export async function exportToFile(job: ExportJob & { target: string }, progress: Progress = SILENT): Promise<void> {
  try {
    using partial = partialFile(job.target);
    await exportToStream(job, createWriteStream(partial.path, { flush: true }), progress);
    putInPlace(partial.path, job.target);
  } catch (error) {
    throw copyFailure('export', job.target, error);
  }
}

/** All from one snapshot, however long the reader takes. */
function* pieces({ source, format, provider }: ExportJob, progress: Progress): Generator<string> {
  const connection = connect(source, { readonly: true });
  try {
    connection.pragma('cache_size = -2000');
    connection.exec('BEGIN');
    let [piece, count] = ['', 0];
    for (const line of format === 'csv' ? csvLines(connection, provider) : exportLines(connection)) {
      piece += `${line}\n`;
      count++;
      if (piece.length < PIECE_LENGTH) continue;
      progress('Writing rows', count);
      yield piece;
      piece = '';
    }
    yield piece;
  } finally {
    connection.close();
  }
}
