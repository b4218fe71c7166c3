#!/usr/bin/env node
// The `tdrs` command of the npm package.
import { fileURLToPath } from 'node:url';
import { runNode } from './runtime.mjs';

runNode([fileURLToPath(new URL('../dist/npm/main.cjs', import.meta.url)), ...process.argv.slice(2)]).then(process.exit);
