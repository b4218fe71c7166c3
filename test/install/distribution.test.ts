// Most of these fetch from the registry and take minutes.
import { execFile } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { HOST_ENV as env } from '../support/build-release.ts';
import { serve, tdrs } from '../support/executable.ts';
import { ROOT, temporaryFolder, writeConfig } from '../support/folder.ts';
import { needs, slowTest } from '../support/needs.ts';

const SLOW = { timeout: 900_000 };

const run = async (cwd, command) => (await promisify(execFile)('bash', ['-ec', command], { cwd, env })).stdout;

async function freshClone() {
  needs('a git checkout', `git -C '${ROOT}' rev-parse HEAD`);
  const folder = temporaryFolder();
  await run(folder, `git clone --quiet '${ROOT}' .`);
  return folder;
}

slowTest.for(['a tarball', 'a git URL'])(
  'installed from %s, the command and the typed library work',
  SLOW,
  async (source) => {
    const clone = await freshClone();
    const spec =
      source === 'a tarball' ? join(clone, (await run(clone, 'npm pack --silent')).trim()) : `git+file://${clone}`;
    const project = temporaryFolder();
    writeFileSync(join(project, 'package.json'), '{"type":"module","scripts":{"which":"node --version"}}');
    expect(await run(project, `npm install '${spec}' 2>&1`)).not.toMatch(/engine/i);
    expect(await run(project, 'npm run --silent which')).toBe(await run(project, 'node --version'));
    rmSync(join(clone, 'dist'), { recursive: true, force: true });

    writeConfig(project);
    const command = { executable: join(project, 'node_modules/.bin/tdrs'), env };
    const server = await serve(project, { ...command, args: ['serve', '--stop-with-stdin'] });
    await server.register('alice');
    await server.ok('searchuser', { username: '*lic*' });
    expect((await fetch(`${server.url}/admin/login`)).status).toBe(200);
    expect((await server.stop()).status).toBe(0);

    const use =
      "import { startTestServer } from 'tdrs'; const server = await startTestServer(); console.log((await server.mail()).length); await server.stop();";
    writeFileSync(join(project, 'use.mjs'), use);
    expect(await run(project, 'node use.mjs')).toBe('0\n');
    writeFileSync(join(project, 'use.ts'), `${use}\n// @ts-expect-error\nserver.salt satisfies number;`);
    await run(project, `'${ROOT}/node_modules/.bin/tsc' --noEmit --strict --module nodenext --target es2022 use.ts`);

    const production = temporaryFolder();
    await run(
      production,
      `echo '{"type":"module"}' > package.json; npm install "$(npm pack --silent '${project}/node_modules/tdrs/dist/npm/client')"`,
    );
    writeFileSync(
      join(production, 'use.ts'),
      "import { createClient } from 'tdrs-client'; console.log(typeof createClient({ url: '', salt: '' }).api.loginuser);",
    );
    await run(production, `'${ROOT}/node_modules/.bin/tsc' --strict --module nodenext --target es2022 use.ts`);
    expect(await run(production, 'node use.js; ls node_modules')).toBe('function\ntdrs-client\n');
    expect(Number.parseInt(await run(production, 'du -sk node_modules'), 10)).toBeLessThan(1024);

    if (Number.parseInt(await run(project, 'node -p process.versions.node'), 10) >= 24) return;
    rmSync(join(project, `node_modules/tdrs/node_modules/node-linux-${process.arch}`), { recursive: true });
    const tooOld = { status: 1, stderr: expect.stringMatching(/^tdrs needs Node 24\.7 or later.*\n$/) };
    expect(await tdrs(project, ['serve'], command)).toMatchObject(tooOld);
    expect(
      await tdrs(project, ['node_modules/tdrs/dist/npm/main.cjs', 'serve'], { executable: 'node', env }),
    ).toMatchObject(tooOld);
  },
);

slowTest('a fresh clone builds for other targets, and the arm64 one runs under qemu', SLOW, async () => {
  const clone = await freshClone();
  await run(clone, 'npm run package -- linux-arm64 win-x64');
  const dist = join(clone, 'dist');
  expect(await run(dist, 'sha256sum --check SHA256SUMS')).toBe(
    'tdrs: OK\ntdrs-linux-arm64: OK\ntdrs-win-x64.exe: OK\nTHIRD-PARTY-NOTICES.txt: OK\n',
  );
  expect(readFileSync(join(dist, 'tdrs-win-x64.exe')).toString('latin1', 0, 2)).toBe('MZ');
  const notices = readFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), 'utf8');
  for (const name of ['Node.js', 'better-sqlite3', 'hono', 'smtp-client', 'age-encryption', 'bcryptjs', 'iconv-lite']) {
    expect(notices).toMatch(new RegExp(`^${name} \\d`, 'm'));
  }

  needs('qemu-user and the arm64 libraries', 'qemu-aarch64 --version && ls /usr/aarch64-linux-gnu/lib/libstdc++.so.6');
  const folder = temporaryFolder();
  writeConfig(folder);
  const emulated = {
    executable: join(dist, 'tdrs-linux-arm64'),
    through: ['/usr/bin/qemu-aarch64', '-L', '/usr/aarch64-linux-gnu'],
  };
  const server = await serve(folder, emulated);
  await server.register('alice');
  expect((await server.ok('searchuser', { username: '*lic*' })).searchresult.total).toBe('1');
  expect((await tdrs(folder, ['backup', 'copy.db'], emulated)).stdout).toContain('verified');
});
