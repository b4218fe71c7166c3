import { type Provider, providerOf } from '../config/config.ts';
import type { Database } from '../db/database.ts';
import type { Host } from '../threads/threads.ts';

/** What every rule works with. `config` is replaced on a reload. */
export interface Registry extends Host {
  db: Database;
}

/** The registry as one provider sees it, and who is acting, for the history. */
export interface Scope extends Registry {
  provider: Provider;
  actor: string;
  /** The provider that the actor acts for. No other provider is told who they are. Null is the server itself. */
  actorProvider: string | null;
  /** For the history entries that bring none of their own. */
  changeId?: string;
  /** Learns which user a call is about: the first that it finds or creates. */
  about?: { userId?: number };
  /** How many more history entries the change may make on the main thread. Only `quickOrLong` sets it. */
  budget?: { entries: number };
}

/** About 40 ms of work. */
const ENTRIES_ON_MAIN_THREAD = 500;

class OverBudget extends Error {}

/** Tries a change on the main thread. If it turns out to be large, it is rolled back, and `long` makes it instead. */
export function quickOrLong<T>(scope: Scope, quick: () => Promise<T>, long: () => Promise<T>): Promise<T> {
  scope.budget = { entries: ENTRIES_ON_MAIN_THREAD };
  return quick().catch((error) => (error instanceof OverBudget ? long() : Promise.reject(error)));
}

export function spend({ budget }: Scope, entries: number): void {
  if (!budget) return;
  budget.entries -= entries;
  if (budget.entries < 0) throw new OverBudget();
}

export function scopeOf({ db, config, now, threads }: Registry, provider: Provider, actor: string): Scope {
  return { db, config, now, threads, provider, actor, actorProvider: provider.code };
}

/** The same actor, under the settings of the provider whose data is being touched. */
export function scopeAs(scope: Scope, code: string): Scope {
  return code === scope.provider.code ? scope : { ...scope, provider: providerOf(scope.config, code) };
}

export function noteSubject<User extends { id: number }>({ about }: Scope, user: User): User {
  if (about) about.userId ??= user.id;
  return user;
}
