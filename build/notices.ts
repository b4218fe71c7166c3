import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from './bundle.ts';

/** In the executable, but not by way of the bundle: pkg's start-up code, and the headers of SQLite's addon. */
const ALSO_INSIDE = ['@yao-pkg/pkg', '@roberts_lando/vfs', 'node-addon-api'];

function licenseIn(folder: string): string | undefined {
  const name = readdirSync(folder).find((entry) => /^(licen[sc]e|copying)/i.test(entry));
  return name && readFileSync(join(folder, name), 'utf8').trim();
}

function noticeOf(folder: string): string {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const declared = `Its package has no licence file. It declares ${license}${author ? `, by ${author.name ?? author}` : ''}.`;
  return `${name} ${version}\n\n${licenseIn(folder) ?? declared}`;
}

/** The licences of all that is in a bundle, given its source files. */
export function notices(sources: string[], { isExecutable = true } = {}): string {
  const bundled = sources.flatMap((source) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(source)?.[0] ?? []);
  const others = isExecutable ? ALSO_INSIDE.map((name) => `node_modules/${name}`) : [];
  const folders = [...new Set([...bundled, ...others])].sort();
  const runtime = [dirname(process.execPath), join(dirname(process.execPath), '..')].find((folder) =>
    existsSync(join(folder, 'LICENSE')),
  );
  const parts = [
    `tdrs\n\n${licenseIn(ROOT)}`,
    isExecutable && 'SQLite\n\nSQLite is in the public domain.',
    ...folders.map((folder) => noticeOf(join(ROOT, folder))),
    isExecutable &&
      `Node.js ${process.versions.node}\n\n${runtime ? licenseIn(runtime) : 'See the LICENSE file of that release.'}`,
  ];
  return `${parts.filter(Boolean).join(`\n\n${'='.repeat(80)}\n\n`)}\n`;
}
