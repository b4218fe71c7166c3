import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs } from './needs.ts';

/** A private authority, and a certificate from it for the given names. With `hasIssuer`, another stands between them. */
export function makeCertificates(folder, names = 'DNS:localhost,IP:127.0.0.1', { hasIssuer = false } = {}) {
  needs('OpenSSL 3', "openssl req -help 2>&1 | grep -q -e '-CAkey'");
  const request = 'req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256';
  const openssl = (options) =>
    execFileSync('openssl', `${request} ${options}`.split(' '), { cwd: folder, stdio: 'pipe' });
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const signer = hasIssuer ? 'issuer' : 'ca';
  openssl('-subj /CN=authority -keyout ca-key.pem -out ca.pem');
  if (hasIssuer) openssl('-subj /CN=issuer -keyout issuer-key.pem -out issuer.pem -CA ca.pem -CAkey ca-key.pem');
  openssl(
    `-subj /CN=server -keyout key.pem -out cert.pem -CA ${signer}.pem -CAkey ${signer}-key.pem -addext subjectAltName=${names}`,
  );
  if (hasIssuer) appendFileSync(join(folder, 'cert.pem'), read('issuer.pem'));
  const pair = { key: read('key.pem'), cert: read('cert.pem') };
  return { caFile: join(folder, 'ca.pem'), ca: read('ca.pem'), issuer: read(`${signer}.pem`), pair };
}
