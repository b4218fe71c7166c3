// Runs the examples in the docs as they stand there.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { startTestServer } from '../../src/index.ts';
import { EXECUTABLE } from '../support/executable.ts';
import { ROOT, temporaryFolder } from '../support/folder.ts';
import { needs } from '../support/needs.ts';

/** For each language: the program, the file's extension, and what its example needs. */
const RUNNERS = {
  sh: ['bash', 'sh', ['curl']],
  php: ['php', 'php', ['PHP with SimpleXML', `php -r 'new SimpleXMLElement("<a/>");'`]],
  python: ['python3', 'py', ['Python 3', 'python3 -c "import urllib.request, xml.etree.ElementTree"']],
  js: [process.execPath, 'mjs'],
};

const read = (page) => readFileSync(join(ROOT, 'docs', page), 'utf8');
const pages = read('clients.md') + /^## In JavaScript.*(?=^## )/ms.exec(read('sandbox.md'));
const examples = [...pages.matchAll(/^## (.*)\n[\s\S]*?^```(\w+)\n([\s\S]*?)^```/gm)];

/** A folder in which tdrs is installed. */
function project() {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/tdrs'));
  symlinkSync(join(ROOT, 'node_modules/@types'), join(folder, 'node_modules/@types'));
  writeFileSync(join(folder, 'package.json'), '{"type":"module"}');
  return folder;
}

test.for([
  ['TypeScript', [process.execPath, '--test', '--test-reporter=tap', 'shop.test.ts'], /^# pass 4$/m],
  ['PHP', ['php', 'shop_test.php'], /^(ok: .*\n){5}$/, RUNNERS.php[2]],
  ['Python', ['python3', '-m', 'unittest'], /^Ran 4 tests.*^OK$/ms, RUNNERS.python[2]],
])("the example shop's tests pass in %s", async ([, [program, ...args], outcome, requirement]) => {
  if (requirement) needs(...requirement);
  const cwd = project();
  cpSync(join(ROOT, 'docs/shop'), cwd, { recursive: true });
  const env = { PATH: `${dirname(EXECUTABLE)}:${process.env.PATH}` };
  const { stdout, stderr } = await promisify(execFile)(program, args, { cwd, env });
  expect(stdout + stderr).toMatch(outcome);
});

test('the example shop compiles, and a wrong command, tag, value or reply field does not', async () => {
  const cwd = project();
  cpSync(join(ROOT, 'docs/shop'), cwd, { recursive: true });
  const wrong = [
    "api.registerusr({ username: 'a' })",
    "api.getuserdata({ usrname: 'a' })",
    'api.getuserdata({})',
    'api.getuserdata({ username: 1 })',
    "api.registeruser({ username: 'a', password: 'b' })",
    "api.createlicensewithoutuser({ productname: 'client', type: 'yearly', validUntil: new Date() })",
    "api.createlicensewithoutuser({ productname: 'client', type: 'weekly' })",
    "api.upgradelicense({ licensenumber: 'k', featurevalue: 'gold' })",
    "api.upgradelicense({ licensenumber: 'k', limit: '2' })",
    'api.upgradelicense({ limit: 2 })',
    "api.setlicensevaliduntil({ licensenumber: 'k', validuntil: 'tomorrow' })",
    "api.removeuser({ username: 'a', deletelicense: 'yes' })",
    "(await api.getuserdata({ username: 'a' })).userdata.emial",
    "(await api.getuserdata({ username: 'a' })).userdata.status === 'active'",
    "event.type === 'license.expird'",
    "event.type === 'license.expired' && event.data.details.deviceid",
  ];
  const source = `import { createClient, verifyWebhook } from 'tdrs/client';
    const { api } = createClient({ url: '', salt: '' });
    const event = verifyWebhook('', '', new Headers());
    if (event.type === 'license.expiring') event.data.details.days satisfies number;
    (await api.getuserdata({ reference: 'r' })).licensedata.license[0].validuntil satisfies Date | null;
    ${wrong.map((line) => `// @ts-expect-error\n;${line};`).join('\n')}`;
  writeFileSync(join(cwd, 'wrong.ts'), source);
  const options = '--noEmit --strict --allowImportingTsExtensions --module nodenext --target es2022 --types node';
  const args = [join(ROOT, 'node_modules/typescript/bin/tsc'), ...options.split(' '), 'wrong.ts', 'shop.test.ts'];
  expect((await promisify(execFile)(process.execPath, args, { cwd }).catch((error) => error)).stdout).toBe('');
});

test('the docs have an example in each language', () => {
  expect(examples.map(([, , language]) => language)).toEqual(['sh', 'php', 'python', 'js', 'js']);
});

test.for(examples.map((match) => match.slice(1)))('%s', async ([, language, source]) => {
  const [program, extension, requirement] = RUNNERS[language];
  if (requirement) needs(...requirement);
  const server = await startTestServer();
  onTestFinished(server.stop);
  const folder = project();
  writeFileSync(join(folder, `example.${extension}`), source);
  const env = { ...process.env, TDRS_URL: server.url, TDRS_SALT: server.salt, no_proxy: '127.0.0.1' };
  const { stdout } = await promisify(execFile)(program, [`example.${extension}`], { cwd: folder, env });
  expect(stdout.replace(/<\/?userid>/g, '').trim()).toBe('1');
});

test('a test server ignores an unknown tag unless it is strict', async () => {
  for (const strict of [undefined, true]) {
    const server = await startTestServer({ strict });
    onTestFinished(server.stop);
    expect((await server.call('searchuser', { userName: 'abc' })).error?.code).toBe(strict && -30002);
  }
});

test('a test server that cannot start says why', async () => {
  await expect(startTestServer({ settings: { ClientPaswordLength: 1 } })).rejects.toThrow(
    'Did you mean ClientPasswordLength?',
  );
});

test("a test server's calls act as the first provider that it is given", async () => {
  const server = await startTestServer({ providers: { ACME: { APIChecksumSalt: 'own' }, BETA: {} } });
  onTestFinished(server.stop);
  const { data } = await server.call('registeruser', {
    username: 'a',
    useremail: 'a@example.com',
    password: 'correct-horse',
  });
  expect([server.salt, data.userdata.distributor]).toEqual(['own', 'ACME']);
});
