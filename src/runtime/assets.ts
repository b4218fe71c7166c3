import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Defined by the bundler, which puts the assets beside the bundle. Undefined when the source runs as it is. */
declare const BUNDLE_FOLDER: string | undefined;

export const isBundled: boolean = typeof BUNDLE_FOLDER === 'string';

const root = typeof BUNDLE_FOLDER === 'string' ? BUNDLE_FOLDER : join(import.meta.dirname, '../..');

/** Where a file that ships with the program is, given its path in the repository. */
export function assetPath(path: string): string {
  return join(root, path);
}

export function readAsset(path: string): string {
  return readFileSync(assetPath(path), 'utf8');
}
