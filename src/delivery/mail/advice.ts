// Which setting to change after a failed delivery.
import type { Smtp } from '../../config/config.ts';
import { causeOf, codeOf, isUnknownAuthority, lacksIssuer } from '../../runtime/errors.ts';

/** It follows the cause. `issuer` has signed the last certificate that the mail server sent. */
export function adviceOn(error: unknown, { ca, security, username }: Smtp, issuer?: string): string {
  const named = issuer ? ` "${issuer}"` : '';
  if (lacksIssuer(error)) {
    const advice = ca ? 'add it to ca_file in [smtp], beside the root' : 'put it and its root into ca_file in [smtp]';
    return `; the mail server does not send the certificate of its issuing CA${named}: ${advice}`;
  }
  if (isUnknownAuthority(error)) {
    return ca
      ? `; ca_file in [smtp] must hold the root authority${named} of its certificate, not only the one that issued it`
      : `; name its root authority${named} with ca_file in [smtp]`;
  }
  if (codeOf(error) === 'ERR_TLS_CERT_ALTNAME_INVALID') return '; set host in [smtp] to a name on the certificate';
  if (codeOf(error).startsWith('ERR_SSL_') && security === 'tls')
    return '; set security in [smtp] to "starttls", or port to 465';
  const reply = causeOf(error);
  if (!/^[45]\d\d/.test(reply)) return '';
  if (/\bstarttls\b/i.test(reply) && security === 'none') return '; set security in [smtp] to "starttls"';
  if (/\b(helo|ehlo)\b/i.test(reply)) return '; check helo_name in [smtp]';
  return !username && /\bauth/i.test(reply) ? '; set username and password in [smtp]' : '';
}
