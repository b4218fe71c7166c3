import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { makeCertificates } from '../support/certificates.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { smtpSink } from '../support/smtp.ts';

const SECRET = 'a+secret&of~the=application';

/** A stand-in for Microsoft 365: a token service, and a mail server that takes only its newest token. */
async function standIn() {
  const folder = temporaryFolder();
  const state = { requests: [], valid: undefined, lifetime: 3600 };
  const tokens = createServer(async (request, response) => {
    const form = Object.fromEntries(new URLSearchParams(await text(request)));
    state.valid = `token-${state.requests.push(form)}`;
    const refusal = { error: 'invalid_client', error_description: `Wrong secret ${form.client_secret}\r\nTrace ID: 1` };
    const isRight = form.client_secret === SECRET;
    response.writeHead(isRight ? 200 : 401);
    response.end(JSON.stringify(isRight ? { access_token: state.valid, expires_in: state.lifetime } : refusal));
  });
  await new Promise((resolve) => tokens.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => tokens.close().closeAllConnections());
  const { pair, caFile } = makeCertificates(folder);
  const onAuth = ({ username, accessToken }, _, done) =>
    done(null, accessToken === state.valid && username === 'box@example.com' ? { user: username } : { data: {} });
  const sink = await smtpSink({ ...pair, authOptional: false, authMethods: ['XOAUTH2'], onAuth });
  const configure = ({ username = 'box@example.com', client_secret = SECRET } = {}) => {
    const oauth2 = { token_url: `http://127.0.0.1:${tokens.address().port}/token`, client_id: 'app', client_secret };
    writeConfig(folder, { smtp: { ...sink.table, security: 'starttls', ca_file: caFile, username, oauth2 } });
  };
  configure();
  return { folder, state, sink, configure };
}

test('one token serves many messages, and one that is revoked or old is replaced', async () => {
  const { folder, state, sink } = await standIn();
  const server = await serve(folder);
  const send = async (name) => {
    await server.register(name);
    expect(await sink.next()).toMatchObject({ user: 'box@example.com', secure: true });
    return state.requests.length;
  };
  expect([await send('a'), await send('b')]).toEqual([1, 1]);
  expect(state.requests[0]).toEqual({
    grant_type: 'client_credentials',
    client_id: 'app',
    client_secret: SECRET,
    scope: 'https://outlook.office365.com/.default',
  });
  Object.assign(state, { valid: 'revoked', lifetime: 0.001 });
  expect([await send('c'), await send('d')]).toEqual([2, 3]);
  expect(server.output.stderr).not.toMatch(/token-\d|Delivery failed/);
});

test('a refusal names the step that failed, and no secret', async () => {
  const { folder, configure } = await standIn();
  configure({ client_secret: 'mistyped' });
  expect((await tdrs(folder, ['mail', 'test', 'a@example.com'])).stderr).toMatch(
    /^Getting a token from 127.0.0.1:\d+ failed: HTTP 401, invalid_client: Wrong secret \*\*\*; check \[smtp.oauth2\]/,
  );
  configure({ username: 'other@example.com' });
  expect((await tdrs(folder, ['check'])).stdout).toMatch(/^failure +mail +Signing in with the token .* 535 /m);
});
