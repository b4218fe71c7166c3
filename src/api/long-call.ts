// A change that would hold up reads for long runs on a thread, with a connection of its own. Other writes wait for it.
import type { Config, Provider } from '../config/config.ts';
import { openDatabase } from '../db/open.ts';
import { runInThread } from '../db/thread.ts';
import { Refusal } from '../registry/refusal.ts';
import { type Scope, scopeOf } from '../registry/scope.ts';
import type { Element } from '../xml/parse.ts';
import type { Content } from '../xml/write.ts';
import { commandNamed } from './catalog.ts';
import { Tags } from './tags.ts';

interface LongCall {
  config: Config;
  provider: Provider;
  actor: string;
  /** How far the server's clock is ahead of the machine's, as in a sandbox. */
  clockOffset: number;
  command: string;
  elements: readonly Element[];
}

type Result = { reply: Content } | { refusal: ConstructorParameters<typeof Refusal> };

export async function runLongCall(scope: Scope, command: string, { elements }: Tags): Promise<Content> {
  const { db, config, provider, actor, now } = scope;
  const clockOffset = now() - Date.now();
  const result = await runInThread('longCall', { config, provider, actor, clockOffset, command, elements });
  if ('refusal' in result) throw new Refusal(...result.refusal);
  db.events.emit('queued');
  return result.reply;
}

/** The thread's side. */
export async function executeLongCall(call: LongCall): Promise<Result> {
  const { config, provider, actor, clockOffset, command, elements } = call;
  const db = openDatabase(config);
  // This thread serves nobody else, so it can simply wait for the lock.
  db.connection.pragma('busy_timeout = 10000');
  try {
    const scope = scopeOf({ db, config, now: () => Date.now() + clockOffset }, provider, actor);
    return { reply: await commandNamed(command).execute(new Tags(elements), { ...scope, about: {} }) };
  } catch (error) {
    if (error instanceof Refusal) return { refusal: [error.reason, error.message, error.quoted] };
    throw error;
  } finally {
    await db.close();
  }
}
