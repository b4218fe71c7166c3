import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from './docs.ts';
import { needs } from './needs.ts';

const COMMIT = 'b2163f6eae4ec793d9cc110b2978d39e5e3bd7b0';

/** As on a host that has only its own Node, and is not inside an npm script. */
export const HOST_ENV = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|NODE$|VITEST)/.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
};

/** The real 1.0.0, built from its commit once and then kept. */
export async function firstRelease() {
  needs('the git history', `git -C '${ROOT}' cat-file -e ${COMMIT} && command -v flock`);
  const folder = join(tmpdir(), `tdrs-release-${COMMIT.slice(0, 7)}-${process.getuid()}`);
  const executable = join(folder, 'dist/tdrs');
  const build = `[ -e '${executable}' ] || { mkdir -p '${folder}' && git archive ${COMMIT} | tar -xC '${folder}' && cd '${folder}' && npm run package; }`;
  if (!existsSync(executable))
    await promisify(execFile)('flock', [`${folder}.lock`, 'bash', '-c', build], { cwd: ROOT, env: HOST_ENV });
  return { folder, executable };
}
