import type { Command } from 'commander';
import { request } from '../client/post.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { SECOND } from '../runtime/time.ts';
import { serverUrl } from '../upkeep/running-server.ts';
import { print, printable } from './terminal.ts';
import { configOf, verb } from './verb.ts';

export function healthVerb(): Command {
  return verb('health', 'Ask the running server whether it is healthy. Exits with 1 if not.', 'tdrs health').action(
    async (_, command: Command) => {
      const config = configOf(command);
      const url = new URL('/healthz', serverUrl(config));
      // No secret is sent, and a certificate that has just been renewed on disk must not make the server look dead.
      const options = { deadline: 8 * SECOND, maxReplyBytes: 4096, rejectUnauthorized: false, agent: false };
      const { status, body } = await request('GET', url, '', options).catch((error) => {
        throw new OperatorError(`${url} does not answer: ${causeOf(error)}.`);
      });
      const text = printable(body.toString().trim());
      if (status !== 200 || text !== 'ok') throw new OperatorError(`${url} answers with HTTP ${status}: ${text}`);
      print(text);
    },
  );
}
