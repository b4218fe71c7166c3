// When each key was last used, so that an operator can tell when an old one may go.
import type { Key, Provider } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import { readNote, writeNote } from '../../db/notes.ts';
import { MINUTE } from '../../runtime/time.ts';
import type { Registry } from '../scope.ts';

/** By key, or by provider for its APIChecksumSalt. */
const notedAt = new WeakMap<Key | Provider, number>();

const noteFor = (provider: Provider, key?: Key) => `key_used ${provider.code} ${key?.name ?? ''}` as const;

/** At most once a minute, so that a read stays a read. A provider without keys needs no note. */
export function noteKeyUse({ db, now }: Registry, provider: Provider, key: Key | undefined): void {
  if (provider.keys.length === 0 || Math.abs(now() - (notedAt.get(key ?? provider) ?? 0)) < MINUTE) return;
  notedAt.set(key ?? provider, now());
  writeNote(db, noteFor(provider, key), `${now()}`).catch(() => {});
}

const calledAlready = new WeakSet<Database>();

/** For the console's first steps: a program has been answered. */
export function noteFirstCall({ db }: Registry): void {
  if (calledAlready.has(db)) return;
  calledAlready.add(db);
  if (!readNote(db, 'first_call')) writeNote(db, 'first_call', 'yes').catch(() => calledAlready.delete(db));
}

export function lastUseOf(db: Database, provider: Provider, key?: Key): number | undefined {
  return Number(readNote(db, noteFor(provider, key))) || undefined;
}
