import { createServer, type RequestListener, type Server, type ServerResponse, STATUS_CODES } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import { HttpRefusal, refusalAnswer } from '../api/answer.ts';
import { toResponse } from '../api/endpoint.ts';
import { type Config, describeSource } from '../config/config.ts';
import type { Certificate } from '../config/tls.ts';
import { causeOf, codeOf, OperatorError } from '../runtime/errors.ts';
import { MINUTE, SECOND } from '../runtime/time.ts';
import type { App } from './app.ts';

export interface Listener {
  port: number;
  setCertificate(certificate: Certificate): void;
  /** Stops accepting, and resolves when the requests in flight are answered. */
  close(): Promise<void>;
}

const OPTIONS = {
  headersTimeout: 10 * SECOND,
  requestTimeout: 5 * MINUTE,
  // Longer than proxies keep an idle connection. If we closed it first, their next request on it would be a 502.
  keepAliveTimeout: 130 * SECOND,
  connectionsCheckingInterval: SECOND,
  requireHostHeader: false,
};
const MAX_CONNECTIONS = 4096;
const CLOSE_TIMEOUT = 15 * SECOND;

export async function listen(app: App, config: Config, certificate: Certificate | undefined): Promise<Listener> {
  const { host, port } = config.server.listen;
  const errorHandler = (): Response =>
    toResponse(refusalAnswer(new HttpRefusal(400, 'the URL or Host header is malformed')));
  const route = getRequestListener(app.routes.fetch, { hostname: 'localhost', errorHandler });
  const listener: RequestListener = (incoming, outgoing) =>
    app.shortcut(incoming, outgoing) || route(incoming, outgoing);
  const secureOptions = { ...OPTIONS, ...certificate, handshakeTimeout: 10 * SECOND, allowHalfOpen: true };
  const secureServer = certificate && createSecureServer(secureOptions, listener);
  const server: Server = secureServer ?? createServer(OPTIONS, listener);
  // Ends connections that have stopped reading their replies.
  server.timeout = 5 * MINUTE;
  // A client may shut its sending side after the request, and still waits for the reply.
  Object.assign(server, { httpAllowHalfOpen: true });
  limitConnections(server, secureServer ? 'secureConnection' : 'connection');
  server.on('checkExpectation', (request, response) => server.emit('request', request, response));
  server.on('clientError', refuseBrokenHttp);
  await new Promise<void>((resolve, reject) => {
    server.once('error', (error) => {
      reject(
        new OperatorError(
          `Cannot listen on ${host}:${port}: ${causeOf(error)}. Change listen in [server] of ${describeSource(config)}.`,
        ),
      );
    });
    server.listen({ host, port, backlog: MAX_CONNECTIONS }, resolve);
  });
  return {
    port: (server.address() as AddressInfo).port,
    setCertificate: (renewed) => secureServer?.setSecureContext(renewed),
    close: () => close(server),
  };
}

/** At the limit, the connection that has been idle for longest makes room for a new one. */
function limitConnections(server: Server, readyEvent: string): void {
  // A client may send its next request before the last one is answered, so only the newest counts.
  const newest = new Map<Socket, { response?: ServerResponse; number: number }>();
  let [open, requests] = [0, 0];
  server.on('request', ({ socket }, response) => {
    if (newest.has(socket)) newest.set(socket, { response, number: ++requests });
  });
  server.on(readyEvent, (socket: Socket) => {
    newest.set(socket, { number: 0 });
    socket.on('close', () => newest.delete(socket));
  });
  server.on('connection', (socket) => {
    socket.on('close', () => open--);
    if (++open <= MAX_CONNECTIONS) return;
    let [oldest, lowest] = [socket, Infinity];
    for (const [other, { response, number }] of newest) {
      if (number < lowest && response?.writableFinished) [oldest, lowest] = [other, number];
    }
    newest.delete(oldest);
    oldest.destroy();
  });
}

/** Even what is not HTTP gets a `<teamdrive>` document, since a client looks at nothing else. */
function refuseBrokenHttp(error: Error, socket: Duplex): void {
  const refusal =
    {
      ERR_HTTP_REQUEST_TIMEOUT: new HttpRefusal(408, 'the request did not arrive in time'),
      HPE_HEADER_OVERFLOW: new HttpRefusal(431, 'the headers are larger than 16 KiB'),
    }[codeOf(error)] ?? new HttpRefusal(400, 'the request is not valid HTTP');
  const { status, xml } = refusalAnswer(refusal);
  const headers = `Connection: close\r\nContent-Type: text/xml; charset=utf-8\r\nContent-Length: ${Buffer.byteLength(xml)}`;
  if (socket.writable) socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${xml}`);
  socket.destroy();
}

async function close(server: Server): Promise<void> {
  // A connection that is busy now would otherwise be kept alive for more requests.
  server.prependListener('request', (_, response) => response.setHeader('Connection', 'close'));
  const sweep = setInterval(() => server.closeIdleConnections(), 20);
  const timer = setTimeout(() => server.closeAllConnections(), CLOSE_TIMEOUT);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweep);
  clearTimeout(timer);
}
