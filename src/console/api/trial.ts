import type { Answer } from '../../api/answer.ts';
import { concludeCall, runCall } from '../../api/call.ts';
import type { Command } from '../../api/command.ts';
import { checksum } from '../../client/checksum.ts';
import { API_PATH, writeRequest } from '../../client/client.ts';
import { publicUrl } from '../../config/config.ts';
import { newestOutboxId } from '../../delivery/outbox.ts';
import { Refusal } from '../../registry/refusal.ts';
import { type ListedEntry, outboxListing } from '../../registry/reports/activity.ts';
import { fetchPage } from '../../registry/reports/listing.ts';
import { shellWord } from '../../text/words.ts';
import type { Content } from '../../xml/write.ts';
import { addressOf, type ConsoleContext, chosenScope, type Form } from '../context.ts';

export interface Trial {
  provider: string;
  request: string;
  answer: Answer;
  curl: string;
  /** What the provider queued meanwhile. */
  mail: ListedEntry[];
}

/** Form fields are prefixed, since a tag may share its name with one of the console's own. */
export const fieldOf = (tag: string): string => `tag-${tag}`;

/** A confined admin gets no command that reaches other providers' users. */
export function mayCall(c: ConsoleContext, { name, forDefaultProvider }: Command): boolean {
  return c.var.admin.provider === null || !(forDefaultProvider || name === 'tdnslookup');
}

/** Runs the form as a real call of the chosen provider. */
export async function tryCommand(c: ConsoleContext, command: Command): Promise<Trial> {
  const { registry, services, admin, form } = c.var;
  const { provider, actor } = chosenScope(c);
  const tags = tagsIn(form, command);
  if (admin.provider !== null && command.name === 'searchuser') tags.onlyownusers = true;
  const request = writeRequest(command.name, tags);
  const call = { address: addressOf(c), startedAt: performance.now(), actor, provider, body: Buffer.from(request) };
  const after = newestOutboxId(registry.db);
  const outcome = await Promise.try(() => runCall(registry, call, { provider }, call.body)).then(
    (reply) => ({ reply }),
    (error) => ({ error }),
  );
  const answer = concludeCall(services, call, outcome);
  c.set('hasActed', !command.isRepeatable && answer.code === 0);
  const url = `${publicUrl(registry.config)}${API_PATH}?checksum=${checksum(request, provider.APIChecksumSalt)}`;
  const mail = await fetchPage(registry.db, outboxListing({ kind: 'mail', provider: provider.code, after }), {
    provider: provider.code,
    size: 10,
  });
  return {
    provider: provider.code,
    request,
    answer,
    mail: mail.rows,
    curl: `curl ${shellWord(url)} --data-binary ${shellWord(request)}`,
  };
}

function tagsIn(form: Form, command: Command): Content {
  const tags: Content = {};
  for (const { name, clears, form: kind } of command.tags) {
    const value = form(fieldOf(name));
    if (value !== '' || clears) tags[name] = kind === 'group' ? innerTags(value) : value;
  }
  return tags;
}

function innerTags(lines: string): Content {
  const entries = lines.split('\n').filter((line) => line.trim() !== '');
  return Object.fromEntries(
    entries.map((line) => {
      const [, name, value] = /^\s*([a-z_][\w-]*)\s*=(.*)$/i.exec(line) ?? [];
      if (!name) throw new Refusal('invalidRequest', 'each line of the fields must look like name=value');
      return [name, value];
    }),
  );
}
