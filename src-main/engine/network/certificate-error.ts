import type { X509Certificate } from 'node:crypto';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';

/** OpenSSL's verification errors for a chain that leads to no trusted root. More authorities might complete it. */
const UNKNOWN_ISSUER = /^UNABLE_TO_(GET_ISSUER_CERT|VERIFY_LEAF_SIGNATURE)|SELF_SIGNED/;

const MAX_QUOTED_NAMES = 3;

/** The form in which users see a certificate's fingerprint, and give it back to trust the certificate. */
export function fingerprintOf(certificate: X509Certificate): string {
  return `sha256=${certificate.fingerprint256.replaceAll(':', '').toLowerCase()}`;
}

function namesIn({ subjectAltName = '', subject = '' }: X509Certificate): string {
  const alternatives = [...subjectAltName.matchAll(/(?:DNS|IP Address):([\w.*:-]{1,253})/g)];
  const names = alternatives.length > 0 ? alternatives : [...subject.matchAll(/^CN=([\w .*-]{1,64})/gm)];
  const quoted = names.slice(0, MAX_QUOTED_NAMES).map(([, name]) => name);
  return quoted.join(', ') || 'another server';
}

/** Completes a sentence that starts with "the certificate of HOST". */
function describe(reason: string, certificate: X509Certificate): string {
  const { validFrom, validTo } = certificate;
  if (reason === 'DEPTH_ZERO_SELF_SIGNED_CERT') return 'is signed only by itself';
  if (UNKNOWN_ISSUER.test(reason)) return 'comes from an authority that this computer does not know';
  if (reason === 'ERR_TLS_CERT_ALTNAME_INVALID') return `is for ${namesIn(certificate)}`;
  if (reason === 'CERT_HAS_EXPIRED') {
    const hasItselfExpired = Date.parse(validTo) < Date.now();
    return hasItselfExpired ? `expired on ${validTo}` : 'depends on a certificate that has expired';
  }
  if (reason === 'CERT_NOT_YET_VALID') {
    return `is not valid yet (it starts on ${validFrom}), so this computer's clock may be wrong`;
  }
  if (reason === 'CERT_REVOKED') return 'has been revoked';
  if (reason === 'INVALID_PURPOSE') return 'is not meant for a server';
  if (reason.includes('SIGNATURE')) return 'has a signature that does not match';
  return 'was not issued by the rules that authorities must follow';
}

/** A certificate that failed verification. The detail ends with its fingerprint, as `fingerprintIn` expects. */
export class CertificateError extends DownloadError {
  /** The server's own certificate, then those of its issuers that it sent. */
  readonly chain: X509Certificate[];
  readonly hasUnknownIssuer: boolean;

  /** `reason` is the code that Node gives as `authorizationError`. */
  constructor(reason: string, chain: [X509Certificate, ...X509Certificate[]], host: string) {
    const [leaf] = chain;
    super(
      'bad-certificate',
      `the certificate of ${host} ${describe(reason, leaf)}; its fingerprint is ${fingerprintOf(leaf)}`,
    );
    this.chain = chain;
    this.hasUnknownIssuer = UNKNOWN_ISSUER.test(reason);
  }
}
