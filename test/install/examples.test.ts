// Runs the examples in the docs as they stand there.
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { startTestServer } from '../../src/index.ts';
import { ROOT, temporaryFolder } from '../support/folder.ts';
import { needs } from '../support/needs.ts';

/** For each language: the program, the file's extension, and what its example needs. */
const RUNNERS = {
  sh: ['bash', 'sh', ['curl']],
  php: ['php', 'php', ['PHP with SimpleXML', `php -r 'new SimpleXMLElement("<a/>");'`]],
  python: ['python3', 'py', ['Python 3', 'python3 -c "import urllib.request, xml.etree.ElementTree"']],
  js: [process.execPath, 'mjs'],
};

const examples = [
  ...readFileSync(join(ROOT, 'docs/clients.md'), 'utf8').matchAll(/^## (.*)\n[\s\S]*?^```(\w+)\n([\s\S]*?)^```/gm),
];

test('the docs have an example in each language', () => {
  expect(examples.map(([, , language]) => language)).toEqual(['sh', 'php', 'python', 'js', 'js']);
});

test.for(examples.map((match) => match.slice(1)))('%s', async ([, language, source]) => {
  const [program, extension, requirement] = RUNNERS[language];
  if (requirement) needs(...requirement);
  const server = await startTestServer();
  onTestFinished(server.stop);
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/tdrs'));
  writeFileSync(join(folder, `example.${extension}`), source);
  const env = { ...process.env, TDRS_URL: server.url, TDRS_SALT: server.salt, no_proxy: '127.0.0.1' };
  const { stdout } = await promisify(execFile)(program, [`example.${extension}`], { cwd: folder, env });
  expect(stdout.replace(/<\/?userid>/g, '').trim()).toBe('1');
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
