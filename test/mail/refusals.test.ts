import { expect, test } from 'vitest';
import { mailPauses } from '../../src/delivery/mail/pauses.ts';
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
  ['Postfix', 'RCPT', '550 5.1.0 <a@b.example>: Sender address rejected: User unknown in virtual mailbox table', 'sender waits'],
  ['Postfix', 'RCPT', '554 5.7.1 <a@b.example>: Relay access denied', 'message waits'],
  ['Postfix', 'RCPT', '554 5.7.1 <a@b.example>: Recipient address rejected: Access denied', 'message waits'],
  ['Postfix', 'RCPT', '553 5.7.1 <a@b.example>: Sender address rejected: not owned by user tdrs', 'sender waits'],
  ['Postfix', 'RCPT', '504 5.5.2 <box>: Helo command rejected: need fully-qualified hostname', 'all wait'],
  ['Postfix', 'RCPT', '450 4.2.0 <a@b.example>: Recipient address rejected: Greylisted', 'message waits'],
  ['Postfix', 'RCPT', '552 5.2.2 <a@b.example>: Recipient address rejected: Mailbox is full', 'message waits'],
  ['Postfix', '.', '552 5.3.4 Error: message file too big', 'failed'],
  ['Postfix', '.', '554 5.7.1 Spam message rejected', 'failed'],
  ['Exim', 'RCPT', '550 Unrouteable address', 'bounced'],
  ['Exim', 'RCPT', '550 No Such User Here', 'bounced'],
  ['Exim', 'RCPT', '550 SMTP AUTH is required for message submission on port 587', 'all wait'],
  ['Exim', 'RCPT', '550-Verification failed for <a@b.example>\n550-Unrouteable address\n550 Sender verify failed', 'sender waits'],
  ['Exim', 'RCPT', '550 relay not permitted', 'message waits'],
  ['Exim', 'RCPT', '550 Administrative prohibition', 'message waits'],
  ['Exim', 'RCPT', '550 Access denied - Invalid HELO name (See RFC2821 4.1.1.1)', 'all wait'],
  ['qmail', 'RCPT', '550 sorry, no mailbox here by that name (#5.1.1)', 'bounced'],
  ['qmail', 'RCPT', "553 sorry, that domain isn't in my list of allowed rcpthosts (#5.7.1)", 'message waits'],
  ['qmail', 'RCPT', '553 sorry, your envelope sender is in my badmailfrom list (#5.7.1)', 'sender waits'],
  ['qmail', '.', '451 qq write error or disk full (#4.3.0)', 'message waits'],
  ['Exchange', 'RCPT', '550 5.1.10 RESOLVER.ADR.RecipientNotFound; Recipient not found by SMTP address lookup', 'bounced'],
  ['Exchange', 'RCPT', '550 5.4.1 Recipient address rejected: Access denied. AS(201806281)', 'bounced'],
  ['Exchange', 'RCPT', '550 5.4.1 Relay Access Denied', 'message waits'],
  ['Exchange', 'RCPT', '550 5.7.54 SMTP; Unable to relay recipient in non-accepted domain', 'message waits'],
  ['Exchange', 'MAIL', '530 5.7.57 Client not authenticated to send mail', 'all wait'],
  ['Exchange', '.', '550 5.7.60 SMTP; Client does not have permissions to send as this sender', 'sender waits'],
  ['Exchange', '.', '554 5.2.252 SendAsDenied; a@b.example not allowed to send as c@b.example', 'sender waits'],
  ['Exchange', '.', '554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException', 'all wait'],
  ['Gmail', 'RCPT', '550-5.1.1 The email account that you tried to reach does not exist.\n550 5.1.1 https://mail.example/?p=NoSuchUser', 'bounced'],
  ['Gmail', 'RCPT', '550 5.2.1 The email account that you tried to reach is disabled.', 'bounced'],
  ['Gmail', 'RCPT', '550-5.2.1 The user you are trying to contact is receiving mail at a rate that\n550 5.2.1 prevents delivery.', 'message waits'],
  ['Gmail', 'RCPT', '550 5.4.5 Daily user sending limit exceeded.', 'all wait'],
  ['Gmail', 'DATA', '550 5.4.5 Daily user sending quota exceeded.', 'all wait'],
  ['Gmail', 'MAIL', '421 4.7.0 Try again later, closing connection.', 'all wait'],
  ['Postfix', 'MAIL', '450 4.7.1 Error: too much mail from 192.0.2.7', 'all wait'],
  ['Postfix', 'RCPT', '450 4.7.1 <a@b.example>: Recipient address rejected: Rate limit reached, retry later', 'all wait'],
  ['Postfix', 'RCPT', '554 5.7.1 <box[192.0.2.7]>: Client host rejected: Access denied', 'all wait'],
  ['Postfix', 'RCPT', '450 4.1.2 <a@b.example>: Recipient address rejected: Domain not found', 'message waits'],
  ['Postfix', '.', '552 5.3.4 Message size exceeds fixed limit', 'failed'],
  ['Rspamd', '.', '451 4.7.1 Ratelimit "user" exceeded', 'all wait'],
  ['Dovecot', 'RCPT', '552 5.2.2 Quota exceeded (mailbox for user is full)', 'message waits'],
  ['Exchange', '.', '554 5.2.2 mailbox full; STOREDRV.Submission.Exception:QuotaExceededException.MapiExceptionQuotaExceeded', 'all wait'],
  ['Exchange', '.', '432 4.3.2 Concurrent connections limit exceeded.', 'all wait'],
  ['Amazon', '.', '454 Throttling failure: Maximum sending rate exceeded.', 'all wait'],
  ['Exchange', 'RCPT', '550 5.7.133 RESOLVER.RST.SenderNotAuthenticatedForGroup; authentication required', 'message waits'],
  ['Exchange', 'RCPT', '550 5.7.708 Service unavailable. Access denied, traffic not accepted from this IP', 'all wait'],
  ['Amazon', '.', '554 Message rejected: Email address is not verified.', 'sender waits'],
  ['Postfix', 'RCPT', '550 5.7.1 <a@b.example>: Recipient address rejected: this list does not accept mail from this sender', 'message waits'],
  ['any', 'RCPT', '552 quota exceeded for this user', 'message waits'],
  ['any', '.', '554 5.7.1 Message rejected as spam: score exceeds limit', 'failed'],
  ['any', '.', '550 5.7.1 Account locked due to spam activity', 'all wait'],
  ['any', 'MAIL', '451 Please try again later', 'all wait'],
  ['any', 'RCPT', '452 4.5.3 Too many messages', 'all wait'],
  ['any', 'RCPT', '550 User is over quota', 'message waits'],
  ['any', 'RCPT', '550 User has exceeded outgoing email quota', 'all wait'],
  ['any', 'MAIL', '550 5.1.1 User unknown', 'sender waits'],
  ['any', 'RCPT', '550', 'message waits'],
  ['any', 'RCPT', '550 Your account is disabled. Contact support', 'all wait'],
  ['any', 'RCPT', '550 From address does not exist', 'sender waits'],
  ['any', 'RCPT', '550-Requested action not taken: mailbox unavailable\n550 Reject due to SPF restrictions', 'sender waits'],
  ['any', '.', '550 Invalid user in From header', 'sender waits'],
  ['any', '.', '554 5.7.1 Outgoing mail from this account is suspended for spam', 'all wait'],
];

test('only evidence about the recipient is a bounce, and only a refusal of us is a pause, however it is worded', async () => {
  let [row] = REFUSALS;
  const smtp = await scriptedServer((line) => (line.startsWith(row[1]) ? row[2] : undefined));
  const server = await testServer({ smtp });
  const outcomes = [];
  for (row of REFUSALS) {
    const { username } = await server.register(`user${outcomes.length}`);
    await expect.poll(() => server.lastMail().attempts).toBeGreaterThan(0);
    const hasBounced = (await server.user(username)).emailbounced === 'true';
    const [pause] = mailPauses(server.running.registry, 0);
    const waiting = pause ? (pause.sender ? 'sender waits' : 'all wait') : 'message waits';
    outcomes.push([...row.slice(0, 3), hasBounced ? 'bounced' : server.lastMail().status.replace('queued', waiting)]);
    await server.ok('removeuser', { username });
    // A delivery between them, so that they do not count as refusals in a row.
    row = ['', 'none'];
    await server.register(`good${outcomes.length}`);
    await server.flush();
  }
  expect(outcomes).toEqual(REFUSALS);
});

async function serverThatGets(replies) {
  const smtp = await scriptedServer((line) => (line.startsWith('RCPT') ? replies.now : undefined));
  const server = await testServer({ smtp, settings: { API_SEND_EMAIL: false } });
  await server.register('alice');
  await server.ok('sendpassword', { username: 'alice' });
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
