// Completes a certificate chain as browsers do: a certificate's Authority Information Access extension (RFC 5280,
// 4.2.2.1) says where its issuer's certificate can be downloaded.
import { X509Certificate } from 'node:crypto';

/** Downloads at most `maxBytes` from an http: URL. It rejects if that fails. */
export type FetchIssuer = (url: URL, maxBytes: number) => Promise<Buffer>;

/** Both limits are Chromium's. */
const MAX_FETCHES = 5;
const MAX_FILE_BYTES = 64 * 1024;

/** In a PKCS #7 bundle, the certificates lie this many DER elements deep. */
const BUNDLE_DEPTH = 4;
const MAX_BUNDLE_ELEMENTS = 32;
const DER_CONSTRUCTED_BIT = 0x20;
const DER_LONG_LENGTH_BIT = 0x80;

/** Splits DER into its elements, each whole and without its tag and length. It throws if a length is malformed. */
function derElements(der: Buffer): { whole: Buffer; content: Buffer }[] {
  const elements = [];
  for (let start = 0; start < der.length && elements.length < MAX_BUNDLE_ELEMENTS;) {
    const firstLengthByte = der.readUInt8(start + 1);
    const lengthBytes = firstLengthByte & DER_LONG_LENGTH_BIT ? firstLengthByte - DER_LONG_LENGTH_BIT : 0;
    const contentStart = start + 2 + lengthBytes;
    const end = contentStart + (lengthBytes ? der.readUIntBE(start + 2, lengthBytes) : firstLengthByte);
    elements.push({ whole: der.subarray(start, end), content: der.subarray(contentStart, end) });
    start = end;
  }
  return elements;
}

function certificatesInBundle(der: Buffer, depth: number): X509Certificate[] {
  const containers = derElements(der).filter(({ whole }) => whole.readUInt8(0) & DER_CONSTRUCTED_BIT);
  return containers.flatMap(({ whole, content }) =>
    depth === 0 ? parseCertificate(whole) : certificatesInBundle(content, depth - 1),
  );
}

function parseCertificate(bytes: Buffer): X509Certificate[] {
  try {
    return [new X509Certificate(bytes)];
  } catch {
    return [];
  }
}

/** Authorities publish one certificate in DER or PEM, or several in a PKCS #7 bundle. */
async function fetchCertificates(url: URL, fetchIssuer: FetchIssuer): Promise<X509Certificate[]> {
  try {
    const bytes = await fetchIssuer(url, MAX_FILE_BYTES);
    const single = parseCertificate(bytes);
    return single.length > 0 ? single : certificatesInBundle(bytes, BUNDLE_DEPTH);
  } catch {
    // The user is told about the server's certificate, not about an address that they never gave.
    return [];
  }
}

/** Only http: is followed. An https: address could need an intermediate in its turn. */
function issuerUrls({ infoAccess = '' }: X509Certificate): URL[] {
  const matches = [...infoAccess.matchAll(/^CA Issuers - URI:(http:\S+)$/gim)];
  return matches.flatMap(([, address = '']) => URL.parse(address) ?? []);
}

function hasIssued(issuer: X509Certificate, certificate: X509Certificate): boolean {
  return certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey);
}

/** A certificate that names itself as its issuer would count as a root in a TLS context. */
const isIntermediate = (certificate: X509Certificate): boolean =>
  certificate.ca && certificate.subject !== certificate.issuer && !certificate.checkIssued(certificate);

/**
 * The downloaded certificates that lead from the server's own to one of `roots`, or none if there is no such path.
 * Since a trusted root vouches for them, they add no trust. TLS still checks their dates and constraints.
 */
export async function findIntermediates(
  sentChain: X509Certificate[],
  roots: X509Certificate[],
  fetchIssuer: FetchIssuer,
): Promise<X509Certificate[]> {
  const candidates = sentChain.slice(1).filter(isIntermediate);
  const path = sentChain.slice(0, 1);
  let fetchesLeft = MAX_FETCHES;
  const issuerOf = (certificate: X509Certificate): X509Certificate | undefined =>
    candidates.find((candidate) => !path.includes(candidate) && hasIssued(candidate, certificate));

  for (const certificate of path) {
    if (roots.some((root) => hasIssued(root, certificate))) return path.slice(1);
    for (const url of issuerUrls(certificate)) {
      if (issuerOf(certificate) || fetchesLeft === 0) break;
      fetchesLeft--;
      candidates.push(...(await fetchCertificates(url, fetchIssuer)).filter(isIntermediate));
    }
    const issuer = issuerOf(certificate);
    // The loop goes on to what is added here.
    if (issuer) path.push(issuer);
  }
  return [];
}
