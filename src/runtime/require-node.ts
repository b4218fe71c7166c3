// Imported before all else. build/runtime.mjs looks for a Node that passes this.
import * as crypto from 'node:crypto';

if (!('argon2' in crypto)) {
  console.error(
    `tdrs needs Node 24.7 or later, and this is ${process.version}. Start it with the "tdrs" command, or upgrade Node.`,
  );
  process.exit(1);
}

// The npm package has no prelude; see build/prelude.cjs.
if (process.argv.includes('serve')) process.on('SIGHUP', () => {});
