import { createServer } from 'node:net';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { expect, onTestFinished } from 'vitest';

/** A real mail server on loopback that keeps what it gets. `options` are smtp-server's. */
export async function smtpSink({ port = 0, ...options } = {}) {
  const messages = [];
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    closeTimeout: 10,
    disabledCommands: options.key ? [] : ['STARTTLS'],
    async onData(stream, session, done) {
      const chunks = await stream.toArray().catch(() => undefined);
      // The sender was killed in the middle of it.
      if (!chunks) return;
      const raw = Buffer.concat(chunks).toString();
      const parsed = await PostalMime.parse(raw);
      const recipients = session.envelope.rcptTo.map(({ address }) => address);
      const { secure, user, servername } = session;
      const message = {
        ...parsed,
        text: parsed.text.replaceAll('\r\n', '\n'),
        raw,
        recipients,
        secure,
        user,
        servername,
      };
      messages.push(message);
      done(options.afterData?.(message));
    },
    ...options,
  });
  server.on('error', () => {});
  await new Promise((resolve) => server.listen(port, '127.0.0.1', resolve));
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));

  let taken = 0;
  return {
    messages,
    table: { host: '127.0.0.1', port: server.server.address().port, security: 'none' },
    /** Waits for the next message that the test has not seen. */
    async next() {
      await expect.poll(() => messages.length).toBeGreaterThan(taken);
      return messages[taken++];
    },
  };
}

export const smtpError = (responseCode, message) => Object.assign(new Error(message), { responseCode });

/** A mail server that misbehaves as the test says. */
export async function rawServer(onConnection) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket.on('error', () => {}));
    onConnection(socket);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return { host: '127.0.0.1', port: server.address().port, security: 'none', helo_name: 'tdrs.example' };
}

/** `answer` gets each command, or "." for a message, and the recipient. Where it returns nothing, all is well. */
export function scriptedServer(answer) {
  return rawServer((socket) => {
    let recipient = '';
    socket.write('220 hello\r\n');
    socket.setEncoding('utf8').on('data', async (data) => {
      const line = data.endsWith('\r\n.\r\n') ? '.' : data.trim();
      recipient = /^RCPT TO:<(.*)>/.exec(line)?.[1] ?? recipient;
      const reply = (await answer(line, recipient)) ?? (line === 'DATA' ? '354 go' : '250 ok');
      socket.write(`${reply.replaceAll('\n', '\r\n')}\r\n`);
    });
  });
}
