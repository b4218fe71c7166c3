// A throw-away server with the real rules. Its clock, its faults and its state can be controlled.
import { mkdtempDisposableSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { resolvePath } from '../config/files.ts';
import { configFrom } from '../config/load.ts';
import { randomSalt } from '../config/starter.ts';
import { asTable, type Written } from '../config/tables.ts';
import { connect } from '../db/connection.ts';
import { createDatabase } from '../db/open.ts';
import type { Carrier } from '../delivery/webhooks/carrier.ts';
import { catchUpOnSeats } from '../registry/licenses/catch-up.ts';
import { raiseExpiryEvents } from '../registry/licenses/expiry.ts';
import { hashCheaply } from '../registry/secrets/hashing.ts';
import { randomToken } from '../registry/secrets/random.ts';
import { createLog } from '../runtime/log.ts';
import { DAY } from '../runtime/time.ts';
import { type RunningServer, startServer } from '../server/start.ts';
import { prune } from '../upkeep/prune.ts';
import { applyRetention } from '../upkeep/retention.ts';
import { CallRecorder, type PendingFault } from './calls.ts';
import { controlRoutes } from './controls.ts';
import type { RecordedCall } from './types.ts';

export interface SandboxOptions {
  /** The tables of a settings file, and the folder that their paths start at. */
  tables?: Written;
  folder?: string;
  listen?: string;
  salt?: string;
  /** Ignores unknown tags and checks addresses, as a real server does. */
  lenient?: boolean;
}

interface Snapshot {
  file: string;
  time: number | undefined;
  calls: RecordedCall[];
  faults: PendingFault[];
  events: unknown[];
}

/** A receiver that is never called: its carrier only keeps the events. */
const OWN_RECEIVER = 'http://sandbox.invalid/events';
const EMPTY = '';

export class Sandbox implements AsyncDisposable {
  readonly #cleanUp = new AsyncDisposableStack();
  readonly #folder = this.#cleanUp.use(mkdtempDisposableSync(join(tmpdir(), 'tdrs-sandbox-'))).path;
  readonly #snapshots = new Map<string, Snapshot>();
  readonly #consoleToken = randomToken();
  readonly configFile: string = join(this.#folder, 'tdrs.toml');
  readonly recorder: CallRecorder;
  server!: RunningServer;
  #events: unknown[] = [];
  #offset = 0;
  #files = 0;

  private constructor({ lenient }: SandboxOptions) {
    this.recorder = new CallRecorder(() => this.now(), !lenient);
  }

  static async start(options: SandboxOptions): Promise<Sandbox> {
    await using starting = new AsyncDisposableStack();
    const sandbox = starting.use(new Sandbox(options));
    await sandbox.#start(options);
    starting.move();
    return sandbox;
  }

  now(): number {
    return Date.now() + this.#offset;
  }

  get salt(): string {
    return this.server.registry.config.defaultProvider.APIChecksumSalt;
  }

  get consoleLink(): string {
    return `${this.server.url}/admin/demo?token=${this.#consoleToken}`;
  }

  async events(): Promise<unknown[]> {
    await this.server.courier.flush(OWN_RECEIVER);
    return this.#events;
  }

  /** Day by day, so that each reminder comes on its own day. */
  async moveClockTo(time: number): Promise<void> {
    const { registry, courier, eraser } = this.server;
    const target = time - Date.now();
    while (this.#offset < target) {
      this.#offset = Math.min(this.#offset + DAY - (this.now() % DAY), target);
      await raiseExpiryEvents(registry);
      await catchUpOnSeats(registry);
      await applyRetention(registry);
    }
    await courier.flush();
    await eraser.run();
    await prune(registry);
  }

  hasSnapshot(name: string): boolean {
    return this.#snapshots.has(name);
  }

  /** Returns its name. */
  async save(name = `snapshot-${this.#files}`): Promise<string> {
    const events = [...(await this.events())];
    const file = join(this.#folder, `snapshot-${this.#files++}.db`);
    const { calls, faults } = this.recorder;
    this.server.registry.db.connection.prepare('VACUUM INTO ?').run(file);
    const time = name === EMPTY ? undefined : this.now();
    this.#snapshots.set(name, { file, time, events, calls: [...calls], faults: structuredClone(faults) });
    return name;
  }

  async reset(name = EMPTY): Promise<void> {
    const { file, time, events, calls, faults } = this.#snapshots.get(name) as Snapshot;
    const { registry, courier } = this.server;
    this.recorder.cancelDelayed();
    await this.server.console.requestLog.flush();
    await courier.interrupt(async () => {
      const source = connect(file, { readonly: true });
      await source.backup(registry.db.connection.name, { progress: () => 2 ** 30 }).finally(() => source.close());
      this.#offset = time === undefined ? 0 : time - Date.now();
      this.#events = [...events];
      Object.assign(this.recorder, { calls: [...calls], faults: structuredClone(faults) });
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#cleanUp.disposeAsync();
  }

  async #start(options: SandboxOptions): Promise<void> {
    hashCheaply();
    const tables = sandboxTables(options, this.#folder);
    const config = { ...configFrom(tables, options.folder ?? this.#folder), file: this.configFile };
    if (!options.lenient) config.providerOfStrangers = config.defaultProvider;
    config.webhooks.push({ url: OWN_RECEIVER, secret: `whsec_${randomSalt()}`, provider: undefined });
    createDatabase(config);
    const keeper: Carrier = async ({ body }) => void this.#events.push(JSON.parse(body));
    this.server = await startServer(config, createLog(config.server.log_level), () => this.now(), {
      hooks: this.recorder,
      routes: controlRoutes(this),
      carriers: new Map([[OWN_RECEIVER, keeper]]),
      consoleToken: this.#consoleToken,
    });
    this.#cleanUp.defer(this.server.stop);
    this.server.registry.db.connection.pragma('synchronous = OFF');
    // With the real port, for `tdrs call --config`.
    const listen = new URL(this.server.url).host;
    writeFileSync(this.configFile, stringify({ ...tables, server: { ...asTable('[server]', tables.server), listen } }));
    await this.save(EMPTY);
  }
}

/** The rules and receivers of the given settings, but nothing that reaches a real server's data, mail or backups. */
function sandboxTables(options: SandboxOptions, folder: string): Written {
  const { tables = {}, listen = '127.0.0.1:0', salt } = options;
  const { smtp: _smtp, backup: _backup, alerts: _alerts, console: _console, server, ...kept } = tables;
  const { log_level = 'warn', trusted_proxies = [] } = asTable('[server]', server);
  const given = Object.entries(
    asTable('[providers.CODE]', tables.providers ?? { TDRS: { API_IP_ACCESS: '127.0.0.1' } }),
  );
  const chosenSalt = salt === undefined ? {} : { APIChecksumSalt: salt };
  return {
    ...kept,
    server: { listen, data_dir: join(folder, 'data'), log_level, trusted_proxies },
    settings: { APIChecksumSalt: randomSalt(), ...asTable('[settings]', tables.settings), ...chosenSalt },
    providers: Object.fromEntries(
      given.map(([code, table]) => [
        code,
        { ...withWholePaths(asTable(`[providers.${code}]`, table), options.folder ?? folder), ...chosenSalt },
      ]),
    ),
  };
}

/** The sandbox's own settings file is in another folder. */
function withWholePaths(table: Written, folder: string): Written {
  const whole = (key: string, value: unknown): unknown => {
    if (key === 'keys' && Array.isArray(value))
      return value.map((one) => withWholePaths(asTable('a key', one), folder));
    return ['logo', 'salt_file'].includes(key) && value && typeof value === 'string'
      ? resolvePath(folder, value)
      : value;
  };
  return Object.fromEntries(Object.entries(table).map(([key, value]) => [key, whole(key, value)]));
}
