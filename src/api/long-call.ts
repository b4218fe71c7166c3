// A change that would hold up reads for long runs on a thread, with a connection of its own. Other writes wait for it.
import type { Scope } from '../registry/scope.ts';
import type { Content } from '../xml/write.ts';
import type { Tags } from './tags.ts';
import { longCallTask } from './tasks.ts';

export function runLongCall({ db, config, provider, actor }: Scope, command: string, tags: Tags): Promise<Content> {
  return db.delegate(longCallTask, { config, provider, actor, command, elements: tags.elements });
}
