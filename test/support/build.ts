import { execFileSync } from 'node:child_process';
import { globSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './folder.ts';

const INPUTS = ['src', 'src/**', 'build/**', 'schema.sql', 'package.json', 'package-lock.json'];
const OUTPUTS = { 'build/npm-package.ts': 'dist/npm/types/index.d.ts', 'build/executable.ts': 'dist/tdrs' };

const changedAt = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function buildIfStale() {
  const newest = Math.max(...globSync(INPUTS, { cwd: ROOT }).map(changedAt));
  for (const [script, output] of Object.entries(OUTPUTS)) {
    if (changedAt(output) <= newest) execFileSync(process.execPath, [script], { cwd: ROOT, stdio: 'inherit' });
  }
}

export default function setup(project) {
  buildIfStale();
  project.onTestsRerun((files) => files.some((file) => file.project === project) && buildIfStale());
}
