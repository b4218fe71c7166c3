import { createServer, type Server, STATUS_CODES } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import { HttpRefusal, refusalAnswer } from '../api/answer.ts';
import { toResponse } from '../api/endpoint.ts';
import type { Config } from '../config/config.ts';
import type { Certificate } from '../config/tls.ts';
import { causeOf, codeOf, Failure } from '../runtime/failure.ts';
import { MINUTE, SECOND } from '../runtime/time.ts';
import type { App } from './app.ts';

export interface Listener {
  port: number;
  setCertificate(certificate: Certificate | undefined): void;
  /** Stops accepting, and resolves when the requests in flight are answered. */
  close(): Promise<void>;
}

const OPTIONS = {
  headersTimeout: 10 * SECOND,
  requestTimeout: 5 * MINUTE,
  keepAliveTimeout: 10 * SECOND,
  connectionsCheckingInterval: SECOND,
  requireHostHeader: false,
};
const MAX_CONNECTIONS = 4096;
const PATIENCE_AT_CLOSE = 15 * SECOND;

export async function listen(app: App, config: Config, certificate: Certificate | undefined): Promise<Listener> {
  const { host, port } = config.server.listen;
  const errorHandler = (): Response =>
    toResponse(refusalAnswer(new HttpRefusal(400, 'the URL or Host header is malformed')));
  const listener = getRequestListener(app.fetch, { hostname: 'localhost', errorHandler });
  const secureServer =
    certificate && createSecureServer({ ...OPTIONS, ...certificate, handshakeTimeout: 10 * SECOND }, listener);
  const server: Server = secureServer ?? createServer(OPTIONS, listener);
  // Ends connections that have stopped reading their replies.
  server.timeout = 5 * MINUTE;
  server.maxConnections = MAX_CONNECTIONS;
  server.on('checkExpectation', (request, response) => server.emit('request', request, response));
  server.on('clientError', refuseBrokenHttp);
  await new Promise<void>((resolve, reject) => {
    server.once('error', (error) => {
      reject(
        new Failure(
          `Cannot listen on ${host}:${port}: ${causeOf(error)}. Change listen in [server] of ${config.file}.`,
        ),
      );
    });
    server.listen({ host, port, backlog: MAX_CONNECTIONS }, resolve);
  });
  return {
    port: (server.address() as AddressInfo).port,
    setCertificate: (renewed) => renewed && secureServer?.setSecureContext(renewed),
    close: () => close(server),
  };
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
  const impatience = setTimeout(() => server.closeAllConnections(), PATIENCE_AT_CLOSE);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweep);
  clearTimeout(impatience);
}
