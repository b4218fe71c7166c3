import { X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { causeOf, codeOf, OperatorError } from '../runtime/errors.ts';
import type { Config } from './config.ts';
import { readNamedFile } from './files.ts';

export interface Certificate {
  cert: string;
  key: string;
  expiresAt: number;
}

/** The server's certificate and key, checked to work together. Undefined without TLS, and `known` if that is it. */
export function readCertificate({ server }: Config, known?: Certificate): Certificate | undefined {
  if (!server.tls_cert || !server.tls_key) return undefined;
  const pair = { cert: readNamedFile('tls_cert', server.tls_cert), key: readNamedFile('tls_key', server.tls_key) };
  if (pair.cert === known?.cert && pair.key === known.key) return known;
  try {
    if (!pair.key.includes('PRIVATE KEY')) throw new Error('tls_key holds no private key');
    createSecureContext(pair);
    return { ...pair, expiresAt: new X509Certificate(pair.cert).validToDate.getTime() };
  } catch (error) {
    const cause = codeOf(error).endsWith('KEY_VALUES_MISMATCH')
      ? 'the key is not that of the certificate'
      : causeOf(error);
    throw new OperatorError(
      `tls_cert and tls_key cannot be used: ${cause}. Both must be PEM files, and the key without a passphrase.`,
    );
  }
}
