import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { onTestFinished } from 'vitest';

export { ROOT } from './docs.ts';

export const SALT = 'the-salt-of-the-tests';

/** Each provider calls from a loopback address of its own. */
export const ADDRESSES = { TDRS: '127.0.0.1', ACME: '127.0.0.2', nobody: '127.0.0.9' };

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tdrs-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Writes a configuration with two providers, changed by the given tables, and returns its path. */
export function writeConfig(folder, { server, settings, providers, backup, ...tables } = {}) {
  const file = join(folder, 'tdrs.toml');
  const config = {
    server: { listen: '127.0.0.1:0', ...server },
    settings: { APIChecksumSalt: SALT, ...settings },
    providers: {
      ...providers,
      TDRS: { API_IP_ACCESS: [ADDRESSES.TDRS], ...providers?.TDRS },
      ACME: { API_IP_ACCESS: [ADDRESSES.ACME], ...providers?.ACME },
    },
    backup: { every: 'off', ...backup },
    ...tables,
  };
  config.settings.DefaultProvider ??= 'TDRS';
  writeFileSync(file, stringify(config));
  return file;
}
