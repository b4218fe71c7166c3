// Settings that are accepted, and do something else than their writer meant.
import { join } from 'node:path';
import { URI } from 'otpauth';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { writeStarterConfig } from '../../src/config/starter.ts';
import { warningsAbout } from '../../src/config/warnings.ts';
import { totpLink } from '../../src/registry/admins/second-factor.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';

const load = (tables, environment) => loadConfig(writeConfig(temporaryFolder(), tables), environment);

test.each([
  ['TDRS_BACKUP_RECIPIENTS', 'TDRS_BACKUP__RECIPIENTS'],
  ['tdrs_backup_recipient', 'TDRS_BACKUP__RECIPIENTS'],
  ['TDRS_SERVER_DATA_DIR', 'TDRS_SERVER__DATA_DIR'],
  ['TDRS_DATA_DIR', 'TDRS_SERVER__DATA_DIR'],
  ['TDRS_SMTP_PASSWORD_FILE', 'TDRS_SMTP__PASSWORD_FILE'],
  ['TDRS_PROVIDERS_ACME_API_IP_ACCESS', 'TDRS_PROVIDERS__ACME__API_IP_ACCESS'],
  ['TDRS_WEBHOOKS_1_URL', 'TDRS_WEBHOOKS__1__URL'],
  ['TDRS_SMTP_USER', 'TDRS_SMTP__USERNAME'],
  ['TDRS_WEBHOOK_URL', 'TDRS_WEBHOOKS__0__URL'],
  ['TDRS_RECIPIENTS', 'TDRS_BACKUP__RECIPIENTS'],
  ['TDRS_ALERTS_TO', 'TDRS_ALERTS__TO'],
])('%s is ignored, with a warning that names %s', (given, meant) => {
  expect(warningsAbout(load({}, { [given]: 'a-secret' }))).toEqual([
    `The variable ${given} is ignored. The name of that setting is ${meant}.`,
  ]);
});

test.each([
  [{}, { TDRS_BACKUP__DIR: '"/mnt/backup"' }, 'The variable TDRS_BACKUP__DIR has quotes'],
  [{}, { TDRS_SETTINGS__APICHECKSUMSALT: "'a-secret'" }, 'APICHECKSUMSALT has quotes'],
  [{}, { TDRS_BACKUP__DIR: '/mnt/backup # the NAS' }, 'has a comment'],
  [{}, { TDRS_SERVER__DATA_DIR: '/var/lib/tdrs ' }, 'ends with a space'],
  [{ backup: { dir: '$HOME/bk' } }, {}, 'dir in [backup] holds $HOME'],
  [{ server: { data_dir: '%APPDATA%/tdrs' } }, {}, 'data_dir in [server] holds %APPDATA%'],
  [{ backup: { dir: '~backup/tdrs' } }, {}, 'holds ~backup'],
  [{ settings: { APIChecksumSalt: '$SALT' } }, {}, 'APIChecksumSalt in [settings] names a variable'],
  [{ backup: { command: ['cp', '{File}', '/mnt'] } }, {}, '{File}, which is not replaced'],
  [{ backup: { command: ['cp', '{file}', '$HOME/bk'] } }, {}, 'runs without a shell'],
  [{ backup: { command: ['cat', '{file}', '>', '/mnt/bk'] } }, {}, 'runs without a shell'],
  [{ alerts: { command: ['notify', '{text}'] } }, {}, 'The text comes on standard input'],
  [{ backup: { every: '1M' } }, {}, 'which means minutes'],
  [{ retention: { codes: '6m' } }, {}, 'which means minutes'],
  [{ backup: { dir: 's3://bucket/tdrs' } }, {}, 'names another machine'],
  [{ backup: { dir: 'backup@nas:/srv/tdrs' } }, {}, 'names another machine'],
  [{}, { TDRS_BACKUP__DIR: '"/mnt/backup' }, 'has quotes'],
  [{ settings: { APIChecksumSalt: '$(cat /run/secrets/salt)' } }, {}, 'names a variable'],
  [{ settings: { API_REDIRECT: 'https://example.com/?token=$TOKEN' } }, {}, 'names a variable'],
  [{ backup: { command: ['rsync', '-e', 'ssh', '{file}', 'nas:tdrs-$(date +%F)'] } }, {}, 'runs without a shell'],
  [{ backup: { command: ['rclone copy {file} remote:'] } }, {}, 'Give each as a text of its own'],
  [{ alerts: { to: ['ops@example.com'] } }, {}, 'reaches nobody'],
])('%j with %j warns: %s', (tables, environment, text) => {
  const warnings = warningsAbout(load(tables, environment));
  expect(warnings).toEqual([expect.stringContaining(text)]);
  expect(warnings[0]).not.toContain('a-secret');
});

test('a value that its quotes make invalid says so', () => {
  expect(() => load({}, { TDRS_BACKUP__KEEP: '"7"' })).toThrow('Its quotes have become a part of it');
});

test('what is meant as it stands gets no warning', () => {
  const environment = {
    TDRS_PORT: 'tcp://10.0.0.1:8080',
    TDRS_SMTP_PORT: 'tcp://10.0.0.2:25',
    TDRS_SERVICE_HOST: '10.0.0.1',
    TDRS_SERVICE_PORT: '8080',
    TDRS_PROVIDERS__ACME__NAME: '"Smith" and "Sons" #1',
    TDRS_SALT: 'the shop has this',
    TDRS_DEBUG: '1',
    TDRS_CONFIG: 'tdrs.toml',
    TDRS_URL: 'http://127.0.0.1',
    TDRS_BACKUP_DIR: '/mnt/backup',
    TDRS_BACKUP__DIR: '/mnt/backup',
    TDRS_SETTINGS__APICHECKSUMSALT: 'pa$$word#1',
  };
  const backup = { command: ['sh', '-c', 'cp "$1" "$HOME/bk" > /dev/null', 'sh', '{file}'] };
  const alerts = { command: ['curl', '--data-binary', '@-', 'https://ntfy.example/a?b=1&c=2'] };
  expect(warningsAbout(load({ backup, alerts }, environment))).toEqual([]);
  const file = join(temporaryFolder(), 'tdrs.toml');
  writeStarterConfig(file);
  expect(warningsAbout(loadConfig(file))).toEqual([]);
});

test("an authenticator tells a test server from the live one, whatever the server's name", () => {
  const config = load({ settings: { RegServerName: 'Acme: Reg' }, server: { public_url: 'https://reg.example.com' } });
  const links = [
    [config, 'https://reg.example.com'],
    [config, 'https://test.example.com'],
    [config, 'http://127.0.0.1:8081'],
    [{ ...config, isStaging: true }, 'https://reg.example.com'],
  ].map(([config, url]) => totpLink({ config }, { name: 'a:b' }, 'A'.repeat(32), new URL(url)));
  for (const link of links) expect(decodeURIComponent(new URL(link).pathname).split(':').length).toBe(2);
  expect(links.map(URI.parse).map(({ issuer, label }) => `${issuer} | ${label}`)).toEqual([
    'Acme Reg | a b at reg.example.com',
    'Acme Reg | a b at reg.example.com via test.example.com',
    'Acme Reg | a b at reg.example.com port 8081',
    'Acme Reg (copy) | a b at reg.example.com',
  ]);
});
