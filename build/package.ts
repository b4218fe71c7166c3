// Writes dist/tdrs. pkg's command line downloads a base binary, so its library is called with the pinned Node instead.
import { readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import sea from '@yao-pkg/pkg/lib-es5/sea.js';
import { bundle, HOST, ROOT } from './bundle.ts';

const stage = join(ROOT, 'dist/stage');
const output = join(ROOT, 'dist/tdrs');

await bundle(stage, [HOST]);
const assets = readdirSync(stage, { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile() && entry.name !== 'main.cjs')
  .map((entry) => relative(stage, join(entry.parentPath, entry.name)));
const config = { name: 'tdrs', bin: 'main.cjs', pkg: { assets } };
const configPath = join(stage, 'package.json');
writeFileSync(configPath, JSON.stringify(config));
await sea.seaEnhanced(join(stage, 'main.cjs'), {
  targets: [
    { nodeRange: `node${process.versions.node}`, platform: 'linux', arch: process.arch, output: `${output}.new` },
  ],
  nodePath: process.execPath,
  useLocalNode: true,
  signature: true,
  // Not "toplevel", which would warn about a require() in better-sqlite3 that we never reach.
  marker: { config, base: stage, configPath, toplevel: false },
  params: { seaMode: true },
  addition: configPath,
} as Parameters<typeof sea.seaEnhanced>[1]);
// Renamed into place, since a running executable cannot be overwritten.
renameSync(`${output}.new`, output);
rmSync(stage, { recursive: true });
console.log(`Wrote ${relative(ROOT, output)}`);
