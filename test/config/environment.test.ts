import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { explanations, TABLES } from '../../src/config/schema.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';

const load = (environment, tables, folder = temporaryFolder()) => loadConfig(writeConfig(folder, tables), environment);

test('every key can be set by a variable, in any case', () => {
  const environment = {};
  const paths = [];
  for (const [heading, table] of Object.entries(TABLES)) {
    for (const [key, kind] of Object.entries(table).filter(([key]) => !/_file$|^(password|logo)$/.test(key))) {
      const path = `${heading.replace('CODE', 'TDRS').replace('.N', '.0')}.${key}`;
      const { written } = explanations.get(kind);
      environment[`tdrs_${path.replaceAll('.', '__')}`] = Array.isArray(written)
        ? JSON.stringify(written)
        : `${written}`;
      paths.push(path);
    }
  }
  const config = loadConfig(undefined, environment);
  expect([...config.origins.keys()].sort()).toEqual(paths.sort());
  expect(config.backup.command).toEqual(['rclone', 'copy', '{file}', 'remote:']);
  expect(config.smtp.oauth2.client_secret).toBe('secret');
});

test('a variable overrides the file, and a real key that ends in _FILE comes first', () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'secret'), 'from a file\r\n');
  const smtp = { host: 'h', username: 'u', password: 'old' };
  const environment = {
    TDRS_SERVER__LISTEN: '[::1]:99',
    TDRS_SMTP__PASSWORD_FILE: 'secret',
    TDRS_SMTP__PORT: '',
    TDRS_TDNS__SALT: '',
    TDRS_PROVIDERS__ACME__APICHECKSUMSALT_FILE: join(folder, 'secret'),
    TDRS_PROVIDERS__ACME__API_IP_ACCESS: '10.0.0.7, 10.0.0.8',
  };
  const config = load(environment, { smtp }, folder);
  expect(config).toMatchObject({ server: { listen: { host: '::1', port: 99 } }, tdns: undefined });
  expect(config.smtp).toMatchObject({ password: 'from a file', password_file: 'secret', port: 587 });
  expect(config.providers.get('ACME').APIChecksumSalt).toBe('from a file');
  expect(config.providers.get('ACME').API_IP_ACCESS).toEqual(['10.0.0.7', '10.0.0.8']);
});

test.each([
  [{ TDRS_SERVER__LISTN: 'x' }, 'TDRS_SERVER__LISTN is not a known setting. Did you mean TDRS_SERVER__LISTEN?'],
  [{ TDRS_PROVIDERS__ACME__API_IP_ACESS: 'x' }, 'Did you mean TDRS_PROVIDERS__ACME__API_IP_ACCESS?'],
  [{ TDRS_SMPT__HOST_FILE: 'x' }, 'Did you mean TDRS_SMTP__HOST_FILE?'],
  [{ TDRS_SERVER__LISTEN: '8080' }, 'The variable TDRS_SERVER__LISTEN must be a host and port'],
  [{ TDRS_SMTP__HOST_FILE: 'none' }, /TDRS_SMTP__HOST_FILE names .*none, which cannot be read/],
  [{ TDRS_SMTP__PASSWORD: 'a', TDRS_SMTP__PASSWORD_FILE: 'b' }, 'give the same setting'],
  [{ TDRS_SMTP__PORT: '25' }, /and the environment: host in \[smtp\] is missing/],
  [{ TDRS_WEBHOOKS__1__URL: 'https://h' }, 'the count begins at 0'],
])('a wrong variable is named: %o', (environment, message) => {
  expect(() => load(environment)).toThrow(message);
});
