import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/runtime/time.ts';
import { signedIn } from '../support/console.ts';
import { testServer } from '../support/server.ts';
import { scriptedServer } from '../support/smtp.ts';

/** Who words it so, the command that is refused, the reply, and what must follow. */
// biome-ignore format: a table
const REFUSALS = [
  ['Postfix', 'RCPT', '550 5.1.1 <sender@example.com>: Recipient address rejected: User unknown in relay recipient table', 'bounced'],
  ['Postfix', 'RCPT', '550 5.1.2 <a@b.example>: Recipient address rejected: Domain not found', 'bounced'],
  ['Postfix', 'RCPT', '556 5.1.10 <a@b.example>: Recipient address rejected: Domain b.example does not accept mail (nullMX)', 'bounced'],
  ['Postfix', 'RCPT', '550 5.1.0 <a@b.example>: Sender address rejected: User unknown in virtual mailbox table', 'queued'],
  ['Postfix', 'RCPT', '554 5.7.1 <a@b.example>: Relay access denied', 'queued'],
  ['Postfix', 'RCPT', '554 5.7.1 <a@b.example>: Recipient address rejected: Access denied', 'queued'],
  ['Postfix', 'RCPT', '553 5.7.1 <a@b.example>: Sender address rejected: not owned by user tdrs', 'queued'],
  ['Postfix', 'RCPT', '504 5.5.2 <box>: Helo command rejected: need fully-qualified hostname', 'queued'],
  ['Postfix', 'RCPT', '450 4.2.0 <a@b.example>: Recipient address rejected: Greylisted', 'queued'],
  ['Postfix', 'RCPT', '552 5.2.2 <a@b.example>: Recipient address rejected: Mailbox is full', 'queued'],
  ['Postfix', '.', '552 5.3.4 Error: message file too big', 'failed'],
  ['Postfix', '.', '554 5.7.1 Spam message rejected', 'failed'],
  ['Exim', 'RCPT', '550 Unrouteable address', 'bounced'],
  ['Exim', 'RCPT', '550 No Such User Here', 'bounced'],
  ['Exim', 'RCPT', '550 SMTP AUTH is required for message submission on port 587', 'queued'],
  ['Exim', 'RCPT', '550-Verification failed for <a@b.example>\n550-Unrouteable address\n550 Sender verify failed', 'queued'],
  ['Exim', 'RCPT', '550 relay not permitted', 'queued'],
  ['Exim', 'RCPT', '550 Administrative prohibition', 'queued'],
  ['Exim', 'RCPT', '550 Access denied - Invalid HELO name (See RFC2821 4.1.1.1)', 'queued'],
  ['qmail', 'RCPT', '550 sorry, no mailbox here by that name (#5.1.1)', 'bounced'],
  ['qmail', 'RCPT', "553 sorry, that domain isn't in my list of allowed rcpthosts (#5.7.1)", 'queued'],
  ['qmail', 'RCPT', '553 sorry, your envelope sender is in my badmailfrom list (#5.7.1)', 'queued'],
  ['qmail', '.', '451 qq write error or disk full (#4.3.0)', 'queued'],
  ['Exchange', 'RCPT', '550 5.1.10 RESOLVER.ADR.RecipientNotFound; Recipient not found by SMTP address lookup', 'bounced'],
  ['Exchange', 'RCPT', '550 5.4.1 Recipient address rejected: Access denied. AS(201806281)', 'bounced'],
  ['Exchange', 'RCPT', '550 5.4.1 Relay Access Denied', 'queued'],
  ['Exchange', 'RCPT', '550 5.7.54 SMTP; Unable to relay recipient in non-accepted domain', 'queued'],
  ['Exchange', 'MAIL', '530 5.7.57 Client not authenticated to send mail', 'queued'],
  ['Exchange', '.', '550 5.7.60 SMTP; Client does not have permissions to send as this sender', 'queued'],
  ['Exchange', '.', '554 5.2.252 SendAsDenied; a@b.example not allowed to send as c@b.example', 'queued'],
  ['Exchange', '.', '554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException', 'queued'],
  ['Gmail', 'RCPT', '550-5.1.1 The email account that you tried to reach does not exist.\n550 5.1.1 https://mail.example/?p=NoSuchUser', 'bounced'],
  ['Gmail', 'RCPT', '550 5.2.1 The email account that you tried to reach is disabled.', 'bounced'],
  ['Gmail', 'RCPT', '550-5.2.1 The user you are trying to contact is receiving mail at a rate that\n550 5.2.1 prevents delivery.', 'queued'],
  ['Gmail', 'RCPT', '550 5.4.5 Daily user sending limit exceeded.', 'queued'],
  ['Gmail', 'DATA', '550 5.4.5 Daily user sending quota exceeded.', 'queued'],
  ['Gmail', 'MAIL', '421 4.7.0 Try again later, closing connection.', 'queued'],
  ['any', 'MAIL', '550 5.1.1 User unknown', 'queued'],
  ['any', 'RCPT', '550', 'queued'],
  ['any', 'RCPT', '550 Your account is disabled. Contact support', 'queued'],
  ['any', 'RCPT', '550 From address does not exist', 'queued'],
  ['any', 'RCPT', '550-Requested action not taken: mailbox unavailable\n550 Reject due to SPF restrictions', 'queued'],
  ['any', '.', '550 Invalid user in From header', 'queued'],
  ['any', '.', '554 5.7.1 Outgoing mail from this account is suspended for spam', 'queued'],
];

test('only evidence about the recipient is a bounce, however a mail server words it', async () => {
  let [row] = REFUSALS;
  const smtp = await scriptedServer((line) => (line.startsWith(row[1]) ? row[2] : undefined));
  const server = await testServer({ smtp });
  const outcomes = [];
  for (row of REFUSALS) {
    const { username } = await server.register(`user${outcomes.length}`);
    await expect.poll(() => server.lastMail().attempts).toBeGreaterThan(0);
    const hasBounced = (await server.user(username)).emailbounced === 'true';
    outcomes.push([...row.slice(0, 3), hasBounced ? 'bounced' : server.lastMail().status]);
    await server.ok('removeuser', { username });
  }
  expect(outcomes).toEqual(REFUSALS);
});

async function serverThatGets(replies) {
  const smtp = await scriptedServer((line) => (line.startsWith('RCPT') ? replies.now : undefined));
  const server = await testServer({ smtp });
  await server.member('alice');
  await expect.poll(server.lastMail).toMatchObject({ attempts: 1 });
  server.tryAfter = async (time) => {
    const { attempts } = server.lastMail();
    server.clock.advance(time);
    await expect.poll(() => server.lastMail().attempts).toBeGreaterThan(attempts);
    return server.lastMail().status;
  };
  return server;
}

test('a message fails after five days of refusals, and an outage does not count', async () => {
  const refusal = '554 5.7.1 Access denied';
  const replies = { now: refusal };
  const server = await serverThatGets(replies);
  expect(await server.tryAfter(4 * DAY)).toBe('queued');
  replies.now = '421 Closing';
  expect(await server.tryAfter(HOUR)).toBe('queued');
  expect(await server.tryAfter(40 * DAY)).toBe('queued');
  replies.now = refusal;
  expect(await server.tryAfter(2 * DAY)).toBe('queued');
  expect(await server.tryAfter(DAY)).toBe('failed');
  expect(server.lastMail().last_error).toContain('refused for 5 days');
  expect((await server.user('alice')).emailbounced).toBe('false');
  const admin = await signedIn(server);
  await admin.submit('/admin/mail/retry');
  expect(await server.tryAfter(HOUR)).toBe('queued');

  await admin.submit('/admin/mail/1/discard');
  expect(server.mail()).toEqual([]);
});

test.each([
  ['clears the flag that its bounce set', false],
  ['leaves the flag that the provider set', true],
])('a delivery %s', async (_, byProvider) => {
  const replies = { now: '550 5.1.1 User unknown' };
  const server = await serverThatGets(replies);
  expect((await server.user('alice')).emailbounced).toBe('true');
  if (byProvider) await server.ok('setcapability', { username: 'alice', capability: 'mailbounced', action: 'set' });
  replies.now = undefined;
  await (await signedIn(server)).submit('/admin/mail/retry');
  await expect.poll(server.lastMail).toMatchObject({ status: 'delivered' });
  expect((await server.user('alice')).emailbounced).toBe(`${byProvider}`);
});
