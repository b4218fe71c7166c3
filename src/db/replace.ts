import { existsSync, mkdtempSync, renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { giveToFolderOwner, putInPlace } from '../runtime/files.ts';
import { fileStamp } from '../runtime/time.ts';
import { withConnection } from './connection.ts';
import { holdsData } from './tables.ts';

/** A database that cannot be read counts too: it may be all that is left of something. */
export function hasData(file: string): boolean {
  try {
    return existsSync(file) && withConnection(file, { readonly: true }, holdsData);
  } catch {
    return true;
  }
}

/**
 * Puts a finished database in the place of `file`, and returns the folder where the old one now is, if there was one.
 * Its -wal goes with it: left behind, it would be played into the new database and corrupt it.
 */
export function replaceDatabase(replacement: string, file: string): string | undefined {
  const old = ['', '-wal', '-shm', '-journal'].map((suffix) => file + suffix).filter((path) => existsSync(path));
  const aside = old.length > 0 ? mkdtempSync(join(dirname(file), `replaced-${fileStamp(Date.now())}-`)) : undefined;
  for (const path of old) renameSync(path, join(aside ?? '', basename(path)));
  if (aside) giveToFolderOwner(aside);
  giveToFolderOwner(replacement);
  putInPlace(replacement, file);
  return aside;
}
