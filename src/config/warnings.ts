import { maskedUrl, present } from '../text/words.ts';
import { isLocal } from './addresses.ts';
import { type Config, publicUrl } from './config.ts';
import { unstaged } from './staging.ts';
import { EXAMPLE_SALT } from './starter.ts';

/** The Standard Webhooks specification asks for at least this much. */
const SHORTEST_WEBHOOK_KEY = 24;

/** Settings that work, but are seldom what the operator means. */
export function warningsAbout(inForce: Config): string[] {
  const config = unstaged(inForce);
  const { server, providers, smtp, webhooks } = config;
  const all = [...providers.values()];
  const isReachedFromOutside = !server.public_url && ['0.0.0.0', '::'].includes(server.listen.host);
  const tokenUrl = smtp?.oauth2 && new URL(smtp.oauth2.token_url);
  return present(
    ...config.slips,
    all.some(({ APIChecksumSalt }) => APIChecksumSalt === EXAMPLE_SALT) &&
      "APIChecksumSalt is the example's, which everybody knows. Replace it with a long random text.",
    (smtp || isReachedFromOutside) &&
      isLocal(URL.parse(publicUrl(config))?.hostname ?? '') &&
      all.some(({ MAIL_LINK_URL }) => !MAIL_LINK_URL) &&
      'Links in mail point to this machine only. Set public_url in [server] to the address that users reach.',
    smtp?.username &&
      smtp.security === 'none' &&
      !isLocal(smtp.host) &&
      'The mail password crosses the network unencrypted. Set security in [smtp] to "starttls" or "tls".',
    tokenUrl?.protocol === 'http:' &&
      !isLocal(tokenUrl.hostname) &&
      'The client secret crosses the network unencrypted. Use https in token_url of [smtp.oauth2].',
    smtp &&
      (!smtp.helo_name.includes('.') || smtp.helo_name.startsWith('[')) &&
      `tdrs greets the mail server as ${smtp.helo_name}, which some refuse. Set helo_name in [smtp] to a full host name.`,
    /[/\\]~($|[/\\])/.test(server.data_dir) &&
      `The data is in a folder named ~ (${server.data_dir}), not in the home folder. Write that path in data_dir, or stop the server and move it.`,
    unreachedAlerts(config),
    ...webhooks.map(
      ({ url, secret }) =>
        !isGoodWebhookSecret(secret) &&
        `The secret of the webhook ${maskedUrl(url)} is too short or not whole Base64, so the receiver's library may refuse it. Keep its prefix, and make the rest with "openssl rand -base64 32".`,
    ),
  );
}

export function unreachedAlerts({ alerts, smtp }: Config): string | false {
  return alerts.to.length > 0 && !smtp && 'to in [alerts] reaches nobody, because there is no [smtp] table.';
}

function isGoodWebhookSecret(secret: string): boolean {
  const key = secret.replace(/^whsec_/, '');
  return key.length % 4 === 0 && Buffer.from(key, 'base64').length >= SHORTEST_WEBHOOK_KEY;
}
