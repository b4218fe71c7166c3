import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Config } from '../config/config.ts';
import { type Connection, connect, copyFailure } from '../db/connection.ts';
import { databaseFile } from '../db/data-folder.ts';
import { copyIfOld, readThrough } from '../db/open.ts';
import { hasRoomForSnapshot, takeSnapshot } from '../db/snapshot.ts';
import type { Query } from '../db/sql.ts';
import type { TemporaryFile } from '../runtime/files.ts';
import { hideWhileOpen, partialFile, putInPlace, writePieces } from '../runtime/files.ts';
import { lowerThreadPriority } from '../runtime/priority.ts';
import { type Progress, SILENT } from '../runtime/progress.ts';
import type { Host, TaskContext } from '../threads/threads.ts';
import { fileLines, listLines } from './csv/export.ts';
import { exportLines } from './export.ts';
import { userDocumentLines } from './user-export.ts';

/** `provider` leaves out the rows of the others. */
export type ExportOrder =
  | { format: 'jsonl' }
  | { format: 'csv' | 'licenses'; provider?: string }
  | { format: 'user'; userId: number; provider?: string }
  | { format: 'list'; headings: string[]; queries: Query[]; separator: string };

function linesOf(host: Host, connection: Connection, order: ExportOrder): Iterable<string> {
  if (order.format === 'jsonl') return exportLines(connection);
  if (order.format === 'user')
    return userDocumentLines({ ...host, db: readThrough(host, connection) }, order.userId, order.provider);
  if (order.format === 'list') return listLines(connection, order.headings, order.queries, order.separator);
  return fileLines(connection, order.format === 'csv' ? 'users' : 'licenses', order.provider);
}

const PIECE_LENGTH = 32 * 1024;

export async function exportToStream(
  host: Host,
  order: ExportOrder,
  output: Writable,
  progress = SILENT,
): Promise<void> {
  await pipeline(pieces(host, order, progress), output);
}

/** `target` appears only when it is whole. */
export async function exportToFile(
  { config, order, target }: { config: Config; order: ExportOrder; target: string },
  context: TaskContext,
): Promise<void> {
  try {
    using partial = partialFile(target);
    await writePieces(partial.path, pieces({ ...context, config }, order, context.progress));
    putInPlace(partial.path, target);
  } catch (error) {
    throw copyFailure('export', target, error);
  }
}

/** Undefined if the live database is read: for a small export, or without room for a copy. */
async function copyFor(host: Host, { format }: ExportOrder, progress: Progress): Promise<TemporaryFile | undefined> {
  // Like a backup, the full export takes any schema as it is. It names its version, and the import upgrades it.
  const migrated = format === 'jsonl' ? undefined : await copyIfOld(host, progress);
  const isWorthACopy = format !== 'user' && format !== 'list';
  return migrated ?? (isWorthACopy && hasRoomForSnapshot(host.config) ? takeSnapshot(host.config) : undefined);
}

/** All from one moment, however long the reader takes. */
async function* pieces(host: Host, order: ExportOrder, progress: Progress): AsyncGenerator<Buffer> {
  progress('Copying');
  using snapshot = await copyFor(host, order, progress);
  lowerThreadPriority();
  const connection = connect(snapshot?.path ?? databaseFile(host.config), { readonly: true });
  try {
    connection.pragma('cache_size = -2000');
    connection.exec('BEGIN; SELECT 1 FROM sqlite_schema');
    if (snapshot) hideWhileOpen(snapshot);
    let [piece, count] = ['', 0];
    for (const line of linesOf(host, connection, order)) {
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
