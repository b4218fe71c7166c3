// Even with secure_delete, SQLite leaves copies of moved rows in the unused middle of its pages: about one removed user
// in 300 stays readable there. Only VACUUM would clear them, and it stops all writes for as long as a backup takes. So
// that space, which the file format gives no meaning, is zeroed in place.
import { fstatSync, readSync, statSync, writeSync } from 'node:fs';
import { atomically, type Connection } from './connection.ts';

/** Closing any descriptor of the database would drop this process's locks on it, so one is opened once and shared. */
export interface DatabaseFile {
  descriptor: number;
  pageSize: number;
}

/** The length of a b-tree page's header, by its first byte. Other pages begin with a page number. */
const HEADER_LENGTHS: Record<number, number> = { 2: 12, 5: 12, 10: 8, 13: 8 };
/** From here on, a page number can begin with such a byte. */
const MAX_PAGES = 2 ** 25;
/** The page at this offset holds only locks, and Windows does not let it be read. */
const LOCK_OFFSET = 2 ** 30;
const ZEROS = Buffer.alloc(65_536);

/** The bytes between the cell pointers and the cells, if they are not all zero. */
function leftoverIn(page: Buffer): [start: number, end: number] | undefined {
  const headerLength = HEADER_LENGTHS[page[0] ?? 0];
  if (!headerLength) return undefined;
  const [start, end] = [headerLength + 2 * page.readUInt16BE(3), page.readUInt16BE(5)];
  return start < end && end <= page.length && page.compare(ZEROS, 0, end - start, start, end) !== 0
    ? [start, end]
    : undefined;
}

/** The offsets of the pages that have leftovers. It reads the whole file, and takes no lock. */
export function findLeftovers({ descriptor, pageSize }: DatabaseFile): number[] {
  const { size } = fstatSync(descriptor);
  const buffer = Buffer.alloc(1024 * 1024);
  const offsets: number[] = [];
  for (let position = 0; position < size && size < MAX_PAGES * pageSize; position += buffer.length) {
    const skipped = position === LOCK_OFFSET ? pageSize : 0;
    const end = skipped + readSync(descriptor, buffer, skipped, buffer.length - skipped, position + skipped);
    for (let start = skipped; start + pageSize <= end; start += pageSize) {
      if (leftoverIn(buffer.subarray(start, start + pageSize))) offsets.push(position + start);
    }
  }
  return offsets;
}

/** It acts only while it holds the write lock and the WAL is empty, since then nobody can write to the file. */
export function zeroLeftovers(
  connection: Connection,
  { descriptor, pageSize }: DatabaseFile,
  offsets: number[],
): boolean {
  const page = Buffer.alloc(pageSize);
  const zero = (): boolean => {
    if (statSync(`${connection.name}-wal`).size > 0) return false;
    // Someone has switched it on. Its pointer-map pages can begin like b-tree pages, and must not be touched.
    if (connection.pragma('auto_vacuum', { simple: true }) !== 0) return true;
    for (const offset of offsets) {
      const leftover = readSync(descriptor, page, 0, pageSize, offset) === pageSize && leftoverIn(page);
      if (leftover) writeSync(descriptor, ZEROS, 0, leftover[1] - leftover[0], offset + leftover[0]);
    }
    return true;
  };
  const isDone = atomically(connection, zero);
  // Or a cached page would bring its leftovers back.
  connection.pragma('shrink_memory');
  return isDone;
}
