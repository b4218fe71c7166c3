import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from './docs.ts';

export const RELEASES = {
  '1.0.0': 'b2163f6eae4ec793d9cc110b2978d39e5e3bd7b0',
  '1.1.0': '2d32d555a821b53cf84dad0b616ddd8d5ad0c46d',
};

/** As on a host that has only its own Node, and is not inside an npm script. */
export const HOST_ENV = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|NODE$|VITEST)/.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
};

/** The real release, built from its commit once and then kept. */
export async function buildRelease(version) {
  const commit = RELEASES[version];
  const folder = join(tmpdir(), `tdrs-release-${commit.slice(0, 7)}-${process.getuid()}`);
  const executable = join(folder, 'dist/tdrs');
  const build = `[ -e '${executable}' ] || { mkdir -p '${folder}' && git archive ${commit} | tar -xC '${folder}' && cd '${folder}' && npm run package; }`;
  if (!existsSync(executable))
    await promisify(execFile)('flock', [`${folder}.lock`, 'bash', '-c', build], { cwd: ROOT, env: HOST_ENV });
  return { folder, executable };
}
