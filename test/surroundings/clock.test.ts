import { globSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/runtime/time.ts';
import { PASSWORD } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { skipUnless, slowTest } from '../support/needs.ts';
import { freePort } from '../support/port.ts';
import { testServer } from '../support/server.ts';
import { smtpSink } from '../support/smtp.ts';

const settings = { ALLOWED_LOGIN_ATTEMPTS: 2 };
const logIn = (server, password) => server.call('loginuser', { username: 'alice', password });

test.each(['runs', 'is stopped'])(
  'no wait outlasts its setting if the clock is set back while tdrs %s',
  async (state) => {
    const port = await freePort();
    const server = await testServer({ settings, smtp: { host: '127.0.0.1', port, security: 'none' } });
    server.clock.advance(8 * HOUR);
    await server.member('alice');
    const admin = await signedIn(server);
    for (const _ of [1, 2]) await logIn(server, 'wrong-password');
    await expect.poll(() => server.lastMail().attempts).toBeGreaterThan(0);
    await new Promise((resolve) => setTimeout(resolve, 500));
    if (state !== 'runs') await server.stop();
    server.clock.advance(-8 * HOUR);
    if (state !== 'runs') await server.restart();

    await expect.poll(() => server.logs.map(({ msg }) => msg)).toContain('The clock went back');
    await (await smtpSink({ port })).next();
    expect((await logIn(server, PASSWORD)).error).toBeDefined();
    server.clock.advance(5 * MINUTE);
    expect((await logIn(server, PASSWORD)).error).toBeUndefined();
    await server.register('bob');
    expect((await admin.get('/admin')).html).toContain('The clock went back');
    server.clock.advance(12 * HOUR);
    expect((await admin.get('/admin')).status).toBe(303);
  },
);

slowTest('the same holds for the executable, and check warns', async () => {
  const [library] = globSync('/usr/lib/*/faketime/libfaketimeMT.so.1');
  skipUnless(library, 'faketime');
  const folder = temporaryFolder();
  const file = join(folder, 'offset');
  const setOffset = (offset) => {
    writeFileSync(`${file}.new`, offset);
    renameSync(`${file}.new`, file);
  };
  setOffset('+8h');
  writeConfig(folder, { settings: { ...settings, FAILED_LOGIN_TIMER: 5, API_SEND_EMAIL: false } });
  const env = { LD_PRELOAD: library, FAKETIME_TIMESTAMP_FILE: file, FAKETIME_NO_CACHE: '1', DONT_FAKE_MONOTONIC: '1' };
  const server = await serve(folder, { env });
  await server.register('alice');
  for (const _ of [1, 2]) await logIn(server, 'wrong-password');
  setOffset('+0');
  await expect.poll(async () => (await logIn(server, PASSWORD)).error, { interval: 500 }).toBeUndefined();
  expect((await tdrs(folder, ['check'])).stdout).toMatch(/^warning +clock +The clock went back/m);
});
