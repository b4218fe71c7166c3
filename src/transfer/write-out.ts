import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Config } from '../config/config.ts';
import { type Connection, connect, copyFailure } from '../db/connection.ts';
import { databaseFile } from '../db/data-folder.ts';
import { hasRoomForSnapshot, takeSnapshot } from '../db/snapshot.ts';
import type { Query } from '../db/sql.ts';
import { partialFile, putInPlace, writePieces } from '../runtime/files.ts';
import { lowerThreadPriority } from '../runtime/priority.ts';
import { type Progress, SILENT } from '../runtime/progress.ts';
import { licenseLines, listLines, userLines } from './csv/export.ts';
import { exportLines } from './export.ts';
import { userDocumentLines } from './user-export.ts';

/** `provider` leaves out the rows of the others. */
export type ExportOrder =
  | { format: 'jsonl' }
  | { format: 'csv' | 'licenses'; provider?: string }
  | { format: 'user'; userId: number; provider?: string }
  | { format: 'list'; headings: string[]; queries: Query[] };

export type ExportJob = ExportOrder & { config: Config };

function linesOf(connection: Connection, order: ExportOrder): Iterable<string> {
  if (order.format === 'jsonl') return exportLines(connection);
  if (order.format === 'user') return userDocumentLines(connection, order.userId, order.provider);
  if (order.format === 'list') return listLines(connection, order.headings, order.queries);
  return (order.format === 'csv' ? userLines : licenseLines)(connection, order.provider);
}

const PIECE_LENGTH = 32 * 1024;

export async function exportToStream(job: ExportJob, output: Writable, progress: Progress = SILENT): Promise<void> {
  await pipeline(pieces(job, progress), output);
}

/** `target` appears only when it is whole. */
export async function exportToFile(job: ExportJob & { target: string }, progress: Progress = SILENT): Promise<void> {
  try {
    using partial = partialFile(job.target);
    await writePieces(partial.path, pieces(job, progress));
    putInPlace(partial.path, job.target);
  } catch (error) {
    throw copyFailure('export', job.target, error);
  }
}

/** All from one moment, however long the reader takes. Without room for a copy, it reads the live database. */
function* pieces({ config, ...order }: ExportJob, progress: Progress): Generator<Buffer> {
  progress('Copying');
  const isWorthACopy = order.format !== 'user' && order.format !== 'list';
  using snapshot = isWorthACopy && hasRoomForSnapshot(config) ? takeSnapshot(config) : undefined;
  lowerThreadPriority();
  const connection = connect(snapshot?.path ?? databaseFile(config), { readonly: true });
  try {
    connection.pragma('cache_size = -2000');
    connection.exec('BEGIN; SELECT 1 FROM sqlite_schema');
    // It stays readable while it is open. A slow reader must not keep removed users in the data folder.
    if (process.platform !== 'win32') snapshot?.[Symbol.dispose]();
    let [piece, count] = ['', 0];
    for (const line of linesOf(connection, order)) {
      piece += `${line}\n`;
      count++;
      if (piece.length < PIECE_LENGTH) continue;
      progress('Writing rows', count);
      yield Buffer.from(piece);
      piece = '';
    }
    yield Buffer.from(piece);
  } finally {
    connection.close();
  }
}
