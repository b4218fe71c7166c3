import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

const files = globSync('test/**/*.test.ts');
const packaged = files.filter((file) => /support\/executable\.ts|src\/index\.ts/.test(readFileSync(file, 'utf8')));

// Without it, each of the server's threads strips the types from its source anew.
const env = { NODE_COMPILE_CACHE: join(import.meta.dirname, 'node_modules/.cache/compiled') };

export default defineConfig({
  test: {
    // Generous, because no test measures speed: these only end a hang.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000, interval: 25 } },
    maxWorkers: '100%',
    coverage: { include: ['src/**/*.{ts,tsx}'], reporter: ['text-summary', 'html'] },
    // The executable is built only if one of the chosen files runs it.
    projects: [
      { extends: true, test: { name: 'source', include: ['test/**/*.test.ts'], exclude: packaged, env } },
      { extends: true, test: { name: 'packaged', include: packaged, globalSetup: 'test/support/build.ts' } },
    ],
  },
});
