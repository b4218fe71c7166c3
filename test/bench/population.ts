import { hash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig } from '../../src/config/load.ts';
import { createDatabase, openDatabase } from '../../src/db/open.ts';
import { indexEverything } from '../../src/db/search-index.ts';
import { addAdmin } from '../../src/registry/admins/accounts.ts';
import { registerDevice } from '../../src/registry/devices/lifecycle.ts';
import { assignSeat } from '../../src/registry/licenses/assignment.ts';
import { createLicense } from '../../src/registry/licenses/holders.ts';
import { scopeOf } from '../../src/registry/scope.ts';
import { hashPassword } from '../../src/registry/secrets/hashing.ts';
import { registerUser } from '../../src/registry/users/registration.ts';
import { hostOf } from '../support/host.ts';
import { CACHE } from './workspace.ts';

export const PASSWORD = 'correct-horse';
export const SHARED_LICENSE = 'shared-by-all';

const SYLLABLES = [...'bcdfghjklmnprstvwxyz'].flatMap((consonant) => [...'aeiou'].map((vowel) => consonant + vowel));

/** Ten letters in five syllables, such as "kobire.tuna": all different, and in no order. */
export function nameOf(number) {
  const digits = String((BigInt(number) * 6_180_339_887n + 1_234_567n) % 10n ** 10n).padStart(10, '0');
  const [a, b, c, d, e] = digits.match(/../g).map((pair) => SYLLABLES[Number(pair)]);
  return `${a}${b}${c}.${d}${e}`;
}

/**
 * A database made through the registry's own rules, and kept for the next run. Each user has a default licence and two
 * devices: one works under the default, and one under a licence that all users share.
 */
export async function databaseWith(users) {
  const sources = ['../../schema.sql', 'population.ts'].map((name) => readFileSync(join(import.meta.dirname, name)));
  const file = join(CACHE, `${users}-${hash('sha256', Buffer.concat(sources)).slice(0, 8)}.db`);
  if (existsSync(file)) return file;
  console.error(`Making ${users} users…`);
  const folder = `${file}.making`;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  writeFileSync(
    join(folder, 'tdrs.toml'),
    '[settings]\nAPIChecksumSalt = "s"\nAPI_SEND_EMAIL = false\n[providers.TDRS]',
  );
  const config = loadConfig(join(folder, 'tdrs.toml'));
  createDatabase(config);
  const host = hostOf(config);
  const db = openDatabase(host);
  db.connection.exec('PRAGMA synchronous = OFF; PRAGMA cache_size = -1000000');
  const scope = scopeOf({ ...host, db }, config.defaultProvider, 'api 127.0.0.1');
  const passwordHash = await hashPassword(PASSWORD);
  await db.write(() => {
    addAdmin(scope, 'bench', { name: 'bench' }, passwordHash);
    const terms = { product: 'client', type: 3, features: 8, seatLimit: 10_000_000, reference: SHARED_LICENSE };
    const shared = createLicense(scope, terms, undefined, {});
    for (let number = 0; number < users; number++) {
      const username = nameOf(number);
      const applicant = { username, email: `${username}@example.com`, reference: `crm-${number}`, department: 'Sales' };
      const user = registerUser(scope, applicant, { passwordHash });
      const [, second] = ['linux', 'android'].map((platform) =>
        registerDevice(scope, user, { name: '', platform, version: '4.8' }),
      );
      assignSeat(scope, user, shared, { deviceIds: [second.id] });
    }
    indexEverything(db.connection);
  });
  await db[Symbol.asyncDispose]();
  renameSync(join(folder, 'data/tdrs.db'), file);
  rmSync(folder, { recursive: true });
  return file;
}
