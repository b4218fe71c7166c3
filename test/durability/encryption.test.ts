import { execFileSync } from 'node:child_process';
import { appendFileSync, copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { generateIdentity, identityToRecipient } from 'age-encryption';
import { expect, test } from 'vitest';
import { blocksIn } from '../support/docs.ts';
import { EXECUTABLE, serve, tdrs } from '../support/executable.ts';
import { filledServer, repliesOf } from '../support/filled.ts';
import { temporaryFolder } from '../support/folder.ts';
import { needs, slowTest } from '../support/needs.ts';

test('an encrypted backup leaves no clear copy, and each wrong key or damage is named', async () => {
  const [key, otherKey] = [await generateIdentity(), await generateIdentity()];
  const recipient = await identityToRecipient(key);
  const { folder } = await filledServer({ backup: { recipients: [recipient] } });
  const file = /verified (\S+Z\.db\.age) /.exec((await tdrs(folder, ['backup'])).stdout)[1];
  expect(readdirSync(dirname(file)).map((name) => join(dirname(file), name))).toEqual([file, `${file}.sha256`]);
  expect(readFileSync(file, 'latin1')).not.toContain('alice');

  const rehearse = (identity, backup = file) => {
    writeFileSync(join(folder, 'key.txt'), `\ufeff# created: today\r\n${identity}\r\n`);
    return tdrs(folder, ['restore', backup, '--dry-run', ...(identity ? ['--identity', 'key.txt'] : [])]);
  };
  expect((await rehearse(key)).stdout).toContain('It holds 3 users');
  writeFileSync(join(folder, 'cut.age'), readFileSync(file).subarray(0, 100_000));
  for (const [cause, ...args] of [
    ['--identity KEYFILE', ''],
    ['is the wrong key', otherKey],
    ['holds no private key', recipient],
    ['mistyped', key.slice(0, -1)],
    ['damaged or cut short', key, 'cut.age'],
  ]) {
    const { status, stderr } = await rehearse(...args);
    expect([status, stderr, stderr.includes(key.slice(20, 40))]).toEqual([1, expect.stringContaining(cause), false]);
  }
});

slowTest('by the docs, a backup goes out through rclone and comes back on an empty machine', async () => {
  needs('age and rclone', 'command -v age && command -v rclone');
  const [remote, elsewhere] = [temporaryFolder(), temporaryFolder()];
  const env = {
    PATH: `${dirname(EXECUTABLE)}:${process.env.PATH}`,
    HOME: elsewhere,
    RCLONE_CONFIG_REMOTE_TYPE: 'alias',
    RCLONE_CONFIG_REMOTE_REMOTE: remote,
  };
  const run = (cwd, script) => execFileSync('bash', ['-ec', script], { cwd, env, encoding: 'utf8', stdio: 'pipe' });
  const [makeKey, settings, tryIt] = blocksIn('backups.md', 'Off the machine');
  run(elsewhere, makeKey);
  const server = await filledServer();
  const file = join(server.folder, 'tdrs.toml');
  appendFileSync(file, settings.replace('age1…', run(elsewhere, 'age-keygen -y key.txt').trim()));
  expect(run(server.folder, tryIt)).toContain('rclone, has copied it');

  copyFileSync(file, join(elsewhere, 'tdrs.toml'));
  run(elsewhere, blocksIn('backups.md', 'On a new machine')[0].replace('/etc/tdrs', elsewhere));
  expect(await repliesOf(await serve(elsewhere))).toEqual(await repliesOf(server));
  expect(run(elsewhere, 'age -d -i key.txt tdrs-*.db.age')).toMatch(/^SQLite format 3/);
});
