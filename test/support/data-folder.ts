import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export function textIn(folder) {
  const files = readdirSync(join(folder, 'data'), { withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1')).join();
}
