import { LOOPBACK, plainAddress } from './addresses.ts';
import type { Config } from './config.ts';
import { EXAMPLE_SALT } from './starter.ts';

/** Settings that work, but are seldom what the operator means. */
export function warningsAbout({ server, providers, smtp }: Config): string[] {
  const all = [...providers.values()];
  const isLocal = (host: string): boolean => host === 'localhost' || LOOPBACK.has(plainAddress(host) ?? '0.0.0.0');
  const warnings = [
    all.some(({ APIChecksumSalt }) => APIChecksumSalt === EXAMPLE_SALT) &&
      "APIChecksumSalt is the example's, which everybody knows. Replace it with a long random text.",
    ['0.0.0.0', '::'].includes(server.listen.host) &&
      !server.public_url &&
      all.some(({ MAIL_LINK_URL }) => !MAIL_LINK_URL) &&
      'Links in mail point to this machine only. Set public_url in [server] to the address that users reach.',
    smtp?.password &&
      smtp.security === 'none' &&
      !isLocal(smtp.host) &&
      'The mail password crosses the network in clear. Set security in [smtp] to "starttls" or "tls".',
  ];
  return warnings.filter((warning) => typeof warning === 'string');
}
