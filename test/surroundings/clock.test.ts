import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/runtime/time.ts';
import { PASSWORD } from '../support/api.ts';
import { signedIn } from '../support/console.ts';
import { freePort } from '../support/port.ts';
import { testServer } from '../support/server.ts';
import { smtpSink } from '../support/smtp.ts';

const settings = { ALLOWED_LOGIN_ATTEMPTS: 2 };
const logIn = (server, password) => server.call('loginuser', { username: 'alice', password });

test.each(['runs', 'is stopped'])(
  'no wait outlasts its setting if the clock is set back while tdrs %s',
  async (state) => {
    const port = await freePort();
    const server = await testServer({ settings, smtp: { host: '127.0.0.1', port, security: 'none' } });
    server.clock.advance(8 * HOUR);
    await server.member('alice');
    await server.ok('sendpassword', { username: 'alice' });
    const admin = await signedIn(server);
    for (const _ of [1, 2]) await logIn(server, 'wrong-password');
    await expect.poll(() => server.lastMail().attempts).toBeGreaterThan(0);
    await new Promise((resolve) => setTimeout(resolve, 500));
    if (state !== 'runs') await server.stop();
    server.clock.advance(-8 * HOUR);
    if (state !== 'runs') await server.restart();

    await expect.poll(() => server.logs.map(({ msg }) => msg)).toContain('The clock went back');
    await (await smtpSink({ port })).next();
    expect((await logIn(server, PASSWORD)).error).toBeDefined();
    server.clock.advance(5 * MINUTE);
    expect((await logIn(server, PASSWORD)).error).toBeUndefined();
    await server.register('bob');
    expect((await admin.get('/admin')).html).toContain('The clock went back');
    server.clock.advance(12 * HOUR);
    expect((await admin.get('/admin')).status).toBe(303);
  },
);
