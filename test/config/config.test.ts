import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { generateIdentity, identityToRecipient } from 'age-encryption';
import { expect, test } from 'vitest';
import { covers } from '../../src/config/addresses.ts';
import { loadConfig } from '../../src/config/load.ts';
import * as schema from '../../src/config/schema.ts';
import { warningsAbout } from '../../src/config/warnings.ts';
import { ROOT, temporaryFolder, writeConfig } from '../support/folder.ts';

const EXAMPLE = join(ROOT, 'config.example.toml');
const MINIMAL = '[settings]\nAPIChecksumSalt = "sälz"\n[providers.TDRS]\n';

function load(content, folder = temporaryFolder()) {
  writeFileSync(join(folder, 'tdrs.toml'), content);
  return loadConfig(join(folder, 'tdrs.toml'));
}

test('the example loads, and shows the defaults', () => {
  const config = loadConfig(EXAMPLE);
  expect(config.server).toMatchObject({ listen: { host: '127.0.0.1', port: 8080 }, data_dir: join(ROOT, 'data') });
  expect(config.backup).toMatchObject({ dir: join(ROOT, 'data/backups'), every: 86_400_000, keep: 7 });
  expect(config.settings).toMatchObject({
    RegServerName: 'tdrs',
    APIAllowSettingDistributor: false,
    UserEmailUnique: true,
  });
  expect(config.defaultProvider).toMatchObject({ code: 'TDRS', ClientPasswordLength: 8, DEFAULT_FREE_FEATURE: 3 });
  expect(config.smtp).toBeUndefined();
});

test('the example explains every setting, and still loads with its commented lines switched on', () => {
  const text = readFileSync(EXAMPLE, 'utf8');
  const keys = Object.values(schema.TABLES).flatMap(Object.keys);
  for (const key of keys) expect(text).toMatch(new RegExp(`^# \\S.*\\n(# )?${key} = `, 'm'));
  const config = load(text.replace(/^# (?!\w+_file|password|logo)(\w+ = |\[)/gm, '$1'));
  expect(config).toMatchObject({ smtp: { port: 587 }, tdns: { peers: [] }, webhooks: [{ provider: 'TDRS' }] });
});

test("a provider's table overrides the defaults, in the forms that TeamDrive's operators type", () => {
  const { providers, defaultProvider } = load(`[settings]
APIChecksumSalt = "s"
API_SEND_EMAIL = False # as typed
USE_EMAIL_AS_REFERENCE = "$true"
ClientPasswordLength = "12"
HOST_SERVER_URL = ""
[providers.acme]
API_IP_ACCESS = "10.0.0.1, 10.1.0.0/16"
API_SEND_EMAIL = $True
[providers.TWO2]`);
  expect(defaultProvider).toMatchObject({ code: 'ACME', API_SEND_EMAIL: true, USE_EMAIL_AS_REFERENCE: true });
  expect(['10.0.0.1', '10.1.2.3', '10.2.0.1'].map((address) => covers(defaultProvider.API_IP_ACCESS, address))).toEqual(
    [true, true, false],
  );
  expect(providers.get('TWO2')).toMatchObject({
    API_SEND_EMAIL: false,
    ClientPasswordLength: 12,
    HOST_SERVER_URL: undefined,
  });
});

test.each([
  ['a BOM and CRLF', Buffer.from(`\ufeff${MINIMAL.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', Buffer.from(`\ufeff${MINIMAL}`, 'utf16le')],
  ['Windows-1252', Buffer.from(MINIMAL, 'latin1')],
])('a file saved with %s reads the same', (_, bytes) => {
  expect(load(bytes).defaultProvider.APIChecksumSalt).toBe('sälz');
});

test.each([
  [`${MINIMAL}API_IP_ACESS = []`, 'API_IP_ACESS is not a known key in [providers.TDRS]. Did you mean API_IP_ACCESS?'],
  [`${MINIMAL}UserEmailUnique = false`, 'It belongs in [settings].'],
  [`${MINIMAL}[smpt]`, 'Did you mean smtp?'],
  [`${MINIMAL}API_SEND_EMAIL = "yes"`, 'API_SEND_EMAIL in [providers.TDRS] must be true or false.'],
  [`${MINIMAL}API_IP_ACCESS = ["10.0.0.0/40"]`, 'API_IP_ACCESS in [providers.TDRS] must be a list of IP addresses'],
  [`${MINIMAL}[server]\nlisten = 8080`, 'listen in [server] must be a host and port, such as "127.0.0.1:8080"'],
  [`${MINIMAL}[server]\ntls_cert = "a.pem"`, 'tls_cert and tls_key'],
  [`${MINIMAL}[smtp]\nport = 25`, 'host in [smtp] is missing'],
  [`${MINIMAL}[smtp]\nhost = "h"\nsecurity = "ssl"`, 'must be "starttls", "tls" or "none"'],
  [`${MINIMAL}[smtp]\nhost = "h"\nca_file = "none.pem"`, 'ca_file names'],
  [`${MINIMAL}[backup]\nevery = "daily"`, 'every in [backup] must be a time such as'],
  [`${MINIMAL}[smtp]\nhost = "127.0.0.1:25"`, 'without a port'],
  [`${MINIMAL}[smtp]\nhost = "h"\nca_file = "tdrs.toml"`, 'must hold a certificate'],
  [`${MINIMAL}name = "a"\nname = "b"`, 'name is set twice'],
  [`${MINIMAL}[settings]`, '[settings] appears twice'],
  [`${MINIMAL}[smtp]\nhost = "h"\nusername = "EXAMPLE\\tdrs"`, 'If you wrote a backslash, use single quotes'],
  [`${MINIMAL}[smtp]\nhost = "h"\nusername = "EXAMPLE\\service"`, "'text' if it holds a backslash"],
  [`${MINIMAL}[smtp]\nhost = "h"\nclient_id = "i"`, 'It belongs in [smtp.oauth2].'],
  [`${MINIMAL}[smtp]\nhost = "h"\n[smtp.oauth2]\ntoken_url = "https://h"\nclient_id = "i"`, 'needs client_secret'],
  [`${MINIMAL}[webhooks]`, 'write [[webhooks]]'],
  [`${MINIMAL}[providers.TOOLONG]`, 'must be four letters or digits'],
  [
    `${MINIMAL}API_IP_ACCESS = ["10.0.0.0/8"]\n[providers.ACME]\nAPI_IP_ACCESS = ["::ffff:10.1.2.3"]`,
    'to both TDRS and ACME',
  ],
  ['[providers.TDRS]', 'APIChecksumSalt is missing'],
  ['[settings]\nAPIChecksumSalt = "s"', 'There is no provider'],
  ['[settings]\nAPIChecksumSalt = "s"\nDefaultProvider = "NONE"\n[providers.TDRS]', 'there is no [providers.NONE]'],
])('a wrong file names the key and what to write: %#', (content, message) => {
  expect(() => load(content)).toThrow(message);
});

test('a syntax error names the line without quoting a secret', () => {
  expect(() => load('[settings]\nAPIChecksumSalt = hunter2')).toThrow(
    /^(?!.*hunter2).*Line 2 .*Write APIChecksumSalt as/s,
  );
});

test('the default provider is the first in the file, even before one whose code is a number', () => {
  expect(load(`${MINIMAL}[providers.2024]`).defaultProvider.code).toBe('TDRS');
});

test('settings that are seldom meant get a warning', () => {
  expect(warningsAbout(load(MINIMAL))).toEqual([]);
  expect(warningsAbout(loadConfig(EXAMPLE))).toEqual([expect.stringContaining('APIChecksumSalt')]);
  const open = load(
    `${MINIMAL}[server]\nlisten = "0.0.0.0:1"\n[smtp]\nhost = "h"\nsecurity = "none"\nusername = "u"\npassword = "p"\nhelo_name = "box"`,
  );
  expect(warningsAbout(open)).toEqual([
    expect.stringContaining('public_url'),
    expect.stringContaining('unencrypted'),
    expect.stringContaining('helo_name'),
  ]);
  const mailing = `${MINIMAL}[smtp]\nhost = "h"\nhelo_name = "a.example"\n`;
  expect(warningsAbout(load(mailing))).toEqual([expect.stringContaining('public_url')]);
  expect(warningsAbout(load(`${mailing}[server]\npublic_url = "http://localhost:8080"`))).toHaveLength(1);
  expect(warningsAbout(load(`${mailing}[server]\npublic_url = "https://a.example"`))).toEqual([]);
  const hook = (secret) => warningsAbout(load(`${MINIMAL}[[webhooks]]\nurl = "https://h"\nsecret = "${secret}"`));
  expect(hook('whsec_abcdefghi')).toEqual([expect.stringContaining('openssl rand -base64 32')]);
  expect(hook(`whsec_${Buffer.alloc(32).toString('base64')}`)).toEqual([]);
});

test('~ is the home folder, unless 1.0.0 left data in a folder of that name', () => {
  const folder = temporaryFolder();
  const text = `${MINIMAL}[server]\ndata_dir = "~/tdrs"`;
  expect(load(text, folder).backup.dir).toBe(join(homedir(), 'tdrs/backups'));
  mkdirSync(join(folder, '~/tdrs'), { recursive: true });
  writeFileSync(join(folder, '~/tdrs/tdrs.db'), '');
  expect(load(text, folder).server.data_dir).toBe(join(folder, '~/tdrs'));
  expect(warningsAbout(load(text, folder))).toEqual([expect.stringContaining('a folder named ~')]);
});

test("a backup's recipient is neither a private key nor a mistyped public one", async () => {
  const key = await generateIdentity();
  for (const wrong of [key, (await identityToRecipient(key)).slice(0, -1)])
    expect(() => loadConfig(writeConfig(temporaryFolder(), { backup: { recipients: [wrong] } }))).toThrow(
      'public keys',
    );
});
