import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs } from './needs.ts';

/** A private authority, and a certificate from it for the given names. */
export function makeCertificates(folder, names = 'DNS:localhost,IP:127.0.0.1') {
  needs('OpenSSL 3', "openssl req -help 2>&1 | grep -q -e '-CAkey'");
  const request = 'req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256';
  const openssl = (options) =>
    execFileSync('openssl', `${request} ${options}`.split(' '), { cwd: folder, stdio: 'pipe' });
  openssl('-subj /CN=authority -keyout ca-key.pem -out ca.pem');
  openssl(
    `-subj /CN=server -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca-key.pem -addext subjectAltName=${names}`,
  );
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  return { caFile: join(folder, 'ca.pem'), ca: read('ca.pem'), pair: { key: read('key.pem'), cert: read('cert.pem') } };
}
