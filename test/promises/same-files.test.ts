// What the real 1.0.0 wrote opens in this release, and what it offered is still there.
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { apiOf, PASSWORD } from '../support/api.ts';
import { visitorOf } from '../support/console.ts';
import { EXECUTABLE, serve, tdrs } from '../support/executable.ts';
import { ROOT, SALT, temporaryFolder, writeConfig } from '../support/folder.ts';
import { needs, slowTest } from '../support/needs.ts';
import { freePort } from '../support/port.ts';
import { firstRelease } from '../support/release.ts';

const LONG = { timeout: 600_000 };

/** With the settings file that 1.0.0 writes. */
async function oldInstallation() {
  const [folder, { executable }] = [temporaryFolder(), await firstRelease()];
  await tdrs(folder, ['init'], { executable });
  const written = readFileSync(join(folder, 'tdrs.toml'), 'utf8');
  const settings = written.replace(':8080', `:${await freePort()}`).replace(/^(APIChecksumSalt = ).*/m, `$1"${SALT}"`);
  writeFileSync(join(folder, 'tdrs.toml'), settings);
  return { folder, executable, settings };
}

slowTest("1.0.0's data folder after a kill, its backup, its export and its settings all open", LONG, async () => {
  const { folder, executable, settings } = await oldInstallation();
  const old = await serve(folder, { executable });
  const alice = { username: 'alice' };
  await tdrs(folder, ['admin', 'add', 'root'], { executable, input: PASSWORD });
  await old.register('alice', { department: 'Büro', reference: 'crm-1' });
  const mail = (await tdrs(folder, ['mail', 'show', '1'], { executable })).stdout;
  await old.ok('activateuser', { ...alice, activationcode: /^[0-9a-f]{32}$/m.exec(mail)[0] });
  await old.ok('registerdevice', alice);
  const terms = { productname: 'client', type: 'yearly', featurevalue: 8, validuntil: '12/31/2099' };
  const licensenumber = (await old.ok('createlicense', { ...alice, ...terms })).licensedata.number;
  await old.ok('assignlicensetoclient', { ...alice, licensenumber });
  await old.ok('setdepotforuser', { ...alice, depot: 'a depot' });
  const repliesOf = (api) =>
    Promise.all([
      api.ok('loginuser', { ...alice, password: PASSWORD }),
      api.ok('getuserdata', alice),
      api.ok('getusedlicense', { licensenumber }),
      api.ok('searchuser', { username: '*lic*', showdevice: true }),
    ]);
  const namesOfMetrics = async ({ url }) => (await (await fetch(`${url}/metrics`)).text()).match(/^# TYPE .*/gm);
  const [replies, metrics] = [await repliesOf(old), await namesOfMetrics(old)];
  for (const line of ['backup copy.db', 'export all.jsonl']) await tdrs(folder, line.split(' '), { executable });
  await old.stop('SIGKILL');

  for (const [verb, file] of [[], ['restore', 'copy.db'], ['import', 'all.jsonl']]) {
    const place = verb ? temporaryFolder() : folder;
    writeFileSync(join(place, 'tdrs.toml'), settings);
    if (verb) expect((await tdrs(place, [verb, join(folder, file)])).status).toBe(0);
    const server = await serve(place);
    expect(await repliesOf(apiOf(() => server.url))).toEqual(replies);
    expect(await namesOfMetrics(server)).toEqual(expect.arrayContaining(metrics));
    // Its words are today's.
    const shown = (await tdrs(place, ['mail', 'show', '1'])).stdout.split('\n');
    expect(shown).toEqual(expect.arrayContaining(mail.match(/^(To: .*|Subject: .*|Date: .*|[0-9a-f]{32})$/gm)));
    const admin = visitorOf(server);
    await admin.submit('/admin/login', { name: 'root', password: PASSWORD });
    expect((await admin.get('/admin/system/accounts')).html).toContain('owner of all providers');
    await server.stop();
  }
});

slowTest('every verb and option is still there, and the verbs print what they did', LONG, async () => {
  const { executable } = await firstRelease();
  const both = (folders, args, input) =>
    Promise.all([executable, EXECUTABLE].map((executable, n) => tdrs(folders[n], args, { executable, input })));
  const folders = [temporaryFolder(), temporaryFolder()];
  const offered = ({ stdout }) => stdout.match(/--[a-z-]+|(?<=^Commands:[\s\S]*^ {2})(?!help|tdrs)[a-z-]+/gm);
  const compareHelp = async (verb) => {
    const [was, is] = (await both(folders, [...verb, '--help'])).map(offered);
    expect(is, verb.join(' ')).toEqual(expect.arrayContaining(was));
    for (const word of was.filter((word) => !word.startsWith('-'))) await compareHelp([...verb, word]);
  };
  await compareHelp([]);

  for (const [n, folder] of folders.entries()) {
    writeConfig(folder, { server: { listen: `127.0.0.1:${await freePort()}` } });
    writeFileSync(join(folder, 'users.csv'), 'UserName;Email;Department\nbob;bob@example.com;Sales\n');
    await serve(folder, { executable: [executable, EXECUTABLE][n] });
  }
  const lines = `call registeruser username=alice useremail=a@example.com password=${PASSWORD}|call getuserdata username=nobody
    call --json searchuser username=alice|mail list|mail retry|admin add root|admin add desk --provider ACME|admin list
    admin password root|admin remove desk|import users.csv --dry-run|import users.csv|export - --format csv|export all.jsonl
    import all.jsonl|backup copy.db|restore copy.db|check`;
  // The words of the old output, in their order. Others may stand between them.
  const wordsOf = ({ stdout }) => stdout.replace(/\S*[\d/]\S*/g, '').match(/\w+/g) ?? [];
  for (const line of lines.split(/\||\n +/)) {
    const [was, is] = await both(folders, line.split(' '), PASSWORD);
    expect.soft(is.status, line).toBe(was.status);
    if (line !== 'check') expect.soft(wordsOf(is).join(' '), line).toMatch(new RegExp(wordsOf(was).join('.*')));
  }
});

slowTest("the examples in 1.0.0's docs run against this release", LONG, async () => {
  needs('curl, PHP and Python', 'command -v curl && command -v php && command -v python3');
  const page = readFileSync(join((await firstRelease()).folder, 'docs/clients.md'), 'utf8');
  const programs = { sh: 'bash', php: 'php', python: 'python3', js: process.execPath };
  const examples = [...page.matchAll(/^## (.*)\n[\s\S]*?^```(\w+)\n([\s\S]*?)^```/gm)];
  expect(examples).toHaveLength(6);
  for (const [, title, language, code] of examples) {
    const cwd = temporaryFolder();
    writeConfig(cwd, { settings: { API_SEND_EMAIL: false } });
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(ROOT, join(cwd, 'node_modules/tdrs'));
    writeFileSync(join(cwd, 'example.mjs'), code);
    const server = await serve(cwd);
    const env = { PATH: process.env.PATH, TDRS_URL: `${server.url}/pbas/td2as/api/api.htm`, TDRS_SALT: SALT };
    const { stdout } = await promisify(execFile)(programs[language], ['example.mjs'], { cwd, env });
    expect(stdout, title).toMatch(/^\s*(<userid>)?\d/);
    await server.stop();
  }
});
