// The thread's side of long-call.ts.
import { openDatabase } from '../db/open.ts';
import { type Scope, scopeOf } from '../registry/scope.ts';
import { SECOND } from '../runtime/time.ts';
import type { TaskContext } from '../threads/threads.ts';
import type { Element } from '../xml/parse.ts';
import type { Content } from '../xml/write.ts';
import { commandNamed } from './catalog.ts';
import { Tags } from './tags.ts';

interface LongCall extends Pick<Scope, 'config' | 'provider' | 'actor'> {
  command: string;
  elements: readonly Element[];
}

export async function executeLongCall(call: LongCall, context: TaskContext): Promise<Content> {
  const { config, provider, actor, command, elements } = call;
  const host = { ...context, config };
  await using db = openDatabase(host, 10 * SECOND);
  const scope = scopeOf({ ...host, db }, provider, actor);
  return await commandNamed(command).execute(new Tags(elements), { ...scope, about: {} });
}
