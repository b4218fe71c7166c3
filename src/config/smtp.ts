import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { OperatorError } from '../runtime/errors.ts';
import type { OAuth2, Smtp } from './config.ts';
import { readNamedFile, readSecret, resolvePath } from './files.ts';
import * as schema from './schema.ts';
import { asTable, readTable } from './tables.ts';

export function readSmtp(folder: string, written: unknown, publicUrl: string | undefined): Smtp {
  const { oauth2: writtenOAuth2, ...keys } = asTable('[smtp]', written);
  const smtp = readTable('[smtp]', schema.smtp, keys);
  const password = readSecret(folder, '[smtp]', smtp, 'password');
  const oauth2 = writtenOAuth2 === undefined ? undefined : readOAuth2(folder, writtenOAuth2);
  if (oauth2 && (password || !smtp.username))
    throw new OperatorError(
      'With [smtp.oauth2], set username in [smtp] to the mailbox that sends, and remove its password.',
    );
  if (!oauth2 && !smtp.username !== !password)
    throw new OperatorError('username and password (or password_file) in [smtp] go together. Set both, or neither.');
  const ca = smtp.ca_file && readNamedFile('ca_file', resolvePath(folder, smtp.ca_file));
  if (ca !== undefined && !ca.includes('-----BEGIN CERTIFICATE-----')) {
    throw new OperatorError(
      'ca_file in [smtp] must hold a certificate in PEM form, which begins -----BEGIN CERTIFICATE-----.',
    );
  }
  const port = smtp.port ?? (smtp.security === 'tls' ? 465 : 587);
  return { ...smtp, port, password, ca, oauth2, helo_name: heloName(smtp.helo_name, publicUrl) };
}

function readOAuth2(folder: string, written: unknown): OAuth2 {
  const oauth2 = readTable('[smtp.oauth2]', schema.oauth2, written);
  const client_secret = readSecret(folder, '[smtp.oauth2]', oauth2, 'client_secret');
  if (!client_secret) throw new OperatorError('[smtp.oauth2] needs client_secret or client_secret_file.');
  return { ...oauth2, client_secret };
}

/** RFC 5321 asks for a full name, or else an address in brackets. */
function heloName(written: string | undefined, publicUrl = 'http://127.0.0.1'): string {
  const fullNames = [hostname(), new URL(publicUrl).hostname].filter((name) => /[.:]/.test(name));
  const name = (written ?? fullNames[0] ?? '127.0.0.1').replace(/^\[|\]$/g, '');
  return { 4: `[${name}]`, 6: `[IPv6:${name}]` }[isIP(name)] ?? name;
}
