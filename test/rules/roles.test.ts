// What a lesser role does not see.
import { expect, test } from 'vitest';
import { passwordIn } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { freePort } from '../support/port.ts';
import { testServer } from '../support/server.ts';
import { smtpError, smtpSink } from '../support/smtp.ts';
import { shopServer } from '../support/world.ts';

test("a viewer sees a mail's template in place of its subject, which may hold a code", async () => {
  const server = await shopServer();
  await server.register('alice');
  const [boss, support, viewer] = [
    await signedIn(server),
    await signedIn(server, 'desk', undefined, 'support'),
    await signedIn(server, 'guest', undefined, 'viewer'),
  ];
  const template = { subject: 'Use [[PASSWORD]]', body: '[[PASSWORD]]\n' };
  await boss.submit('/admin/mail/templates/web-newpassword?provider=TDRS&language=en', template);
  await server.ok('sendpassword', { username: 'alice' });
  const { id, body } = server.lastMail();
  for (const path of ['/admin/mail', '/admin/mail/download', `/admin/mail/${id}`, '/admin/users/1']) {
    expect((await support.get(path)).html, path).toContain(`Use ${passwordIn(body)}`);
    const { html } = await viewer.get(path);
    expect(html, path).toContain('web-newpassword');
    expect(html, path).not.toContain(passwordIn(body));
  }
});

test("why mail failed tells a lesser role neither the mail server's address nor a quoted link", async () => {
  const refuse = (stream, _, done) => stream.resume().on('end', () => done(smtpError(550, 'Blocked: /a-link')));
  const [filter, port] = [await smtpSink({ onData: refuse }), await freePort()];
  for (const [smtp, secret, readers] of [
    [filter.table, '/a-link', ['owner', 'support']],
    [{ ...filter.table, port }, `127.0.0.1:${port}`, ['owner']],
  ]) {
    const server = await testServer({ smtp });
    await server.register('alice');
    await expect.poll(() => server.db.value("SELECT last_error FROM outbox WHERE kind = 'mail'")).toContain(secret);
    for (const role of ['owner', 'support', 'viewer']) {
      const admin = await signedIn(server, role, undefined, role);
      for (const path of ['/admin/mail', '/admin/mail/1', '/admin/users/1']) {
        const { html } = await admin.get(path);
        expect(html, path).toContain(' failed');
        expect(html.includes(secret), `${role} at ${path}`).toBe(readers.includes(role));
      }
    }
  }
});
