import { copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { apiOf, codeIn, PASSWORD, passwordIn } from '../support/api.ts';
import { EXECUTABLE, serve, tdrs } from '../support/executable.ts';
import { temporaryFolder } from '../support/folder.ts';
import { freePort } from '../support/port.ts';
import { smtpSink } from '../support/smtp.ts';

test('alone in an empty folder, the executable takes an account from registration to deletion', async () => {
  const folder = temporaryFolder();
  const executable = join(folder, 'tdrs');
  copyFileSync(EXECUTABLE, executable);
  const sink = await smtpSink();

  expect((await tdrs(folder, ['init'], { executable })).status).toBe(0);
  const file = join(folder, 'tdrs.toml');
  const starter = readFileSync(file, 'utf8').replace('127.0.0.1:8080', `127.0.0.1:${await freePort()}`);
  writeFileSync(file, `${starter}\n[smtp]\nhost = "127.0.0.1"\nport = ${sink.table.port}\nsecurity = "none"\n`);
  const salt = /^APIChecksumSalt = "(.*)"/m.exec(starter)[1];

  let server = await serve(folder, { executable });
  const api = apiOf(() => server.url, { salt });
  const username = 'alice';

  await api.register(username);
  expect(await api.code('loginuser', { username, password: PASSWORD })).toBe(-30102);
  await api.ok('activateuser', { username, activationcode: codeIn((await sink.next()).text) });
  await api.ok('loginuser', { username, password: PASSWORD });

  expect((await tdrs(folder, ['export', '-'], { executable })).stdout).toContain('"$argon2id$v=19$m=19456,t=2,p=1$');

  await api.ok('sendpassword', { username });
  const tmppassword = passwordIn((await sink.next()).text);
  await api.ok('changepassword', { username, tmppassword, password: 'a better one' });
  expect((await sink.next()).subject).toMatch(/password has changed/);

  await api.ok('changeemail', { username, newemail: 'alice@example.org' });
  const confirmation = await sink.next();
  expect(confirmation.recipients).toEqual(['alice@example.org']);
  await api.ok('confirmnewemail', { username, activationcode: codeIn(confirmation.text) });
  expect((await sink.next()).recipients).toEqual(['alice@example.com']);

  const firstRun = await server.stop();
  expect(firstRun.status).toBe(0);
  for (const secret of [salt, PASSWORD, tmppassword]) expect(firstRun.stdout + firstRun.stderr).not.toContain(secret);
  for (const line of firstRun.stderr.trim().split('\n')) expect(JSON.parse(line)).toHaveProperty('level');

  server = await serve(folder, { executable });
  const { userdata } = await api.ok('loginuser', { username, password: 'a better one' });
  expect(userdata).toMatchObject({ email: 'alice@example.org', status: 'activated' });

  await api.ok('deleteuser', { username });
  await api.ok('confirmuserdelete', { username, activationcode: codeIn((await sink.next()).text) });
  expect(await api.code('getuserdata', { username })).toBe(-30100);

  expect(readdirSync(folder).sort()).toEqual(['data', 'tdrs', 'tdrs.toml']);
  for (const name of ['tdrs.toml', 'data/tdrs.db']) expect(statSync(join(folder, name)).mode & 0o777).toBe(0o600);
});
