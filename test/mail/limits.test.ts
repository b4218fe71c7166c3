// The clock stands still here, and moves only in steps. So these tests count tries, and measure no speed.
import { expect, test } from 'vitest';
import { BULK_ACTIONS } from '../../src/registry/bulk/actions.ts';
import { scopeOf } from '../../src/registry/scope.ts';
import { userById } from '../../src/registry/users/user.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/runtime/time.ts';
import { receiverFindings } from '../../src/upkeep/outbox-findings.ts';
import { alice, stopClock, wordsIn } from '../rules/observe.ts';
import { signedIn } from '../support/console.ts';
import { importInto } from '../support/csv.ts';
import { writeConfig } from '../support/folder.ts';
import { LIMITERS } from '../support/limiter.ts';
import { smtpError, smtpSink } from '../support/smtp.ts';
import { shopServer } from '../support/world.ts';

const invite = (server, count, first = 0) => {
  const rows = Array.from({ length: count }, (_, n) => `user${first + n};user${first + n}@example.com`);
  return importInto(server, ['UserName;Email', ...rows].join('\n'), { invite: true });
};

/** A backlog, and a mail server that asks `refuse(step, { from, to })` at each step. `start()` names it in the settings. */
async function backlog(count, refuse, tables = {}) {
  stopClock();
  const server = await shopServer(tables);
  await server.member('alice');
  await invite(server, count);
  const seen = { signIns: 0, tried: [], taken: [] };
  const envelopeOf = ({ envelope }) => ({ from: envelope.mailFrom.address, to: envelope.rcptTo[0].address });
  const sink = await smtpSink({
    allowInsecureAuth: true,
    onAuth: (auth, _, done) => ++seen.signIns && done(refuse('AUTH', auth), { user: 'tdrs' }),
    onRcptTo({ address: to }, { envelope }, done) {
      seen.tried.push(to);
      done(refuse('RCPT', { from: envelope.mailFrom.address, to }));
    },
    onData: (stream, session, done) =>
      stream.resume().on('end', () => {
        const refusal = refuse('DATA', envelopeOf(session));
        if (!refusal) seen.taken.push(envelopeOf(session).to);
        done(refusal);
      }),
  });
  const smtp = { ...sink.table, username: 'tdrs', password: 'secret' };
  /** Returns how long it took. */
  async function pass(time, step = SECOND, isDone = () => false) {
    for (let passed = 0; ; passed += step) {
      await server.flush();
      if (passed >= time || isDone()) return passed;
      server.clock.advance(step);
    }
  }
  const start = (changed) => server.restart({ settings: { API_SEND_EMAIL: false }, ...tables, smtp, ...changed });
  return { server, seen, smtp, pass, start };
}

test.each([
  ['our sign-in', 'AUTH', smtpError(535, '5.7.8 Authentication credentials invalid')],
  ['our rate', 'RCPT', smtpError(451, '4.7.1 Rate limit exceeded')],
  ['our quota', 'DATA', smtpError(554, '5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException')],
  ['our sender', 'DATA', smtpError(554, '5.2.252 SendAsDenied; a@example.com not allowed to send as b@example.com')],
])(
  'while the mail server refuses %s, one message asks in each round, a different one each time',
  async (_, at, reply) => {
    let refusal = reply;
    const { server, seen, pass, start } = await backlog(100, (step) => (step === at ? refusal : undefined));
    await start();
    await pass(14 * SECOND);
    expect(seen.signIns).toBe(4);
    expect(server.mail().flatMap(({ attempts }) => attempts || [])).toEqual([1, 1, 1, 1]);

    refusal = undefined;
    await pass(16 * SECOND);
    expect(new Set(seen.taken).size).toBe(100);
    expect(seen.taken).toHaveLength(100);
  },
);

test('no message is given up for our quota, and the operator is told the cause', async () => {
  const { server, pass, start } = await backlog(
    3,
    (step) => step === 'RCPT' && smtpError(550, '5.4.5 Daily quota exceeded'),
  );
  await start();
  await pass(8 * DAY, 6 * HOUR);
  expect(server.mail().map(({ status }) => status)).toEqual(['queued', 'queued', 'queued']);
  expect(receiverFindings(server.running.registry)[0].text).toContain('The last try: The recipient (RCPT TO) failed');
  const page = wordsIn((await (await signedIn(server)).get('/admin/mail')).html);
  expect(page).toMatch(/All mail is paused until .* Daily quota exceeded/);
  expect((await (await signedIn(server, 'other', 'ACME')).get('/admin/mail')).html).not.toContain('Daily quota');
});

test("a refused sender holds up no other sender's mail, and a reload with another ends the pause", async () => {
  const providers = { TDRS: { email: 'denied@example.com' }, ACME: { email: 'acme@example.com' } };
  const refuse = (step, { from }) =>
    step === 'DATA' && from === 'denied@example.com' && smtpError(554, '5.2.252 SendAsDenied');
  const { server, seen, smtp, pass, start } = await backlog(20, refuse, { providers });
  await start();
  await pass(HOUR, MINUTE);
  await server.acme.member('bob');
  await server.acme.ok('sendpassword', { username: 'bob' });
  await server.ok('sendtemplatemail', { ...alice, template: 'web-referral', sender: 'sales@example.com' });
  await server.flush();
  expect(seen.taken).toEqual(['bob@example.com', 'alice@example.com']);

  writeConfig(server.folder, { smtp, providers: { TDRS: { email: 'allowed@example.com' } } });
  server.running.reload();
  await server.flush();
  expect(seen.taken).toHaveLength(22);
});

test.each([
  smtpError(550, '5.1.1 User unknown'),
  smtpError(450, '4.2.0 Recipient address rejected: Greylisted'),
  smtpError(452, '4.2.2 The mailbox is over quota'),
  smtpError(554, '5.7.1 Relay access denied'),
])('a refused recipient pauses nothing, and seldom costs a sign-in: $message', async (reply) => {
  const refuse = (step, { to }) => step === 'RCPT' && to !== 'user29@example.com' && reply;
  const { server, seen, start } = await backlog(30, refuse);
  await start();
  await server.flush();
  expect(seen).toMatchObject({ signIns: 4, taken: ['user29@example.com'] });
});

test.each([
  ['DATA', smtpError(451, 'Bitte warten')],
  ['RCPT', smtpError(550, '5.7.1 Sendelimit erreicht')],
  ['RCPT', smtpError(450, '4.7.1 Recipient address rejected: hourly allowance exceeded')],
  ['DATA', smtpError(550, '5.7.1 Too spammy for us, spam')],
])(
  'words that we do not know pause all mail too, once ten messages in a row have got them: %s %s',
  async (at, reply) => {
    let refusal = reply;
    const { server, seen, pass, start } = await backlog(100, (step) => step === at && refusal);
    await start();
    await pass(14 * SECOND);
    expect(seen.tried).toHaveLength(13);
    refusal = undefined;
    await pass(MINUTE);
    expect(seen.taken.length).toBeGreaterThan(90);
    expect(server.mail().filter(({ status }) => status === 'queued')).toEqual([]);
  },
);

test.each([
  ['a limit', smtpError(450, 'Too many messages')],
  ['our sender', smtpError(550, '5.7.1 Sender not allowed here')],
  ['nothing', smtpError(451, '4.7.1 Please try again later')],
])('recipients whose refusal only sounds as if it were about %s hold up no other mail for long', async (_, reply) => {
  const refuse = (step, { to }) => step === 'RCPT' && /^user1?\d@/.test(to) && reply;
  const { server, seen, pass, start } = await backlog(20, refuse);
  await start();
  await pass(3 * HOUR, 10 * MINUTE);
  await server.ok('sendpassword', alice);
  await pass(10 * SECOND);
  expect(seen.taken).toEqual(['alice@example.com']);
  // They are now at the front of a backlog.
  await invite(server, 40, 20);
  await pass(90 * SECOND, SECOND, () => seen.taken.length === 41);
  expect(seen.taken).toHaveLength(41);
});

test('new mail does not make a refused sign-in more frequent', async () => {
  const { server, seen, pass, start } = await backlog(1, (step) => step === 'AUTH' && smtpError(535, '5.7.8 No'));
  await start();
  for (let turn = 0; turn < 12; turn++) {
    await server.ok('sendpassword', alice);
    await pass(10 * SECOND);
  }
  expect(seen.signIns).toBe(6);
});

test('an outage in which other messages probe does not count toward the five days of one that was refused', async () => {
  let isDown = false;
  const refuse = (step, { to }) =>
    isDown ? smtpError(535, '5.7.8 No') : step === 'RCPT' && to === 'user0@example.com' && smtpError(450, 'Greylisted');
  const { server, pass, start } = await backlog(1, refuse);
  await start();
  await server.flush();
  isDown = true;
  for (let count = 0; count < 20; count++) await server.ok('sendpassword', alice);
  await pass(6 * DAY, DAY);
  isDown = false;
  await start();
  await server.flush();
  expect(server.mail()[0]).toMatchObject({ status: 'queued', attempts: 2 });
});

test('a pause that can no longer be shown, since its last probe is discarded, is not in force', async () => {
  let refusal = smtpError(554, '5.2.252 SendAsDenied');
  const { server, seen, pass, start } = await backlog(3, (step) => step === 'DATA' && refusal);
  await start();
  await pass(HOUR, MINUTE);
  refusal = undefined;
  await (await signedIn(server)).submit(`/admin/mail/${server.db.value('SELECT entry_id FROM lane_pauses')}/discard`);
  await server.flush();
  expect(seen.taken).toHaveLength(2);
});

test.each(['retry', '2/retry', 'test'])("the console's %s does not wait for the end of a pause", async (action) => {
  let refusal = smtpError(535, '5.7.8 Wrong password');
  const { server, seen, pass, start } = await backlog(5, (step) => step === 'AUTH' && refusal);
  await start();
  await pass(10 * MINUTE, MINUTE);
  refusal = undefined;
  await (await signedIn(server)).submit(`/admin/mail/${action}`, { address: 'ops@example.com' });
  await server.flush();
  expect(seen.taken[0]).toBe({ retry: 'user0', '2/retry': 'user1', test: 'ops' }[action].concat('@example.com'));
  expect(seen.taken).toHaveLength(action === 'test' ? 6 : 5);
});

async function limited(count, limiter, most, window, reply = '4.7.1 Rate limit exceeded') {
  const mayPass = LIMITERS[limiter](most, window);
  const refuse = (step) => step === 'RCPT' && !mayPass(world.server.clock.now()) && smtpError(451, reply);
  const world = await backlog(count, refuse);
  await world.start();
  return world;
}

test.each(Object.keys(LIMITERS).flatMap((limiter) => [4, 60].map((seconds) => [limiter, seconds])))(
  'against %s of 5 messages in %i seconds, a backlog uses four fifths of the rate, with few refusals',
  async (limiter, seconds) => {
    const window = seconds * SECOND;
    const { seen, pass } = await limited(45, limiter, 5, window);
    // The first five need no time.
    await pass((8 * window) / 0.8, window / 40, () => seen.taken.length === 45);
    expect(seen.taken).toHaveLength(45);
    expect(seen.tried.length).toBeLessThan(limiter === 'a token bucket' ? 200 : 100);
  },
);

test.each([5, 1])('a person who waits goes before 5,000 invitations, at %i messages in 4 seconds', async (most) => {
  const { server, seen, pass } = await limited(5000, 'a fixed window', most, 4 * SECOND);
  await pass(14 * SECOND, SECOND / 5);
  await server.ok('updatepassword', { ...alice, newpassword: 'another password' });
  const before = seen.taken.length;
  await server.ok('sendpassword', alice);
  await server.ok('changeemail', { ...alice, newemail: 'new@example.com' });
  await pass(14 * SECOND, SECOND / 5);
  expect(seen.taken.slice(before, before + 3)).toEqual(
    expect.arrayContaining(['alice@example.com', 'new@example.com']),
  );
});

test.each([
  ['a fixed window', 1, 3.5, 'Rate limit exceeded'],
  ['a token bucket', 5, 15, 'Rate limit exceeded'],
  ['a sliding window', 5, 4, 'Server busy'],
  ['a token bucket', 5, 4, 'Server busy'],
])(
  'at %s of %i in %d seconds that says "%s", each person waits for few turns',
  async (limiter, most, seconds, reply) => {
    const { server, seen, pass } = await limited(200, limiter, most, seconds * SECOND, reply);
    for (let turn = 1; turn <= 8; turn++) {
      await pass(turn * 700, SECOND / 5);
      const before = seen.taken.length;
      await server.ok('sendpassword', alice);
      await pass(30 * SECOND, SECOND / 5, () => seen.taken.includes('alice@example.com', before));
      expect(seen.taken.slice(before, before + 4), `turn ${turn}`).toContain('alice@example.com');
    }
    expect(seen.tried.length).toBeLessThan(5 * seen.taken.length);
  },
);

test("the console's password mail to many goes after a notice", async () => {
  const { server, seen, start } = await backlog(0, () => undefined);
  await server.member('bob');
  const { registry } = server.running;
  const scope = scopeOf(registry, registry.config.defaultProvider, 'console boss');
  await server.db.write(() => BULK_ACTIONS.password(scope, userById(server.db, 1)));
  await server.license({ username: 'bob', sendmail: true });
  await start();
  await server.flush();
  expect(seen.taken).toEqual(['bob@example.com', 'alice@example.com']);
});
