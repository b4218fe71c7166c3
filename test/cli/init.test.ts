import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { ROOT } from '../support/docs.ts';
import { EXECUTABLE, launch, tdrs } from '../support/executable.ts';
import { temporaryFolder } from '../support/folder.ts';
import { needs } from '../support/needs.ts';

const NAME = 'Müller "1,2" \\ Söhne';

function identityIn(folder) {
  const { defaultProvider, server } = loadConfig(join(folder, 'tdrs.toml'));
  const { code, name, email, EMAIL_DEFAULT_LANG } = defaultProvider;
  return [code, name, email, EMAIL_DEFAULT_LANG, server.public_url];
}

/** On a real terminal. Each answer is typed when its question has been asked. */
async function onTerminal(folder, options, answers) {
  needs('script', '/usr/bin/script -qec true /dev/null </dev/null');
  const args = ['-qec', `${EXECUTABLE} init ${options}`, '/dev/null'];
  const { child, output, ended } = launch(folder, args, { executable: '/usr/bin/script' });
  for (const [question, answer] of answers) {
    await expect.poll(() => output.stdout).toContain(question);
    output.stdout = '';
    child.stdin.write(answer);
  }
  return ended;
}

test('init writes what its options say', async () => {
  const folder = temporaryFolder();
  const options = {
    provider: 'ac24',
    name: NAME,
    email: 'office@example.com',
    language: 'de_CH',
    'public-url': 'https://reg.example.com',
  };
  const { status, stderr } = await tdrs(folder, [
    'init',
    ...Object.entries(options).flatMap(([name, value]) => [`--${name}`, value]),
  ]);
  expect([status, stderr]).toEqual([0, '']);
  expect(identityIn(folder)).toEqual(['AC24', NAME, 'office@example.com', 'de-ch', 'https://reg.example.com']);
  expect(readFileSync(join(folder, 'tdrs.toml'), 'utf8')).not.toMatch(/providers\.TDRS|"TDRS/);
});

test('with neither options nor a terminal, it asks nothing, and writes the example with a new salt', async () => {
  const folder = temporaryFolder();
  expect(await tdrs(folder, ['init'], { input: 'ACME\n' })).toMatchObject({ status: 0, stderr: '' });
  const withoutSalt = (file) => readFileSync(file, 'utf8').replace(/^APIChecksumSalt.*/m, '');
  expect(withoutSalt(join(folder, 'tdrs.toml'))).toBe(withoutSalt(join(ROOT, 'config.example.toml')));
});

test.each([
  ['--provider', 'ACME1', 'four letters or digits'],
  ['--name', 'one\n[smtp]', 'one line'],
  ['--email', 'office', 'an address'],
  ['--language', 'German', 'a language code'],
  ['--public-url', 'reg.example.com', 'a URL'],
])('%s %j is refused, and nothing is written', async (option, value, advice) => {
  const folder = temporaryFolder();
  expect(await tdrs(folder, ['init', option, value])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(advice),
  });
  expect(existsSync(join(folder, 'tdrs.toml'))).toBe(false);
});

test('on a terminal it asks for the rest, and again after a slip', async () => {
  const folder = temporaryFolder();
  const { status, stdout } = await onTerminal(folder, '--email office@example.com', [
    ["provider's code", 'Acme Ltd\r'],
    ['must be four letters or digits', 'acme\r'],
    ['The name', `${NAME}\r`],
    ['The language', 'fr\r'],
    ['The URL', '\r'],
  ]);
  expect([status, stdout]).toEqual([0, expect.stringContaining('no mail in "fr"')]);
  expect(identityIn(folder)).toEqual(['ACME', NAME, 'office@example.com', 'fr', undefined]);
  expect((await onTerminal(folder, '', [])).stdout).toContain('already exists');
});

test.each(['\x03', '\x04'])('an operator who leaves with %j gets no file', async (key) => {
  const folder = temporaryFolder();
  const { status } = await onTerminal(folder, '', [
    ["provider's code", 'ACME\r'],
    ['The name', key],
  ]);
  expect([status, existsSync(join(folder, 'tdrs.toml'))]).toEqual([1, false]);
});
