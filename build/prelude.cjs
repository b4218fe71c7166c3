// The first code that the executable runs. executable.ts puts it in front of pkg's own start-up code.

// Without a handler, a reload would kill a server that is still loading. It has yet to read the settings anyway.
if (process.argv.includes('serve')) process.on('SIGHUP', () => {});

// Otherwise pkg asks for the home folder, and fails where there is none. Nothing is ever written to this one.
process.env.PKG_NATIVE_CACHE_PATH ||= '/nonexistent';

// pkg would start this executable in the place of `node`, also where the settings name it in a command.
const childProcess = require('node:child_process');
for (const name of ['spawn', 'spawnSync', 'exec', 'execSync', 'execFile', 'execFileSync']) {
  const original = childProcess[name];
  Object.defineProperty(childProcess, name, { get: () => original, set: () => {} });
}
