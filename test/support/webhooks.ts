import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { onTestFinished } from 'vitest';

const secret = `whsec_${Buffer.from('a key of the tests, 32 bytes long').toString('base64')}`;

/** `statusFor` gives the answer to the nth request: a status, one with headers and a body, or nothing to hang. */
export async function receiver(statusFor = () => 204) {
  const received = [];
  const server = createServer(async (request, response) => {
    const event = new Webhook(secret).verify(await text(request), request.headers);
    const [status, headers, body] = [statusFor(received.push({ id: request.headers['webhook-id'], ...event }))].flat();
    if (status) response.writeHead(status, headers).end(body);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  return { received, table: { url: `http://127.0.0.1:${server.address().port}/hook`, secret } };
}

export const waiting = (server) =>
  server.db.value("SELECT count(*) FROM outbox WHERE kind = 'webhook' AND status = 'queued'");
