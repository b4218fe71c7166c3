import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');

/** The code blocks under one heading of a page, without their indentation. */
export function blocksIn(page, heading) {
  const [, section] = readFileSync(join(ROOT, 'docs', page), 'utf8').split(`# ${heading}\n`);
  return [...section.split(/^##+ /m)[0].matchAll(/^( *)```\w*\n(.*?)^\1```/gms)].map(([, indent, code]) =>
    code.replace(new RegExp(`^${indent}`, 'gm'), ''),
  );
}
