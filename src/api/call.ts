import type { Provider } from '../config/config.ts';
import {
  actingProvider,
  type Caller,
  requireCommandAllowed,
  requireDefaultProvider,
} from '../registry/providers/acting.ts';
import { type Registry, scopeOf } from '../registry/scope.ts';
import type { Log } from '../runtime/log.ts';
import { type Content, writeDocument } from '../xml/write.ts';
import { requireFresh } from './access.ts';
import { type Answer, asRefusal, refusalAnswer } from './answer.ts';
import { commandNamed } from './catalog.ts';
import { readRequestOfAnySize } from './large-request.ts';
import { runLongCall } from './long-call.ts';
import { asPeerRequest } from './peers.ts';
import type { RequestLog } from './request-log.ts';
import type { Tags } from './tags.ts';

/** What is known about a call so far. One that is refused early has little. */
export interface Call {
  address: string;
  startedAt: number;
  /** Who the history names, if not the address. */
  actor?: string;
  provider?: Provider;
  keyName?: string;
  body?: Buffer;
  command?: string;
  /** The user whom it is about. */
  userId?: number;
}

export type Outcome = { reply: Content } | { error: unknown };

export interface CallServices {
  registry: Registry;
  log: Log;
  requestLog: RequestLog;
  countCall?(command: string, code: number, seconds: number): void;
}

/** Runs a request whose sender has been admitted as `caller`. */
export function runCall(registry: Registry, call: Call, caller: Caller, body: Buffer): Promise<Content> {
  const tags = readRequestOfAnySize(registry.threads, body);
  const run = (sent: Tags): Promise<Content> => runCommand(registry, call, caller, sent);
  return tags instanceof Promise ? tags.then(run) : run(tags);
}

function runCommand(registry: Registry, call: Call, caller: Caller, sent: Tags): Promise<Content> {
  const { config } = registry;
  const tags = caller.isPeer ? asPeerRequest(sent) : sent;
  requireFresh(caller.provider, tags, Date.now());
  const command = commandNamed(tags.text('command'));
  call.command = command.name;
  requireCommandAllowed(caller, command.name);
  call.provider = command.forDefaultProvider
    ? requireDefaultProvider(config, caller, `call ${command.name}`)
    : actingProvider(config, caller, tags.text('distributor'));
  const actor = call.actor ?? `api ${call.address}${caller.key ? ` key ${caller.key.name}` : ''}`;
  const scope = scopeOf(registry, call.provider, actor);
  scope.about = call;
  return command.execute(tags, scope, () => runLongCall(scope, command.name, tags));
}

/** Builds the reply, and enters the call into the metrics, the log and the request log. */
export function concludeCall(
  { registry, log, requestLog, countCall }: CallServices,
  call: Call,
  outcome: Outcome,
): Answer {
  const answer =
    'reply' in outcome
      ? { status: 200, xml: writeDocument(outcome.reply), code: 0, reason: '' }
      : refusalAnswer(asRefusal(outcome.error, log));
  const { address, command, provider } = call;
  const { code, reason } = answer;
  countCall?.(command ?? '', code, (performance.now() - call.startedAt) / 1000);
  if (code === -30000) log.warn({ address, key: call.keyName, reason }, 'Access denied');
  else log.debug({ address, provider: provider?.code, command, code, reason }, 'API call');
  if ((provider ?? registry.config.defaultProvider).API_REQUEST_LOGGING) requestLog.add(call, answer);
  return answer;
}
