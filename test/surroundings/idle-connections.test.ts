import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { needs } from '../support/needs.ts';

test('idle connections are kept for long, but make room for others', async () => {
  needs('10,000 open files', 'test $(ulimit -Hn) -ge 10000');
  const folder = temporaryFolder();
  writeConfig(folder);
  const server = await serve(folder);
  const sockets = [];
  onTestFinished(() => sockets.forEach((socket) => void socket.destroy()));
  while (sockets.length < 4100) {
    const socket = connect(new URL(server.url).port, '127.0.0.1');
    sockets.push(socket);
    socket.write('GET /none HTTP/1.1\r\n\r\n');
    expect(String(await once(socket, 'data'))).toContain('Keep-Alive: timeout=130');
  }
  await server.register('alice');
  await expect.poll(() => sockets.findIndex((socket) => !socket.closed)).toBe(5);
});
