import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { getPriority } from 'node:os';
import { expect, test } from 'vitest';
import { API_PATH } from '../../src/client/client.ts';
import { PASSWORD } from '../support/api.ts';
import { serve } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { slowTest } from '../support/needs.ts';

const MIB = 1024 * 1024;
const POST = `POST ${API_PATH} HTTP/1.1\r\nHost: localhost\r\n`;

async function startWithAlice() {
  const folder = temporaryFolder();
  writeConfig(folder, { settings: { API_SEND_EMAIL: false } });
  const server = await serve(folder);
  await server.register('alice');
  const peakBytes = () =>
    Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${server.child.pid}/status`, 'utf8'))[1]) * 1024;
  const before = peakBytes();
  return { server, growth: () => peakBytes() - before };
}

/** Sends the start of a request. `answer` is all that the server says before the connection ends. */
function begin(server, start) {
  const socket = connect(new URL(server.url).port, '127.0.0.1').on('error', () => {});
  let received = '';
  socket.on('data', (data) => (received += data)).write(start);
  return {
    socket,
    received: () => received,
    answer: new Promise((resolve) => socket.on('close', () => resolve(received))),
  };
}

test('an oversized body is refused before it is sent, or as soon as its chunks pass the limit', async () => {
  const { server, growth } = await startWithAlice();
  const announced = begin(server, `${POST}Content-Length: ${1024 * MIB}\r\n\r\n`);
  await expect.poll(announced.received).toMatch(/^HTTP\/1.1 413 [\s\S]*-30002[\s\S]*1 MiB/);

  const chunked = begin(server, `${POST}Transfer-Encoding: chunked\r\n\r\n`);
  let sent = 0;
  while (chunked.received() === '' && chunked.socket.writable && sent < 512 * MIB) {
    await new Promise((resolve) =>
      chunked.socket.write(`10000\r\n${'x'.repeat(0x10000)}\r\n`, () => setImmediate(resolve)),
    );
    sent += 0x10000;
  }
  expect(chunked.received()).toMatch(/^HTTP\/1.1 413 /);
  expect(sent).toBeLessThan(64 * MIB);
  expect(growth()).toBeLessThan(100 * MIB);
  await server.user('alice');
});

slowTest('stalled connections are ended, and hold up nobody, however much they have sent', async () => {
  const { server, growth } = await startWithAlice();
  const stalled = ['', POST, `${POST}Content-Length: 100\r\n\r\n<teamdrive>`].map((start) => begin(server, start));
  const heavy = Array.from({ length: 300 }, () =>
    begin(server, `${POST}Content-Length: ${MIB}\r\n\r\n${'x'.repeat(MIB - 1)}`),
  );
  await expect.poll(() => heavy.filter(({ received }) => received().includes(' 503 ')).length).toBeGreaterThan(200);
  await server.ok('setdepartment', { username: 'alice', department: 'served' });
  for (const { answer } of stalled) expect(await answer).toMatch(/^HTTP\/1.1 408 [\s\S]*<teamdrive>/);
  await Promise.all(heavy.map(({ answer }) => answer));
  expect(growth()).toBeLessThan(200 * MIB);
  expect((await server.send('<teamdrive/>'.padEnd(MIB))).error.code).toBe(-30002);
});

test('what is not HTTP still gets a <teamdrive> document', async () => {
  const { server } = await startWithAlice();
  const requests = [
    '\x16\x03garbage\r\n\r\n',
    `${POST}X: ${'x'.repeat(20_000)}\r\n\r\n`,
    `POST ${API_PATH} HTTP/1.1\r\nHost: a b\r\n\r\n`,
    `${POST}Expect: wonders\r\n\r\n`,
  ];
  for (const request of requests) await expect.poll(begin(server, request).received).toContain('<exception>');
});

slowTest('a flood of logins is refused beyond the queue, while other calls are served', async () => {
  const { server, growth } = await startWithAlice();
  let [waiting, refuse] = [600, undefined];
  const firstRefusal = new Promise((resolve) => (refuse = resolve));
  const logins = Array.from({ length: waiting }, async () => {
    const reply = await server.call('loginuser', { username: 'alice', password: PASSWORD });
    waiting--;
    if (reply.error) refuse(reply);
    return reply.error?.code ?? 0;
  });
  expect(await firstRefusal).toMatchObject({
    status: 503,
    error: { message: expect.stringContaining('256 password checks') },
  });
  await server.ok('setdepartment', { username: 'alice', department: 'served' });
  expect(waiting).toBeGreaterThan(0);
  expect(new Set(await Promise.all(logins))).toEqual(new Set([0, -30005]));
  expect(growth()).toBeLessThan(200 * MIB);
});

test('SIGTERM lets a request in flight finish', async () => {
  const { server } = await startWithAlice();
  const { socket, answer } = begin(server, `${POST}Expect: 100-continue\r\nContent-Length: 4\r\n\r\n`);
  await once(socket, 'data');
  const stopped = server.stop();
  await expect.poll(() => server.output.stderr).toContain('Stopping');
  socket.write('<a/>');
  expect(await answer).toContain('the URL has no ?checksum=');
  expect((await stopped).status).toBe(0);
});

test('passwords are hashed at a lower priority than calls are served', async () => {
  const { pid } = (await startWithAlice()).server.child;
  const nameOf = (thread) => readFileSync(`/proc/${pid}/task/${thread}/comm`, 'utf8');
  const pool = readdirSync(`/proc/${pid}/task`).filter((thread) => nameOf(thread).startsWith('libuv-worker'));
  await expect
    .poll(() => pool.map((thread) => getPriority(Number(thread)) > getPriority(pid)))
    .toEqual([true, true, true, true]);
});
