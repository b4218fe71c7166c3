// Writes dist/npm, for the npm package, and within it the package tdrs-client. All code is bundled, so that neither
// has dependencies that would ask for a newer Node.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bundle, ROOT } from './bundle.ts';
import { notices } from './notices.ts';

const folder = join(ROOT, 'dist/npm');
const clientFolder = join(folder, 'client');

// The library runs on the host's Node, and on one that is too old the server must get as far as saying so.
const sources = await bundle(folder, { target: 'node20' });
// Where better-sqlite3 looks for them, seen from the bundle.
cpSync(join(ROOT, 'node_modules/better-sqlite3/prebuilds'), join(ROOT, 'dist/prebuilds'), { recursive: true });
writeFileSync(join(folder, 'THIRD-PARTY-NOTICES.txt'), notices(sources));

const library = { absWorkingDir: ROOT, bundle: true, platform: 'node', target: 'node20', format: 'cjs' } as const;
const { metafile } = await build({
  ...library,
  entryPoints: ['src/client/index.ts'],
  outfile: join(clientFolder, 'index.cjs'),
  metafile: true,
});
await build({
  ...library,
  entryPoints: ['src/index.ts'],
  outfile: join(folder, 'index.cjs'),
  define: { 'import.meta.dirname': '__dirname' },
  plugins: [
    {
      // One copy of the error classes, so that instanceof holds whichever way they were imported.
      name: 'share the client',
      setup: (plugin) =>
        plugin.onResolve({ filter: /client\/(index|api)\.ts$/ }, () => ({
          path: './client/index.cjs',
          external: true,
        })),
    },
  ],
});

const { version, license, engines } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const exports = { types: './types/client/index.d.ts', default: './index.cjs' };
const description = 'A typed client for tdrs, without the server';
const manifest = { name: 'tdrs-client', version, description, license, type: 'module', engines, exports };
writeFileSync(join(clientFolder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
writeFileSync(join(clientFolder, 'LICENSE'), notices(Object.keys(metafile.inputs), { isExecutable: false }));

const types = join(folder, 'types');
mkdirSync(types);
const options = `--ignoreConfig --declaration --emitDeclarationOnly --strict --skipLibCheck --allowImportingTsExtensions
  --module nodenext --target esnext --types node --rootDir src`;
const typescript = ['node_modules/typescript/bin/tsc', ...options.split(/\s+/), '--outDir', types, 'src/index.ts'];
execFileSync(process.execPath, typescript, { cwd: ROOT, stdio: 'inherit' });
for (const part of ['client', 'xml']) cpSync(join(types, part), join(clientFolder, 'types', part), { recursive: true });
