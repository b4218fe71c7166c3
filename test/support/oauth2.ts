import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { makeCertificates } from './certificates.ts';
import { temporaryFolder } from './folder.ts';
import { smtpSink } from './smtp.ts';

export const SECRET = 'a+secret&of~the=application';

/** A stand-in for Microsoft 365: a token service, and a mail server that takes only its newest token. */
export async function standIn({ tokenLength = 0 } = {}) {
  const state = { requests: [], commands: [], valid: undefined, lifetime: 3600 };
  const tokens = createServer(async (request, response) => {
    const form = Object.fromEntries(new URLSearchParams(await text(request)));
    state.valid = `token-${state.requests.push(form)}`.padEnd(tokenLength, 'x');
    const refusal = { error: 'invalid_client', error_description: `Wrong secret ${form.client_secret}\r\nTrace ID: 1` };
    const isRight = form.client_secret === SECRET;
    response.writeHead(isRight ? 200 : 401);
    response.end(JSON.stringify(isRight ? { access_token: state.valid, expires_in: state.lifetime } : refusal));
  });
  await new Promise((resolve) => tokens.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => tokens.close().closeAllConnections());
  const { pair, caFile } = makeCertificates(temporaryFolder());
  const onAuth = ({ username, accessToken }, _, done) =>
    done(null, accessToken === state.valid && username === 'box@example.com' ? { user: username } : { data: {} });
  const ignore = () => {};
  const debug = ({ tnx }, _, line) => tnx === 'command' && state.commands.push(line);
  const logger = { trace: ignore, debug, info: ignore, warn: ignore, error: ignore, fatal: ignore };
  const sink = await smtpSink({ ...pair, authOptional: false, authMethods: ['XOAUTH2'], onAuth, logger });
  const smtpWith = ({ username = 'box@example.com', client_secret = SECRET } = {}) => {
    const oauth2 = { token_url: `http://127.0.0.1:${tokens.address().port}/token`, client_id: 'app', client_secret };
    return { ...sink.table, security: 'starttls', ca_file: caFile, username, oauth2 };
  };
  return { state, sink, smtpWith };
}
