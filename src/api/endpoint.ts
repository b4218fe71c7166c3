import type { IncomingMessage, ServerResponse } from 'node:http';
import type { HttpBindings } from '@hono/node-server';
import { Hono } from 'hono';
import { API_PATH } from '../client/client.ts';
import { noteFirstCall, noteKeyUse } from '../registry/providers/key-use.ts';
import {
  admitAddress,
  identifySigner,
  OWN_AGENT,
  PROVIDER_HEADER,
  requireKeyAddress,
  requireProvider,
} from './access.ts';
import { type Answer, HttpRefusal } from './answer.ts';
import { readBody, SMALL_BODY_BYTES } from './body.ts';
import { type Call, type CallServices, concludeCall, type Outcome, runCall } from './call.ts';
import { readRequestOfAnySize } from './large-request.ts';
import type { Tags } from './tags.ts';

const API_PATHS: string[] = [
  API_PATH,
  '/yvva/api/api.xml',
  '/yvva/api/api.htm',
  '/yvva/td2api/api/api.htm',
  '/pbas/td2api/api/api.htm',
];

export interface EndpointServices extends CallServices {
  addressOf(incoming: IncomingMessage): string;
  hooks?: CallHooks;
}

/** For the sandbox. */
export interface CallHooks {
  /** Gets each call that is admitted, and may refuse it. */
  beforeRun(call: Call, tags: Tags): Promise<void>;
  afterRun(call: Call, answer: Answer, incoming: IncomingMessage): Answer;
}

const HEADERS = { 'Content-Type': 'text/xml; charset=utf-8' };
const EXTRA_HEADERS: Record<number, Record<string, string>> = {
  405: { Allow: 'POST' },
  408: { Connection: 'close' },
  502: { 'Content-Type': 'text/html' },
  503: { 'Retry-After': '5' },
};

export function apiRoutes(services: EndpointServices): Hono<{ Bindings: HttpBindings }> {
  const app = new Hono<{ Bindings: HttpBindings }>();
  for (const path of API_PATHS) {
    app.all(path, async (c) => toResponse(await serveCall(services, c.env.incoming, c.req.query('checksum') ?? '')));
  }
  return app;
}

/** Answers a request, or returns false to leave it to the routes. */
export type Shortcut = (incoming: IncomingMessage, outgoing: ServerResponse) => boolean;

/** Takes a small call to a plain URL past Hono, which would add a quarter to its time. `serveCall` answers both. */
export function apiShortcut(services: EndpointServices): Shortcut {
  return (incoming, outgoing) => {
    const [, path = '', checksum = ''] = /^([^?]+)\?checksum=(\w{32})$/.exec(incoming.url ?? '') ?? [];
    if (!API_PATHS.includes(path) || !(Number(incoming.headers['content-length']) <= SMALL_BODY_BYTES)) return false;
    serveCall(services, incoming, checksum).then(
      ({ status, xml }) =>
        outgoing.writeHead(status, { ...headersFor(status), 'Content-Length': Buffer.byteLength(xml) }).end(xml),
      (error) => {
        services.log.error({ err: error }, 'A request failed');
        outgoing.destroy();
      },
    );
    return true;
  };
}

export function toResponse({ status, xml }: Answer): Response {
  return new Response(xml, { status, headers: headersFor(status) });
}

function headersFor(status: number): Record<string, string> {
  return status === 200 ? HEADERS : { ...HEADERS, ...EXTRA_HEADERS[status] };
}

/** Checks the address and the checksum, then runs the command. An unknown address is refused before its body is read. */
async function serveCall(services: EndpointServices, incoming: IncomingMessage, checksum: string): Promise<Answer> {
  const call: Call = { address: incoming.socket.remoteAddress ?? '', startedAt: performance.now() };
  const { hooks } = services;
  let outcome: Outcome;
  try {
    if (incoming.method !== 'POST') throw new HttpRefusal(405, 'send the request with POST');
    call.address = services.addressOf(incoming);
    const { config } = services.registry;
    call.provider = admitAddress(config, call.address);
    call.body = await readBody(incoming);
    const caller = identifySigner(config, call.address, call.body, checksum);
    if (caller.key) Object.assign(call, { provider: caller.provider, keyName: caller.key.name });
    requireKeyAddress(caller, call.address);
    if (!caller.isPeer) noteKeyUse(services.registry, caller.provider, caller.key);
    requireProvider(caller, incoming.headers[PROVIDER_HEADER], call.address);
    if (hooks) await hooks.beforeRun(call, await readRequestOfAnySize(services.registry.threads, call.body));
    outcome = { reply: await runCall(services.registry, call, caller, call.body) };
    if (!caller.isPeer && incoming.headers['user-agent'] !== OWN_AGENT) noteFirstCall(services.registry);
  } catch (error) {
    outcome = { error };
  }
  const answer = concludeCall(services, call, outcome);
  return hooks ? hooks.afterRun(call, answer, incoming) : answer;
}
