import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';

/** Makes a self-signed certificate for loopback, and for `otherAddress`, in `folder`. Needs openssl. */
export function makeCertificate(folder: string, otherAddress?: string) {
  const keyFile = path.join(folder, 'key.pem');
  const certFile = path.join(folder, 'cert.pem');
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=winch-test';
  const names = `subjectAltName=IP:127.0.0.1,DNS:localhost${otherAddress ? `,IP:${otherAddress}` : ''}`;
  execFileSync('openssl', [...request.split(' '), '-addext', names, '-keyout', keyFile, '-out', certFile], {
    stdio: 'ignore',
  });
  return { keyFile, certFile, key: readFileSync(keyFile, 'utf8'), cert: readFileSync(certFile, 'utf8') };
}
