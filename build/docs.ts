// Writes the files that are made from the source. With --check, it only says whether they are current.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { EXAMPLE_SALT, starterConfig } from '../src/config/starter.ts';
import { apiReference } from './api-reference.ts';
import { ROOT } from './bundle.ts';
import { clientTypes } from './client-types.ts';

const GENERATED: Record<string, string> = {
  'config.example.toml': starterConfig(EXAMPLE_SALT),
  'docs/api.md': apiReference(),
  'src/client/commands.generated.ts': clientTypes(),
};

for (const [name, content] of Object.entries(GENERATED)) {
  const file = join(ROOT, name);
  if (!process.argv.includes('--check')) writeFileSync(file, content);
  else if (!existsSync(file) || readFileSync(file, 'utf8') !== content) {
    console.error(`${name} is stale. Run "npm run docs".`);
    process.exitCode = 1;
  }
}
