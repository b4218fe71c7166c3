import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/api/catalog.ts';
import { loadConfig } from '../../src/config/load.ts';
import { signedIn } from '../support/console.ts';
import { SALT, temporaryFolder, writeConfig } from '../support/folder.ts';
import { testServer } from '../support/server.ts';
import { exampleOf } from '../support/world.ts';

const NAT = '127.0.0.77';
const key = (name, more) => ({ name, salt: `the salt of ${name}`, access: [NAT], ...more });
const withKey = (server, name, from = NAT) => server.as({ from, salt: `the salt of ${name}` });

test('the signature decides the provider, and the record names the key', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'salt'), 'the salt of next\n');
  const next = { name: 'next', salt_file: 'salt', access: [NAT] };
  const providers = { TDRS: { keys: [key('shop'), next, key('idle')] }, ACME: { keys: [key('portal')] } };
  const server = await testServer({ providers, settings: { API_REQUEST_LOGGING: true } }, folder);
  await withKey(server, 'shop').register('alice');
  await withKey(server, 'portal').register('bob');
  expect((await withKey(server, 'next').user('alice')).distributor).toBe('TDRS');
  expect((await server.acme.user('bob')).distributor).toBe('ACME');
  await withKey(server, 'portal').refuses('disableuser', { username: 'alice' }, -30100);
  await withKey(server, 'shop', '127.0.0.1').refuses('disableuser', { username: 'alice' }, -30000);
  await server.as({ from: NAT }).refuses('disableuser', { username: 'alice' }, -30000);
  expect(JSON.stringify(server.logs)).toContain('127.0.0.1 is not in access of the key shop');
  expect(server.history()[0].actor).toMatch(/shop/);

  const admin = await signedIn(server);
  expect((await admin.get('/admin/api/requests')).html).toContain('portal');
  const { html } = await admin.get('/admin/system/providers');
  expect([html.includes('the salt of'), html.split('>idle<')[1].includes('Not yet')]).toEqual([false, true]);
  expect(html.split('>shop<')[1].split('</tr>')[0]).toContain('<time');
});

test('each command runs through the key that lists it, and through no other', async () => {
  const names = [...COMMANDS.keys()];
  const keys = names.map((name) => key(name, { commands: [name.toUpperCase()] }));
  const server = await testServer({ providers: { TDRS: { keys } } });
  for (const [index, name] of names.entries()) {
    await withKey(server, names.at(index - 1)).refuses(name, exampleOf(name), -30000);
    expect(server.logs.at(-1).reason).toBe(`the key ${names.at(index - 1)} does not have ${name} in its commands`);
    await withKey(server, name).call(name, {});
    expect(server.logs.at(-1).reason, name).not.toContain('in its commands');
  }
});

test('a key acts for another provider only if the settings say so', async () => {
  const providers = { TDRS: { keys: [key('wide', { act_for_others: true }), key('own', { act_for_others: false })] } };
  const server = await testServer({ providers });
  await server.acme.register('bob');
  const bob = { username: 'bob', distributor: 'ACME' };
  expect(await withKey(server, 'wide').code('getuserdata', bob)).not.toBe(0);
  await server.restart({ providers, settings: { APIAllowSettingDistributor: true } });
  expect(await withKey(server, 'wide').code('getuserdata', bob)).toBe(0);
  expect(await withKey(server, 'own').code('getuserdata', bob)).not.toBe(0);
});

test.each([
  [[key('a'), key('b', { salt: 'the salt of a' })], 'The key b of TDRS has the same salt as the key a'],
  [[key('a', { salt: SALT })], 'the same salt as APIChecksumSalt'],
  [[key('a'), key('a', { salt: 'another' })], 'Two keys of TDRS are named a'],
  [[key('a', { commands: ['getuserdate'] })], 'Did you mean getuserdata'],
  [[{ name: 'a', access: [NAT] }], 'needs salt or salt_file'],
  [key('a'), 'double brackets'],
])('wrong keys are a settings error: %#', (keys, message) => {
  expect(() => loadConfig(writeConfig(temporaryFolder(), { providers: { TDRS: { keys } } }))).toThrow(message);
});
