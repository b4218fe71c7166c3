// TeamDrive's name service is closed to us, so servers that share a [tdns] salt ask each other instead.
import { createPlainClient } from '../client/client.ts';
import type { Config } from '../config/config.ts';
import { Refusal } from '../registry/refusal.ts';
import { causeOf } from '../runtime/errors.ts';
import { SECOND } from '../runtime/time.ts';
import { ERRORS } from './errors.ts';
import { Tags } from './tags.ts';

export type Home = { distributor: string; servername: string; domain: string };

type Question = { username?: string; useroremail?: string };

const TIMEOUT = 5 * SECOND;
/** Room for some hundred servers. */
const MAX_REPLY_BYTES = 64 * 1024;

/** Asks all peers at once. A username exists on only one server, so the first peer that knows it ends the wait. */
export async function askPeers({ tdns }: Config, question: Question): Promise<{ homes: Home[]; problems: string[] }> {
  const problems: string[] = [];
  const { promise: firstFind, resolve } = Promise.withResolvers<Home[][]>();
  const answers = (tdns?.peers ?? []).map(async (url) => {
    const homes = await ask(url, tdns?.salt ?? '', question).catch((error) => {
      problems.push(`the peer ${new URL(url).host} did not answer (${causeOf(error)})`);
      return [];
    });
    if (question.username && homes.length > 0) resolve([homes]);
    return homes;
  });
  return { homes: (await Promise.race([firstFind, Promise.all(answers)])).flat(), problems };
}

async function ask(url: string, salt: string, question: Question): Promise<Home[]> {
  const client = createPlainClient({ url, salt, timeout: TIMEOUT, request: { maxReplyBytes: MAX_REPLY_BYTES } });
  const { error, data } = await client.call('tdnslookup', { ...question, localonly: true });
  if (error?.code === ERRORS.userUnknown[0]) return [];
  if (error) throw new Error(error.message);
  if (!data.regserver && !data.regserverlist) throw new Error('its reply names no server');
  const entries: Partial<Home>[] = data.regserver ? [data.regserver] : (data.regserverlist.regserver ?? []);
  const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');
  return entries.map((entry) => ({
    distributor: textOf(entry.distributor),
    servername: textOf(entry.servername),
    domain: textOf(entry.domain),
  }));
}

/** What a peer may ask: a look-up by name or address, among our own users. */
export function asPeerRequest(tags: Tags): Tags {
  if (tags.text('command').toLowerCase() !== 'tdnslookup' || tags.text('reference') || tags.text('authid')) {
    throw new Refusal('accessDenied', 'the [tdns] salt is good only for tdnslookup by name or address');
  }
  const allowed = tags.elements.filter(({ name }) =>
    ['command', 'requesttime', 'username', 'useroremail'].includes(name),
  );
  return new Tags([...allowed, { name: 'localonly', text: 'true', children: [] }]);
}
