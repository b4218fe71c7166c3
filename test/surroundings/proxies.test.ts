import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { connect as connectSecurely } from 'node:tls';
import { expect, test } from 'vitest';
import { checksum } from '../../src/client/checksum.ts';
import { API_PATH, writeRequest } from '../../src/client/client.ts';
import { PASSWORD } from '../support/api.ts';
import { makeCertificates } from '../support/certificates.ts';
import { visitorOf } from '../support/console.ts';
import { ADDRESSES, SALT, temporaryFolder } from '../support/folder.ts';
import { testServer } from '../support/server.ts';

test.each([
  ['Forwarded', `for=${ADDRESSES.TDRS}, proto=https;For="${ADDRESSES.ACME}:4711"`],
  ['X-Real-IP', ADDRESSES.ACME],
])('%s is believed only if proxy_header names it', async (header, value) => {
  const server = await testServer();
  const headers = { [header]: value };
  for (const trusted_proxies of [[], [ADDRESSES.TDRS]]) {
    await server.restart({ server: { trusted_proxies } });
    await server
      .as({ headers })
      .refuses('getuserdata', {}, -30000, expect.stringContaining(`proxy_header to "${header}"`));
    expect((await fetch(`${server.url}/metrics`, { headers })).status).toBe(403);
  }
  await server.restart({ server: { trusted_proxies: [ADDRESSES.TDRS], proxy_header: header } });
  const forged = { ...headers, 'X-Forwarded-For': ADDRESSES.TDRS };
  expect((await server.as({ headers: forged }).register('alice')).distributor).toBe('ACME');
  await server.as({ headers: { [header]: 'for=unknown' } }).refuses('getuserdata', {}, -30000);
});

test.each(['HTTP', 'HTTPS'])('a client that shuts its sending side gets its reply over %s', async (protocol) => {
  const folder = temporaryFolder();
  const ca = protocol === 'HTTPS' && makeCertificates(folder).ca;
  const server = await testServer({ server: ca ? { tls_cert: 'cert.pem', tls_key: 'key.pem' } : {} }, folder);
  const body = writeRequest('registeruser', { username: 'alice', useremail: 'a@example.com', password: PASSWORD });
  const options = { port: new URL(server.url).port, host: '127.0.0.1', allowHalfOpen: true, ca };
  const socket = ca ? connectSecurely(options) : connect(options);
  socket.end(
    `POST ${API_PATH}?checksum=${checksum(body, SALT)} HTTP/1.1\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
  );
  expect(await text(socket)).toContain('<username>alice</username>');
});

test('a sign-in through a proxy that drops the port names both hosts and the cure', async () => {
  const server = await testServer();
  const { html, status } = await visitorOf(server).post('/admin/login', {}, { origin: 'http://127.0.0.1:8000' });
  expect(status).toBe(403);
  expect(html).toMatch(new RegExp(`http://127.0.0.1:8000.*${new URL(server.url).host}.*Host header.*public_url`));
  expect(server.logs.at(-1)).toMatchObject({ origin: 'http://127.0.0.1:8000', host: new URL(server.url).host });
});
