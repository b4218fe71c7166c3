import { execSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './bundle.ts';

/** The pinned Node for another platform: from the registry once, and checked against the lock file. */
export function baseBinary(target: string): string {
  const name = `node-${target}`;
  const { version, integrity } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).packages[
    `node_modules/${name}`
  ];
  if (version !== process.versions.node) throw new Error(`Building for ${target} takes Node ${version} exactly.`);
  const folder = join(ROOT, 'node_modules/.cache', `${name}-${version}`);
  const binary = join(folder, 'node');
  if (existsSync(binary)) return binary;

  mkdirSync(folder, { recursive: true });
  const [tarball, inside] = [`${name}-${version}.tgz`, `package/bin/node${target.startsWith('win') ? '.exe' : ''}`];
  execSync(`npm pack ${name}@${version} --loglevel=error`, { cwd: folder });
  if (`sha512-${hash('sha512', readFileSync(join(folder, tarball)), 'base64')}` !== integrity) {
    throw new Error(`${tarball} does not match package-lock.json.`);
  }
  execSync(`tar -xzf ${tarball} ${inside}`, { cwd: folder });
  rmSync(join(folder, tarball));
  renameSync(join(folder, inside), binary);
  return binary;
}
