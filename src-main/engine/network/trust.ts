// Builds TLS contexts: the authorities to trust (Node's, the user's and the system's) and the client's own certificate.
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import tls from 'node:tls';
import { DownloadError, systemCode } from '../../../src-shared/contract/download-error.ts';
import type { ClientCertificate } from '../../../src-shared/contract/request.ts';
import { BoundedMap } from './bounded-map.ts';
import type { Trust } from './route.ts';

/** What to verify a server's certificate with, besides the route's own Trust. */
export interface Authorities {
  /** The system's authorities take tens of milliseconds to read, so they are left out until they are needed. */
  includesSystem: boolean;
  /** In PEM. They complete a chain that the server sends only a part of. */
  intermediates: string[];
}

const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** Contexts are cached, because building one parses every certificate. */
const contexts = new BoundedMap<string, tls.SecureContext>(32);

function extraCertificates(file: string | undefined): string[] {
  try {
    return file ? [readFileSync(file, 'utf8')] : [];
  } catch {
    // Node too ignores an unreadable NODE_EXTRA_CA_CERTS. The user then sees a certificate error.
    return [];
  }
}

function rootsInPem(extraFile: string | undefined, includesSystem: boolean): string[] {
  const system = includesSystem && 'getCACertificates' in tls ? tls.getCACertificates('system') : [];
  return [...new Set([...tls.rootCertificates, ...system]), ...extraCertificates(extraFile)];
}

/** Every trusted root. One that cannot be parsed is left out. */
export function trustedRoots({ extraCertificatesFile }: Trust): X509Certificate[] {
  const pems = rootsInPem(extraCertificatesFile, true).join('\n').match(PEM_CERTIFICATE) ?? [];
  return pems.flatMap((pem) => {
    try {
      return [new X509Certificate(pem)];
    } catch {
      return [];
    }
  });
}

async function readPem(file: string): Promise<string> {
  try {
    return await readFile(file, 'utf8');
  } catch (error) {
    throw new DownloadError('client-certificate', `${file} cannot be read (${systemCode(error)})`);
  }
}

/** The files are read for each connection, so that a renewed certificate is used at once. */
async function readIdentity(files: ClientCertificate): Promise<{ cert: string; key: string }> {
  const { certificateFile, keyFile = certificateFile } = files;
  const [cert, key] = await Promise.all([readPem(certificateFile), readPem(keyFile)]);
  if (!cert.includes('CERTIFICATE-----')) {
    throw new DownloadError('client-certificate', `${certificateFile} holds no certificate in PEM format`);
  }
  if (!key.includes('PRIVATE KEY-----')) {
    throw new DownloadError('client-certificate', `${keyFile} holds no private key in PEM format`);
  }
  if (/BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(key)) {
    throw new DownloadError('client-certificate', `the key in ${keyFile} is encrypted, so decrypt it first`);
  }
  return { cert, key };
}

export async function secureContextFor(trust: Trust, authorities: Authorities): Promise<tls.SecureContext> {
  const { extraCertificatesFile, clientCertificate } = trust;
  const identity = clientCertificate && (await readIdentity(clientCertificate));
  const key = JSON.stringify([extraCertificatesFile, authorities, identity]);
  const cached = contexts.get(key);
  if (cached) return cached;

  const ca = [...rootsInPem(extraCertificatesFile, authorities.includesSystem), ...authorities.intermediates];
  try {
    const context = tls.createSecureContext({ ca, ...identity });
    contexts.set(key, context);
    return context;
  } catch (error) {
    if (!clientCertificate) throw error;
    const problem = `${clientCertificate.certificateFile} is damaged, or the key is not its own`;
    throw new DownloadError('client-certificate', problem);
  }
}
