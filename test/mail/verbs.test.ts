import { expect, test } from 'vitest';
import { tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { standIn } from '../support/oauth2.ts';
import { testServer } from '../support/server.ts';
import { scriptedServer } from '../support/smtp.ts';

test('a refused sign-in with OAuth 2 names the step that failed, and no secret', async () => {
  const [folder, { smtpWith }] = [temporaryFolder(), await standIn()];
  writeConfig(folder, { smtp: smtpWith({ client_secret: 'mistyped' }) });
  expect((await tdrs(folder, ['mail', 'test', 'a@example.com'])).stderr).toMatch(
    /^Getting a token from 127.0.0.1:\d+ failed: HTTP 401, invalid_client: Wrong secret \*\*\*; check \[smtp.oauth2\]/,
  );
  writeConfig(folder, { smtp: smtpWith({ username: 'other@example.com' }) });
  expect((await tdrs(folder, ['check'])).stdout).toMatch(/^failure +mail +Signing in with the token .* 535 /m);
});

test('mail retry sends a failed message again, and mail discard drops one', async () => {
  let refusal = '550 5.1.1 User unknown';
  const server = await testServer({
    smtp: await scriptedServer((line) => (line.startsWith('RCPT') ? refusal : undefined)),
  });
  for (const name of ['alice', 'bob']) await server.register(name);
  const statuses = () => server.mail().map(({ status }) => status);
  await expect.poll(statuses).toEqual(['failed', 'failed']);
  expect(await tdrs(server.folder, ['mail', 'discard', '1'])).toMatchObject({ status: 0 });
  expect((await tdrs(server.folder, ['mail', 'discard', '1'])).stderr).toContain('There is no message 1');
  refusal = undefined;
  await tdrs(server.folder, ['mail', 'retry']);
  await expect.poll(statuses).toEqual(['delivered']);
});
