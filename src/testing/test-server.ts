import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { stringify } from 'smol-toml';
import { type Client, createClient } from '../client/client.ts';

type Table = Record<string, string | number | boolean | string[]>;

/** Tables of the configuration file. Calls act as the first provider, which is `TDRS` unless `providers` is given. */
export interface TestServerOptions {
  settings?: Table;
  providers?: Record<string, Table>;
  webhooks?: Table[];
}

export interface HeldMail {
  to: string;
  subject: string;
  text: string;
  template: string;
  /** The code or temporary password in it, if there is one. */
  code?: string;
  link?: string;
}

export interface TestServer extends Client {
  /** The API's URL, to which a client adds `?checksum=`. */
  url: string;
  salt: string;
  /** All mail so far, oldest first. None of it is sent. */
  mail(): Promise<HeldMail[]>;
  /** Stops the server and deletes its data. */
  stop(): Promise<void>;
}

/** The server needs a newer Node than the caller may have, and the launcher finds one. */
const LAUNCHER = join(import.meta.dirname, '../../build/launcher.mjs');

/** Starts an empty server on a free port of this machine. It ends with this process at the latest. */
export async function startTestServer({
  settings,
  providers = {},
  webhooks = [],
}: TestServerOptions = {}): Promise<TestServer> {
  const folder = mkdtempSync(join(tmpdir(), 'tdrs-test-server-'));
  const [code = 'TDRS'] = Object.keys(providers);
  const first: Table = { API_IP_ACCESS: ['127.0.0.1'], ...providers[code] };
  const salt = String(first.APIChecksumSalt ?? settings?.APIChecksumSalt ?? randomBytes(24).toString('hex'));
  const tables = {
    server: { listen: '127.0.0.1:0' },
    settings: { APIChecksumSalt: salt, ...settings },
    providers: { ...providers, [code]: first },
    backup: { every: 'off' },
    webhooks,
  };
  writeFileSync(join(folder, 'tdrs.toml'), stringify(tables));
  const tdrs = [LAUNCHER, '--config', join(folder, 'tdrs.toml')];
  const child = spawn(process.execPath, [...tdrs, 'serve', '--stop-with-stdin']);
  const ended = once(child, 'close').finally(() => rmSync(folder, { recursive: true, force: true }));

  const url = await new Promise<string>((resolve, reject) => {
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (data) => {
        output = (output + data).slice(-10_000);
        const found = /API +(http\S+)\n/.exec(output)?.[1];
        if (found) resolve(found);
      });
    }
    ended.then(() => reject(new Error(`tdrs did not start: ${output.trim()}`)), reject);
  });

  return {
    ...createClient({ url, salt }),
    url,
    salt,
    async mail() {
      const list = [...tdrs, 'mail', 'list', '--json', '--limit', '1000000'];
      const held: HeldMail[] = JSON.parse(
        (await promisify(execFile)(process.execPath, list, { maxBuffer: 2 ** 30 })).stdout,
      );
      return held.map(({ to, subject, text, template }) => {
        const [code, link] = [/^([0-9a-f]{32}|[A-Za-z0-9]{12})$/m, /^https?:\/\/\S+$/m].map(
          (line) => line.exec(text)?.[0],
        );
        return { to, subject, text, template, code, link };
      });
    },
    async stop() {
      child.stdin.destroy();
      await ended;
    },
  };
}
