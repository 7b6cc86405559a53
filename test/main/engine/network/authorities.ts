import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';

export const AUTHORITY = ['basicConstraints=critical,CA:TRUE'];
export const ON_LOOPBACK = ['basicConstraints=CA:FALSE', 'subjectAltName=IP:127.0.0.1'];

export const issuerAt = (url) => `authorityInfoAccess=caIssuers;URI:${url}`;

/** Makes a certificate in `folder`, signed by `issuer` or else by itself. Needs openssl. */
export function issue(folder, name, issuer, extensions) {
  const [keyFile, certFile] = ['key', 'pem'].map((type) => path.join(folder, `${name}.${type}`));
  const args = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc'.split(' ');
  args.push('-subj', `/CN=${name}`, '-keyout', keyFile, '-out', certFile);
  if (issuer) args.push('-CA', issuer.certFile, '-CAkey', issuer.keyFile);
  execFileSync('openssl', [...args, ...extensions.flatMap((each) => ['-addext', each])], { stdio: 'ignore' });
  const [key, cert] = [keyFile, certFile].map((file) => readFileSync(file, 'utf8'));
  const { raw, fingerprint256 } = new X509Certificate(cert);
  const fingerprint = `sha256=${fingerprint256.replaceAll(':', '').toLowerCase()}`;
  return { keyFile, certFile, key, cert, der: raw, fingerprint };
}

/** The certificates as a PKCS #7 bundle in DER. */
export function bundleOf(...certificates) {
  const files = certificates.flatMap(({ certFile }) => ['-certfile', certFile]);
  return execFileSync('openssl', ['crl2pkcs7', '-nocrl', '-outform', 'DER', ...files]);
}
