import { copyFileSync, existsSync, linkSync, mkdtempSync, readdirSync, renameSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { OperatorError } from '../runtime/errors.ts';
import { giveToFolderOwner, partialFile, putInPlace, syncFolder } from '../runtime/files.ts';
import { fileStamp } from '../runtime/time.ts';
import { isBusy, withConnection } from './connection.ts';
import { holdsData } from './format.ts';

/** A database that cannot be read counts too: it may be all that is left of something. */
export function hasData(file: string): boolean {
  try {
    return existsSync(file) && withConnection(file, { readonly: true }, holdsData);
  } catch {
    return true;
  }
}

/** Those that `replaceDatabase` has set aside, newest first. */
export function replacedDatabases(file: string): string[] {
  const folders = readdirSync(dirname(file)).filter((name) => name.startsWith('replaced-'));
  return folders
    .sort()
    .reverse()
    .map((name) => join(dirname(file), name, basename(file)));
}

/**
 * Puts a finished database in the place of `file`, and returns the folder where the old one now is, if there was one.
 * The old one keeps its name until the new one takes it, so a power cut leaves one or the other.
 */
export function replaceDatabase(replacement: string, file: string): string | undefined {
  foldWalIn(file);
  const folder = dirname(file);
  // Left behind, a -wal would be played into the new database, and Litestream would take it for the old one.
  const companions = [`${file}-wal`, `${file}-shm`, `${file}-journal`, join(folder, `.${basename(file)}-litestream`)];
  const old = [file, ...companions].filter((path) => existsSync(path));
  const aside = old.length > 0 ? mkdtempSync(join(folder, `replaced-${fileStamp(Date.now())}-`)) : undefined;
  if (aside) {
    giveToFolderOwner(aside);
    for (const path of old) (path === file ? linkOrCopy : renameSync)(path, join(aside, basename(path)));
    for (const changed of [aside, folder]) syncFolder(changed);
  }
  giveToFolderOwner(replacement);
  putInPlace(replacement, file);
  return aside;
}

/** A damaged database may refuse, and is then set aside with its -wal as it is. */
function foldWalIn(file: string): void {
  if (!statSync(file, { throwIfNoEntry: false })?.size) return;
  try {
    withConnection(file, { timeout: 1000 }, (old) =>
      old.exec('PRAGMA synchronous = FULL; PRAGMA locking_mode = EXCLUSIVE; BEGIN IMMEDIATE; COMMIT'),
    );
  } catch (error) {
    if (isBusy(error)) throw new OperatorError(`Another program, such as Litestream, has ${file} open. Stop it first.`);
  }
}

function linkOrCopy(file: string, target: string): void {
  try {
    linkSync(file, target);
  } catch {
    using copy = partialFile(target);
    copyFileSync(file, copy.path);
    putInPlace(copy.path, target);
  }
}
