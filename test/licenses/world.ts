// Where a life takes place. Its two providers are known by their place in `providers`, since their codes change.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { onTestFinished } from 'vitest';
import { runCall } from '../../src/api/call.ts';
import { writeRequest } from '../../src/client/client.ts';
import { loadConfig } from '../../src/config/load.ts';
import { dataTables } from '../../src/db/format.ts';
import { createDatabase, openDatabase } from '../../src/db/open.ts';
import { catchUpOnSeats } from '../../src/registry/licenses/catch-up.ts';
import { renameProvider } from '../../src/registry/providers/rename.ts';
import { Refusal } from '../../src/registry/refusal.ts';
import { scopeOf } from '../../src/registry/scope.ts';
import { hashCheaply } from '../../src/registry/secrets/hashing.ts';
import { importCsv } from '../../src/transfer/csv/import.ts';
import { ADDRESSES, SALT, temporaryFolder } from '../support/folder.ts';
import { hostOf } from '../support/host.ts';

export const CALLERS = [ADDRESSES.TDRS, ADDRESSES.ACME];

hashCheaply();

export function writeSettings(folder, providers, tables) {
  const file = join(folder, 'tdrs.toml');
  const settings = { APIChecksumSalt: SALT, API_SEND_EMAIL: false, DefaultProvider: providers[0].code };
  const own = providers.map(({ code, ...table }, place) => [code, { API_IP_ACCESS: [CALLERS[place]], ...table }]);
  const fixed = { server: { listen: '127.0.0.1:0' }, backup: { every: 'off' } };
  writeFileSync(file, stringify({ ...fixed, settings, providers: Object.fromEntries(own), ...tables }));
  return file;
}

export function csvOf(row) {
  const cells = Object.values(row).map((cell) => cell ?? '');
  return `${Object.keys(row).join(';')}\n${cells.join(';')}\n`;
}

/** A server's rules on a real file, without HTTP in between. */
export class World {
  folder = temporaryFolder();
  now = () => this.time;

  async begin(providers) {
    this.time = Date.parse('2030-01-01T08:00:00Z');
    if (this.db) await this.empty();
    await this.configure(providers);
  }

  async empty() {
    const { db } = this;
    this.tables ??= [...dataTables(db.connection), 'sqlite_sequence'];
    await db.write(() => {
      db.connection.pragma('defer_foreign_keys = ON');
      for (const table of this.tables) db.run(`DELETE FROM ${table}`);
    });
  }

  async configure(providers) {
    const webhooks = [{ url: 'http://127.0.0.1:9/', secret: 'whsec_bmV2ZXItc2VudA==' }];
    this.config = loadConfig(writeSettings(this.folder, providers, { webhooks }));
    this.providers = providers.map(({ code }) => this.config.providers.get(code));
    if (!this.db) {
      createDatabase(this.config);
      this.threads = hostOf(this.config, this.now).threads;
      this.db = openDatabase(this);
      this.db.connection.pragma('synchronous = OFF');
      onTestFinished(() => this.db[Symbol.asyncDispose]());
    }
    await catchUpOnSeats(this);
  }

  /** Returns the reply, or nothing if the call is refused. */
  call([place, command, tags]) {
    const provider = this.providers[place];
    const body = Buffer.from(writeRequest(command, tags));
    return Promise.try(() => runCall(this, { address: provider.code }, { provider }, body)).catch((error) =>
      error instanceof Refusal ? undefined : Promise.reject(error),
    );
  }

  /** Returns whether it came in. */
  async import(place, row) {
    const { config, now } = this;
    const order = { config, provider: this.providers[place], actor: 'import', file: Buffer.from(csvOf(row)) };
    return (await importCsv(order, hostOf(config, now))).problems.length === 0;
  }

  /** After the table was renamed. */
  async rename(place, from) {
    await this.db.write(() => renameProvider(scopeOf(this, this.providers[place], 'rename'), from));
    await catchUpOnSeats(this);
  }

  wait(time) {
    this.time += time;
    return catchUpOnSeats(this);
  }
}
