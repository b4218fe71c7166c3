import { globSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { PASSWORD } from '../support/api.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { skipUnless, slowTest } from '../support/needs.ts';

const logIn = (server, password) => server.call('loginuser', { username: 'alice', password });

slowTest("a lock does not outlast its setting if the machine's clock is set back, and check warns", async () => {
  const [library] = globSync('/usr/lib/*/faketime/libfaketimeMT.so.1');
  skipUnless(library, 'faketime');
  const folder = temporaryFolder();
  const file = join(folder, 'offset');
  const setOffset = (offset) => {
    writeFileSync(`${file}.new`, offset);
    renameSync(`${file}.new`, file);
  };
  setOffset('+8h');
  writeConfig(folder, { settings: { ALLOWED_LOGIN_ATTEMPTS: 2, FAILED_LOGIN_TIMER: 5, API_SEND_EMAIL: false } });
  const env = { LD_PRELOAD: library, FAKETIME_TIMESTAMP_FILE: file, FAKETIME_NO_CACHE: '1', DONT_FAKE_MONOTONIC: '1' };
  const server = await serve(folder, { env });
  await server.register('alice');
  for (const _ of [1, 2]) await logIn(server, 'wrong-password');
  setOffset('+0');
  await expect.poll(async () => (await logIn(server, PASSWORD)).error, { interval: 500 }).toBeUndefined();
  expect((await tdrs(folder, ['check'])).stdout).toMatch(/^warning +clock +The clock went back/m);
});
