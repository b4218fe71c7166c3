import { expect, test } from 'vitest';
import { scriptedServer } from '../support/smtp.ts';
import { shopServer } from '../support/world.ts';
import { alice, bob, members } from './observe.ts';

test("emailbounced follows the mail to a user's own address, but a delivery never clears the provider's mark", async () => {
  let refusesAll = true;
  const smtp = await scriptedServer((line) =>
    refusesAll && line.startsWith('RCPT') ? '550 5.1.1 no such user' : undefined,
  );
  const server = await shopServer({ smtp, settings: { EMAIL_SENDER_EMAIL: 'tdrs@example.com' } });
  await members(server, 'alice', 'bob');
  const mark = (user) => server.ok('setcapability', { ...user, action: 'set', capability: 'mailbounced' });
  const bouncedAfter = async (command, tags) => {
    await server.ok(command, tags);
    await expect.poll(() => server.lastMail().status).not.toBe('queued');
    return [(await server.user('alice')).emailbounced, (await server.user('bob')).emailbounced].join();
  };

  expect(await bouncedAfter('changeemail', { ...alice, newemail: 'typo@example.org' })).toBe('false,false');
  expect(await bouncedAfter('sendtemplatemail', { template: 'support-notification', recipient: 'x@example.org' })).toBe(
    'false,false',
  );
  await mark(bob);
  expect(await bouncedAfter('sendpassword', alice)).toBe('true,true');
  expect(await bouncedAfter('sendpassword', bob)).toBe('true,true');
  await mark(bob);
  await server.ok('setcapability', { ...alice, action: 'set', capability: 'newsletter' });
  refusesAll = false;
  expect(await bouncedAfter('sendpassword', bob)).toBe('true,true');
  expect(await bouncedAfter('sendpassword', alice)).toBe('false,true');

  refusesAll = true;
  expect(await bouncedAfter('sendpassword', alice)).toBe('true,true');
  await mark(alice);
  refusesAll = false;
  expect(await bouncedAfter('sendpassword', alice)).toBe('true,true');
});
