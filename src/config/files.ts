// The files and folders that settings name.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { decodeTextFile } from '../text/decode.ts';

const MAX_FILE_BYTES = 16 * 1024 * 1024;

/** A path as the settings give it: relative to their folder, or after `~` to the home folder. */
export function resolvePath(folder: string, written: string): string {
  const literal = resolve(folder, written);
  // 1.0.0 took ~ for the name of a folder, and may have left data there.
  if (!/^~($|[/\\])/.test(written) || holdsSomething(literal)) return literal;
  try {
    return join(homedir(), written.slice(1));
  } catch {
    throw new OperatorError(`${written} begins with ~, but this user has no home folder. Write the whole path.`);
  }
}

function holdsSomething(path: string): boolean {
  try {
    return readdirSync(path).length > 0;
  } catch {
    return existsSync(path);
  }
}

export function readTextFile(path: string): string {
  if (statSync(path).size > MAX_FILE_BYTES) throw new Error('it is larger than 16 MiB');
  return decodeTextFile(readFileSync(path));
}

/** The text of a file that a setting names. */
export function readNamedFile(key: string, path: string): string {
  try {
    return readTextFile(path);
  } catch (error) {
    throw new OperatorError(`${key} names ${path}, which cannot be read: ${causeOf(error)}.`);
  }
}

/** A value that is kept in a file of its own. Editors end a file with a line break, which is no part of it. */
export function readValueFile(key: string, folder: string, written: string): string {
  return readNamedFile(key, resolvePath(folder, written)).replace(/(?<![\r\n])[\r\n]+$/, '');
}

/** A secret that a table has under `key`, or in the file that `key_file` names. */
export function readSecret<Key extends string>(
  folder: string,
  heading: string,
  table: Partial<Record<Key | `${Key}_file`, string>>,
  key: Key,
): string | undefined {
  const [value, file] = [table[key], table[`${key}_file`]];
  if (value && file) throw new OperatorError(`${heading} has ${key} and ${key}_file. Remove one.`);
  return value ?? (file && readValueFile(`${key}_file`, folder, file));
}
