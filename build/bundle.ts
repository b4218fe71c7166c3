// Bundles the program into a folder that runs on any Node 24, with its assets beside it.
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

export const ROOT: string = join(import.meta.dirname, '..');

/** Files that the program reads with `readAsset`. */
const ASSETS = ['schema.sql', 'src/console/assets'];

export const HOST = `${process.platform}-${process.arch}`;

/** `platforms` chooses the SQLite libraries to include, such as `linux-x64`. */
export async function bundle(folder: string, platforms: string[]): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  await build({
    absWorkingDir: ROOT,
    entryPoints: { main: 'src/main.ts', worker: 'src/worker.ts' },
    outdir: folder,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    target: 'node24',
    format: 'cjs',
    define: { BUNDLE_FOLDER: '__dirname', 'import.meta.dirname': '__dirname' },
    logLevel: 'warning',
  });
  for (const asset of ASSETS) cpSync(join(ROOT, asset), join(folder, asset), { recursive: true });
  for (const platform of platforms) {
    cpSync(
      join(ROOT, `node_modules/better-sqlite3/prebuilds/${platform}.node`),
      join(folder, `addons/${platform}.node`),
    );
  }
}

if (import.meta.main) await bundle(join(ROOT, 'dist/app'), [HOST]);
