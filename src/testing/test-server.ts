import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { createClient, type TypedClient } from '../client/api.ts';
import { request } from '../client/post.ts';
import type { WebhookEvent } from '../client/webhooks.ts';
import type { Fault, HeldMail, RecordedCall } from '../sandbox/types.ts';

type Table = Record<string, string | number | boolean | string[] | number[]>;

/** Tables of the configuration file. Calls act as the first provider, which is `TDRS` unless `providers` is given. */
export interface TestServerOptions {
  settings?: Table;
  providers?: Record<string, Table>;
  webhooks?: Table[];
  retention?: Table;
  /** Refuses unknown tags and takes callers from any address, as `tdrs sandbox` does. */
  strict?: boolean;
}

export interface TestServer extends TypedClient {
  /** The API's URL, to which a client adds `?checksum=`. */
  url: string;
  salt: string;
  /** Where the sandbox's controls are. */
  control: string;
  /** A link that signs in to the console. */
  console: string;
  /** All mail so far, or that to one address, oldest first. None of it is sent. */
  mail(to?: string): Promise<HeldMail[]>;
  events(): Promise<WebhookEvent[]>;
  calls(): Promise<RecordedCall[]>;
  now(): Promise<Date>;
  /** Moves the clock by a time such as "31d", and resolves once all that fell due has happened. */
  advanceClock(time: string): Promise<Date>;
  setClock(time: Date | string): Promise<Date>;
  addFault(fault: Fault): Promise<void>;
  /** Saves the state, and returns the name that `reset` takes. */
  snapshot(name?: string): Promise<string>;
  /** Goes back to empty, or to a snapshot. */
  reset(snapshot?: string): Promise<void>;
  /** Stops the server and deletes its data. */
  stop(): Promise<void>;
}

/** The server needs a newer Node than the caller may have, and the launcher finds one. */
const LAUNCHER = join(import.meta.dirname, '../../build/launcher.mjs');

/** Starts an empty sandbox on a free port of this machine. It ends with this process at the latest. */
export async function startTestServer(options: TestServerOptions = {}): Promise<TestServer> {
  const { settings = {}, providers = {}, webhooks = [], retention = {}, strict } = options;
  const folder = mkdtempSync(join(tmpdir(), 'tdrs-test-server-'));
  const [code = 'TDRS'] = Object.keys(providers);
  const first: Table = { API_IP_ACCESS: ['127.0.0.1'], ...providers[code] };
  const file = join(folder, 'tdrs.toml');
  writeFileSync(file, stringify({ settings, providers: { ...providers, [code]: first }, webhooks, retention }));
  const args = [LAUNCHER, 'sandbox', '--config', file, '--stop-with-stdin', ...(strict ? [] : ['--lenient'])];
  const child = spawn(process.execPath, args);
  const ended = once(child, 'close').finally(() => rmSync(folder, { recursive: true, force: true }));

  const started = await new Promise<Pick<TestServer, 'url' | 'salt' | 'control' | 'console'>>((resolve, reject) => {
    let [line, errors] = ['', ''];
    child.stderr.on('data', (data) => {
      errors = (errors + data).slice(-10_000);
    });
    child.stdout.setEncoding('utf8').on('data', (data) => {
      line += data;
      if (line.endsWith('\n')) resolve(JSON.parse(line));
    });
    ended.then(() => reject(new Error(`tdrs did not start: ${errors.trim()}`)), reject);
  });

  async function control<T>(path: string, body?: object): Promise<T> {
    const headers = { Authorization: `Bearer ${Buffer.from(started.salt).toString('latin1')}` };
    const [url, bytes] = [new URL(`${started.control}/${path}`), Buffer.from(body ? JSON.stringify(body) : '')];
    const reply = await request(body ? 'POST' : 'GET', url, bytes, { headers, deadline: 300_000 });
    const answer = JSON.parse(reply.body.toString());
    if (reply.status !== 200) throw new Error(answer.error);
    return answer;
  }
  const clock = async (body?: object): Promise<Date> => new Date((await control<{ now: string }>('clock', body)).now);

  const { url } = started;
  const salt = String(first.APIChecksumSalt ?? settings.APIChecksumSalt ?? started.salt);
  return {
    ...createClient({ url, salt, retryDelay: 10 }),
    url,
    salt,
    control: started.control,
    console: started.console,
    async mail(to) {
      const held = await control<HeldMail[]>(`mail?to=${encodeURIComponent(typeof to === 'string' ? to : '')}`);
      return held.map((mail) => ({ ...mail, code: mail.code ?? undefined, link: mail.link ?? undefined }));
    },
    events: () => control('events'),
    calls: () => control('calls'),
    now: () => clock(),
    advanceClock: (advance) => clock({ advance }),
    setClock: (set) => clock({ set }),
    addFault: async (fault) => void (await control('faults', fault)),
    snapshot: async (name) => (await control<{ name: string }>('snapshots', { name })).name,
    async reset(snapshot) {
      // Other objects are ignored, because a test runner passes its context when this is given to a hook directly.
      if (Object.hasOwn(Object(snapshot), 'snapshot')) throw new TypeError("Pass the snapshot's name: reset('paid').");
      await control('reset', typeof snapshot === 'string' ? { snapshot } : {});
    },
    async stop() {
      child.stdin.destroy();
      await ended;
    },
  };
}
