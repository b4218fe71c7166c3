// npm run package [-- TARGET…]: writes dist/tdrs for this machine, and dist/tdrs-TARGET for each target that is named.
import { hash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import fsPromises from 'node:fs/promises';
import { basename, join, relative } from 'node:path';
import sea from '@yao-pkg/pkg/lib-es5/sea.js';
import { baseBinary } from './base-binary.ts';
import { bundle, ROOT } from './bundle.ts';
import { notices } from './notices.ts';

const TARGETS = ['linux-x64', 'linux-arm64', 'win-x64'];
const HOST = `${{ win32: 'win', darwin: 'macos' }[process.platform as string] ?? process.platform}-${process.arch}`;

const dist = join(ROOT, 'dist');
const stage = join(dist, 'stage');

/** On a machine with much memory, V8 would take up to 100 MiB for new objects. That makes our calls no quicker. */
const NODE_FLAGS = ['--max-semi-space-size=4'];

/** pkg has no options for these, so they are added while pkg writes its files. Its version is pinned. */
function addPreludeAndFlags(): void {
  const { copyFile, writeFile } = fsPromises;
  fsPromises.writeFile = async (file, data, options) => {
    if (!String(file).endsWith('sea-config.json')) return writeFile(file, data, options);
    writeFileSync(String(file), JSON.stringify({ ...JSON.parse(String(data)), execArgv: NODE_FLAGS }));
  };
  fsPromises.copyFile = async (from, to, mode) => {
    if (!String(from).endsWith('sea-bootstrap.bundle.js')) return copyFile(from, to, mode);
    writeFileSync(to, `'use strict';\n${readFileSync(join(ROOT, 'build/prelude.cjs'))}\n${readFileSync(from)}`);
  };
}

/** To start a thread, pkg copies its whole entry file into a string, on the main thread. So that file is one line. */
function shortenWorkerEntry(): void {
  renameSync(join(stage, 'worker.cjs'), join(stage, 'worker-tasks.cjs'));
  writeFileSync(join(stage, 'worker.cjs'), "require('./worker-tasks.cjs');\n");
}

/** pkg's command line would download a base binary, so its library is called with one from npm instead. */
async function pack(target: string, name: string): Promise<string> {
  const [platform = '', arch = ''] = target.split('-');
  const addon = `${{ win: 'win32', macos: 'darwin' }[platform] ?? platform}-${arch}.node`;
  cpSync(join(ROOT, 'node_modules/better-sqlite3/prebuilds', addon), join(stage, 'sqlite.node'));
  const assets = readdirSync(stage, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !['main.cjs', 'package.json'].includes(entry.name))
    .map((entry) => relative(stage, join(entry.parentPath, entry.name)));
  const config = { name: 'tdrs', bin: 'main.cjs', pkg: { assets } };
  const configPath = join(stage, 'package.json');
  writeFileSync(configPath, JSON.stringify(config));

  const output = join(dist, platform === 'win' ? `${name}.exe` : name);
  await sea.seaEnhanced(join(stage, 'main.cjs'), {
    targets: [{ nodeRange: `node${process.versions.node}`, platform, arch, output: `${output}.new` }],
    nodePath: target === HOST ? process.execPath : baseBinary(target),
    useLocalNode: true,
    signature: true,
    // Not "toplevel", which would warn about a require() in better-sqlite3 that we never reach.
    marker: { config, base: stage, configPath, toplevel: false },
    params: { seaMode: true },
    addition: configPath,
  } as Parameters<typeof sea.seaEnhanced>[1]);
  // Renamed into place, since a running executable cannot be overwritten.
  renameSync(`${output}.new`, output);
  return output;
}

const named = process.argv
  .slice(2)
  .filter((argument) => argument !== '--target')
  .flatMap((argument) => (argument === 'all' ? TARGETS : argument));
const unknown = named.find((target) => !TARGETS.includes(target));
if (unknown) {
  console.error(`${unknown} is not a target. Choose from ${TARGETS.join(', ')}, or all.`);
  process.exit(2);
}

addPreludeAndFlags();
const noticesFile = join(dist, 'THIRD-PARTY-NOTICES.txt');
const sources = await bundle(stage);
shortenWorkerEntry();
writeFileSync(noticesFile, notices(sources));
const files = [await pack(HOST, 'tdrs')];
for (const target of named) files.push(await pack(target, `tdrs-${target}`));
files.push(noticesFile);
writeFileSync(
  join(dist, 'SHA256SUMS'),
  files.map((file) => `${hash('sha256', readFileSync(file))}  ${basename(file)}\n`).join(''),
);
rmSync(stage, { recursive: true });
console.log(`Wrote ${files.map((file) => relative(ROOT, file)).join(', ')} and dist/SHA256SUMS`);
