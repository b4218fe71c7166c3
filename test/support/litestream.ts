import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { blocksIn, ROOT } from './docs.ts';

/** It holds Litestream 0.3.13. */
const PACKAGE = '@flydotio/litestream-linux-x64';

/** Fetches it from the registry once, and returns its path. */
export function installLitestream() {
  const folder = join(ROOT, 'node_modules/.cache/litestream');
  const program = join(folder, 'node_modules', PACKAGE, 'litestream');
  mkdirSync(folder, { recursive: true });
  if (!existsSync(program))
    execFileSync('npm', ['install', '--ignore-scripts', '--prefix', folder, `${PACKAGE}@1.0.1`]);
  chmodSync(program, 0o755);
  return program;
}

/** The same for Litestream 0.5.10, which needs micromamba. */
export function installLitestreamFromConda() {
  const folder = join(ROOT, 'node_modules/.cache/litestream-0.5.10');
  const program = join(folder, 'bin/litestream');
  if (!existsSync(program))
    execFileSync('micromamba', ['create', '-q', '-y', '-p', folder, '-c', 'conda-forge', 'litestream=0.5.10']);
  return program;
}

/** Writes the documented configuration for `folder`/data and `folder`/replica, and returns the arguments that use it. */
export function replicationArguments(folder, moreOfDatabase = []) {
  const [settings] = blocksIn('standby.md', 'Set up');
  const file = join(folder, 'litestream.yml');
  writeFileSync(
    file,
    settings.replace('/var/lib/tdrs', join(folder, 'data')).replace('/mnt/standby/tdrs', join(folder, 'replica')) +
      moreOfDatabase.map((line) => `    ${line}\n`).join(''),
  );
  return ['replicate', '-config', file];
}
