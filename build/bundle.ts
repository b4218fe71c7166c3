import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type BuildOptions, build } from 'esbuild';

export const ROOT: string = join(import.meta.dirname, '..');

/** Files that the program reads with `readAsset`. */
const ASSETS = ['schema.sql', 'src/console/assets'];

/** Bundles the program into a folder, with its assets beside it. Returns the source files that went in. */
export async function bundle(folder: string, options: BuildOptions = {}): Promise<string[]> {
  rmSync(folder, { recursive: true, force: true });
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: { main: 'src/main.ts', worker: 'src/worker.ts', 'sql-worker': 'src/sql-worker.ts' },
    outdir: folder,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    target: 'node24',
    format: 'cjs',
    define: { BUNDLE_FOLDER: '__dirname', 'import.meta.dirname': '__dirname' },
    logLevel: 'warning',
    ...options,
    metafile: true,
  });
  for (const asset of ASSETS) cpSync(join(ROOT, asset), join(folder, asset), { recursive: true });
  return Object.keys(metafile.inputs);
}
