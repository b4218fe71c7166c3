import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { SmtpSession } from '../../src/delivery/mail/smtp.ts';
import { stopClock } from '../rules/observe.ts';
import { codeIn } from '../support/api.ts';
import { makeCertificates } from '../support/certificates.ts';
import { temporaryFolder } from '../support/folder.ts';
import { freePort } from '../support/port.ts';
import { testServer } from '../support/server.ts';
import { rawServer, scriptedServer, smtpError, smtpSink } from '../support/smtp.ts';

const envelope = { from: 'a@example.com', to: 'b@example.com', message: 'Subject: x\r\n\r\nhello\r\n' };

async function sendOnce(smtp, changes, timeout = 30_000) {
  const timeouts = { command: timeout, data: timeout, endOfData: 20 * timeout };
  await using session = new SmtpSession({ helo_name: 'tdrs.example', ...smtp }, undefined, timeouts);
  await session.send({ ...envelope, ...changes });
}

test('mail goes out with its headers, and its body is then erased', async () => {
  const sink = await smtpSink();
  const server = await testServer({
    smtp: sink.table,
    providers: { TDRS: { name: 'Müller & Co', email: 'office@example.com' } },
  });
  await server.register('alice', { useremail: 'alice@bücher.example' });
  const message = await sink.next();
  expect(message).toMatchObject({
    subject: 'Activate your Müller & Co account',
    from: { address: 'office@example.com' },
  });
  expect(message.raw).toMatch(/^To: alice@xn--bcher-kva\.example\r$/m);
  expect(message.raw).toMatch(/^Date: /m);
  expect(codeIn(message.text)).toHaveLength(32);
  await expect.poll(server.lastMail).toMatchObject({ status: 'delivered', body: '', message_id: message.messageId });
});

test('a mail server that is down delays mail across a restart, with growing pauses', async () => {
  stopClock();
  const port = await freePort();
  const server = await testServer({ smtp: { host: '127.0.0.1', port, security: 'none' } });
  await server.register('alice');
  const triedAt = [];
  for (let second = 0; second < 1200; second++) {
    await server.flush();
    if (server.lastMail().attempts > triedAt.length) triedAt.push(second);
    server.clock.advance(1000);
  }
  expect(triedAt).toEqual([0, 2, 6, 14, 30, 62, 126, 254, 510, 810, 1110]);
  expect(server.lastMail().last_error).toContain('refused');

  await server.stop();
  const sink = await smtpSink({ port });
  await server.restart();
  expect((await sink.next()).messageId).toBe(server.lastMail().message_id);
});

test('a message refused for now is sent again under the same Message-ID, and holds up no other', async () => {
  let refusals = 1;
  const sink = await smtpSink({ afterData: () => (refusals-- > 0 ? smtpError(451, 'Try later') : undefined) });
  const server = await testServer({ smtp: sink.table });
  await server.register('alice');
  const refused = await sink.next();
  await server.register('bob');
  const later = [await sink.next(), await sink.next()];
  expect(later.find(({ recipients }) => recipients[0] === 'alice@example.com').messageId).toBe(refused.messageId);
  expect((await server.user('alice')).emailbounced).toBe('false');
});

test("only a permanent refusal of the user's own address sets emailbounced", async () => {
  const replies = {
    gone: smtpError(550, 'No such user'),
    relayed: smtpError(554, '5.7.1 Relay access denied'),
    early: smtpError(550, '5.1.8 <a@b>: Sender address rejected'),
  };
  const sink = await smtpSink({ onRcptTo: ({ address }, _, done) => done(replies[address.split('@')[0]]) });
  const server = await testServer({ smtp: sink.table });
  for (const name of ['gone', 'relayed', 'early', 'alice']) await server.register(name);
  await server.ok('activateuser', { username: 'alice', activationcode: codeIn((await sink.next()).text) });
  await server.ok('changeemail', { username: 'alice', newemail: 'gone@example.org' });
  await expect
    .poll(() => server.mail().map(({ status }) => status))
    .toEqual(['failed', 'queued', 'queued', 'delivered', 'failed']);
  const flags = await Promise.all(
    ['gone', 'relayed', 'alice'].map(async (name) => (await server.user(name)).emailbounced),
  );
  expect(flags).toEqual(['true', 'false', 'false']);
  await server.ok('setemail', { username: 'gone', newemail: 'back@example.com' });
  expect((await server.user('gone')).emailbounced).toBe('false');
});

test('a mail server that hangs fails no call, and does not hold up a stop', async () => {
  const server = await testServer({ smtp: await rawServer(() => {}) });
  await server.register('alice');
  await server.register('bob');
  await server.restart({});
  expect(server.mail().map(({ status }) => status)).toEqual(['queued', 'queued']);
});

test.each([
  ['starttls', 'PLAIN'],
  ['tls', 'LOGIN'],
])('%s with a private authority and AUTH %s', async (security, method) => {
  const { pair, caFile } = makeCertificates(temporaryFolder());
  const onAuth = ({ username, password }, _, done) =>
    done(password === 'pässword' ? null : new Error('No'), { user: username });
  const sink = await smtpSink({
    ...pair,
    secure: security === 'tls',
    authOptional: false,
    authMethods: [method],
    onAuth,
  });
  const smtp = { ...sink.table, host: 'localhost', security, username: 'tdrs', password: 'pässword' };
  await expect(sendOnce(smtp)).rejects.toThrow(/certificate/);
  const server = await testServer({ smtp: { ...smtp, ca_file: caFile } });
  await server.register('alice');
  expect(await sink.next()).toMatchObject({ secure: true, user: 'tdrs', servername: 'localhost' });
});

test('STARTTLS is never downgraded, and the name on the certificate counts', async () => {
  const plain = await smtpSink();
  await expect(sendOnce({ ...plain.table, security: 'starttls' })).rejects.toThrow('STARTTLS failed');
  const { pair, ca } = makeCertificates(temporaryFolder(), 'DNS:other.example');
  const impostor = await smtpSink(pair);
  await expect(sendOnce({ ...impostor.table, security: 'starttls', ca })).rejects.toThrow(/does not match/);
  expect([...plain.messages, ...impostor.messages]).toEqual([]);
});

test('lone dots do not cut a message short', async () => {
  const sink = await smtpSink();
  await sendOnce(sink.table, { message: 'Subject: x\n\n.one\n.\ntwo\n.\n..three\n' });
  expect((await sink.next()).text).toBe('.one\n.\ntwo\n.\n..three\n');
});

test('a line break in an address adds no recipient', async () => {
  const sink = await smtpSink();
  await expect(sendOnce(sink.table, { to: 'b@example.com>\r\nRCPT TO:<c@example.com' })).rejects.toThrow('forbidden');
  expect(sink.messages).toEqual([]);
});

test.each([0, 1, 2, 3, 4, 5])(
  'a connection that is reset or falls silent at step %i is an error, not a crash',
  async (step) => {
    const script = ['220 hello', '250 ok', '250 ok', '250 ok', '354 go', '250 ok'];
    for (const misbehave of [(socket) => socket.resetAndDestroy(), (socket) => socket.end(), () => {}]) {
      const smtp = await rawServer((socket) => {
        let position = 0;
        const answer = () => (position === step ? misbehave(socket) : socket.write(`${script[position++]}\r\n`));
        socket.on('data', answer);
        answer();
      });
      await expect(sendOnce(smtp, {}, 100)).rejects.toThrow(/ failed: /);
    }
  },
);

test('a reply that is only a code is understood', async () => {
  const received = [];
  const smtp = await rawServer((socket) => {
    socket.write('220\r\n');
    socket.on('data', (data) => socket.write(received.push(String(data)) === 4 ? '354\r\n' : '250\r\n'));
  });
  await sendOnce(smtp);
  expect(received.map((line) => line.slice(0, 4))).toEqual(['EHLO', 'MAIL', 'RCPT', 'DATA', 'Subj', 'QUIT']);
});

test('a message at which the connection drops holds up no other, nor does a hang-up after each', async () => {
  const accepted = [];
  const smtp = await rawServer((socket) => {
    let recipient = '';
    socket.write('220 hello\r\n');
    socket.setEncoding('utf8').on('data', (line) => {
      recipient = /^RCPT TO:<(\w+)/.exec(line)?.[1] ?? recipient;
      if (recipient === 'poison') socket.destroy();
      else if (line.endsWith('\r\n.\r\n')) socket.end('250 ok\r\n', () => accepted.push(recipient));
      else socket.write(line.startsWith('DATA') ? '354 go\r\n' : '250 ok\r\n');
    });
  });
  const server = await testServer();
  for (const name of ['poison', 'a', 'b', 'c']) await server.register(name);
  await server.restart({ smtp });
  await expect
    .poll(() => server.mail().map(({ status, attempts }) => status === 'delivered' && attempts))
    .toEqual([false, 1, 1, 1]);
  expect(accepted).toEqual(['a', 'b', 'c']);
});

test('a mail server that takes long over a message is waited for', async () => {
  const smtp = await rawServer((socket) => {
    socket.write('220 hello\r\n');
    socket.setEncoding('utf8').on('data', (line) => {
      setTimeout(
        () => socket.write(line.startsWith('DATA') ? '354 go\r\n' : '250 ok\r\n'),
        line.startsWith('Subject') ? 1500 : 0,
      );
    });
  });
  await expect(sendOnce(smtp, {}, 1000)).resolves.toBeUndefined();
});

test('mail that waits leaves with the sender in force then', async () => {
  const server = await testServer();
  await server.register('alice');
  const sink = await smtpSink();
  await server.restart({ smtp: sink.table, settings: { EMAIL_SENDER_EMAIL: 'mended@example.com' } });
  expect((await sink.next()).from.address).toBe('mended@example.com');
});

test('HELO follows only a 5xx to EHLO, and other refusals are shown', async () => {
  for (const [refusal, commands] of [
    ['502 Not known', ['EHLO', 'HELO', 'MAIL']],
    ['421 4.7.0 Too many connections', ['EHLO']],
  ]) {
    const seen = [];
    const smtp = await scriptedServer((line) => (seen.push(line.slice(0, 4)) === 1 ? refusal : undefined));
    const error = await sendOnce(smtp).catch(({ message }) => message);
    expect(seen.slice(0, 3)).toEqual(commands);
    expect(error).toBe(commands.length > 1 ? undefined : `The greeting (EHLO tdrs.example) failed: ${refusal}`);
  }
  const unwelcoming = await rawServer((socket) => socket.end('554 5.7.1 No service for you\r\n'));
  await expect(sendOnce(unwelcoming)).rejects.toThrow('554 5.7.1 No service for you');
});

test('keywords count in any case, and a refusal does not repeat the password', async () => {
  const smtp = await scriptedServer((line) =>
    line.startsWith('EHLO') ? '250-hi\n250-enhancedstatuscodes\n250 auth=login plain' : `535 no: ${line}`,
  );
  await expect(sendOnce({ ...smtp, username: 'u', password: 'p' })).rejects.toThrow('535 no: AUTH PLAIN ***');
});

test('a reply without end is cut off', async () => {
  const smtp = await rawServer((socket) => socket.write('220-more\r\n'.repeat(20_000)));
  await expect(sendOnce(smtp)).rejects.toThrow('longer than 64 KiB');
});

test('a wrong TLS mode, or an authority that is not the root, names the setting', async () => {
  const folder = temporaryFolder();
  const { pair, ca, issuer } = makeCertificates(folder, undefined, { hasIssuer: true });
  const [secure, plain] = [await smtpSink({ ...pair, secure: true }), await smtpSink(pair)];
  await expect(sendOnce({ ...secure.table, security: 'starttls' })).rejects.toThrow('set security in [smtp] to "tls"');
  await expect(sendOnce({ ...plain.table, security: 'tls' })).rejects.toThrow('set security in [smtp] to "starttls"');
  const error = await sendOnce({ ...plain.table, security: 'starttls', ca: issuer }).catch(({ message }) => message);
  expect(error).toContain('ca_file in [smtp] must hold the root authority "authority"');
  expect(error).not.toContain('--');
  await sendOnce({ ...plain.table, security: 'starttls', ca });
});

test.each(['starttls', 'tls'])(
  'a mail server that leaves out its issuing CA is told from a missing root: %s',
  async (security) => {
    const { pair, ca, issuer } = makeCertificates(temporaryFolder(), undefined, { hasIssuer: true });
    const sink = await smtpSink({ ...pair, cert: pair.cert.replace(issuer, ''), secure: security === 'tls' });
    const error = await sendOnce({ ...sink.table, security, ca }).catch(({ message }) => message);
    expect(error).toContain('does not send the certificate of its issuing CA "issuer": add it to ca_file');
    expect(error).not.toContain('must hold the root');
    await sendOnce({ ...sink.table, security, ca: ca + issuer });
    expect(sink.messages).toHaveLength(1);
  },
);

test.each([
  [20, ['AUTH PLAIN SECRET']],
  [1500, ['AUTH PLAIN', 'SECRET']],
])('a password of %i characters goes on the AUTH line only if it fits there', async (length, expected) => {
  const [password, lines] = ['p'.repeat(length), []];
  const secret = Buffer.from(`\0u\0${password}`).toString('base64');
  const smtp = await scriptedServer((line) => {
    if (line.startsWith('EHLO')) return '250-hi\n250 AUTH PLAIN';
    if (line.startsWith('AUTH') || line === secret) lines.push(line.replace(secret, 'SECRET'));
    return line === 'AUTH PLAIN' ? '334 ' : undefined;
  });
  await sendOnce({ ...smtp, username: 'u', password });
  expect(lines).toEqual(expected);
});

test('a stop waits for the reply to a message that has been sent', async () => {
  let sent = 0;
  const smtp = await scriptedServer((line) => (line === '.' && ++sent ? sleep(4000) : undefined));
  const server = await testServer({ smtp });
  await server.register('alice');
  await expect.poll(() => sent).toBe(1);
  await server.restart();
  expect(server.lastMail().status).toBe('delivered');
});
