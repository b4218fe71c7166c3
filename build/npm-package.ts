// Writes dist/npm: our own code for the npm package, which leaves its dependencies to npm.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { bundle, ROOT } from './bundle.ts';

const folder = join(ROOT, 'dist/npm');

await bundle(folder, {
  entryPoints: { main: 'src/main.ts', worker: 'src/worker.ts', index: 'src/index.ts' },
  packages: 'external',
  // The library runs on the host's Node, and on one that is too old the server must get as far as saying so.
  target: 'node20',
});

const options =
  '--ignoreConfig --declaration --emitDeclarationOnly --strict --skipLibCheck --allowImportingTsExtensions';
const typescript = [
  'node_modules/typescript/bin/tsc',
  ...`${options} --module nodenext --target esnext --types node`.split(' '),
];
execFileSync(process.execPath, [...typescript, '--rootDir', 'src', '--outDir', join(folder, 'types'), 'src/index.ts'], {
  cwd: ROOT,
  stdio: 'inherit',
});
