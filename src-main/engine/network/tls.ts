// The TLS handshake, and the decision whether to accept the server's certificate.
import { X509Certificate } from 'node:crypto';
import net, { type OnReadOpts, type Socket } from 'node:net';
import tls, { type DetailedPeerCertificate, type TLSSocket } from 'node:tls';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { BoundedMap } from './bounded-map.ts';
import { CertificateError, fingerprintOf } from './certificate-error.ts';
import { findIntermediates, type FetchIssuer } from './intermediates.ts';
import type { Endpoint, Trust } from './route.ts';
import { whenConnected } from './tcp.ts';
import { secureContextFor, trustedRoots, type Authorities } from './trust.ts';

export interface TlsOptions {
  /** The application protocols to offer in the handshake (ALPN). */
  alpnProtocols?: string[] | undefined;
  /** The session of a socket that was verified before, to be resumed. */
  session?: Buffer | undefined;
  /** Without it, a chain that lacks an intermediate certificate is refused. */
  fetchIssuer?: FetchIssuer | undefined;
}

/** A socket to start TLS on, or else the options for a new one. */
export type Transport = { socket: Socket } | { onread?: OnReadOpts; autoSelectFamilyAttemptTimeout: number };

interface Handshake extends TlsOptions {
  endpoint: Endpoint;
  trust: Trust;
  signal: AbortSignal;
}

const MAX_CHAIN_LENGTH = 10;

/** Set once a certificate has failed to verify without the system's authorities. */
let needsSystemAuthorities = false;

/** Kept for each server separately, so that what one server points to cannot affect another's chain. */
const intermediatesByServer = new BoundedMap<string, string[]>(100);
/** The searches in progress. A download's connections all fail at about the same time, and share one. */
const searches = new Map<string, Promise<string[]>>();

const serverKey = ({ endpoint, trust }: Handshake): string =>
  JSON.stringify([endpoint.host, endpoint.port, trust.extraCertificatesFile]);

function chainOf(socket: TLSSocket): X509Certificate[] {
  const chain = new Set<DetailedPeerCertificate>();
  // A root is its own issuer, and the last certificate of an incomplete chain has none.
  let next: DetailedPeerCertificate | undefined = socket.getPeerCertificate(true);
  while (next?.raw && !chain.has(next) && chain.size < MAX_CHAIN_LENGTH) {
    chain.add(next);
    next = next.issuerCertificate;
  }
  return [...chain].map(({ raw }) => new X509Certificate(raw));
}

/** Why the server at the other end cannot be trusted, or undefined if it can. */
function refusalOf(socket: TLSSocket, { endpoint, trust, session }: Handshake): DownloadError | undefined {
  // A resumed session presents no certificate. Only the server that was verified before can resume it.
  if (socket.authorized || (session && socket.isSessionReused())) return undefined;
  const [leaf, ...issuers] = chainOf(socket);
  if (!leaf) return new DownloadError('bad-certificate', `${endpoint.label} presented no certificate`);
  if (trust.fingerprints.includes(fingerprintOf(leaf))) return undefined;
  return new CertificateError(String(socket.authorizationError), [leaf, ...issuers], endpoint.label);
}

async function shakeHands(
  handshake: Handshake,
  authorities: Authorities,
  openTransport: () => Promise<Transport>,
): Promise<TLSSocket> {
  const { endpoint, trust, alpnProtocols, session, signal } = handshake;
  const secureContext = await secureContextFor(trust, authorities);
  const socket = tls.connect({
    ...(await openTransport()),
    host: endpoint.host,
    port: endpoint.port,
    servername: net.isIP(endpoint.host) ? undefined : endpoint.host,
    secureContext,
    session,
    ALPNProtocols: alpnProtocols,
    // Node still verifies the chain and the name. Its verdict is enforced below, before anything is written, because
    // a refusal by Node would discard the certificate whose fingerprint the user may have chosen to trust.
    rejectUnauthorized: false,
  });
  await whenConnected(socket.setNoDelay(), 'secureConnect', signal);
  const refusal = refusalOf(socket, handshake);
  if (!refusal) return socket;
  socket.destroy();
  throw refusal;
}

async function searchIntermediates(handshake: Handshake, { chain }: CertificateError): Promise<string[]> {
  const { trust, fetchIssuer } = handshake;
  if (!fetchIssuer) return [];
  const key = serverKey(handshake);
  const search =
    searches.get(key) ??
    findIntermediates(chain, trustedRoots(trust), fetchIssuer)
      .then((found) => found.map(String))
      .finally(() => searches.delete(key));
  searches.set(key, search);
  const found = await search;
  intermediatesByServer.set(key, found);
  return found;
}

const hasUnknownIssuer = (error: unknown): error is CertificateError =>
  error instanceof CertificateError && error.hasUnknownIssuer;

/**
 * Opens a verified TLS socket. If the certificate's issuer is unknown, it connects again with the system's authorities,
 * and then again with any intermediate certificates that the server left out.
 */
export async function connectTls(
  handshake: Handshake,
  openTransport: () => Promise<Transport>,
): Promise<TLSSocket> {
  const authorities: Authorities = {
    includesSystem: needsSystemAuthorities,
    intermediates: intermediatesByServer.get(serverKey(handshake)) ?? [],
  };
  let hasSearched = false;
  for (;;) {
    try {
      return await shakeHands(handshake, authorities, openTransport);
    } catch (error) {
      if (!hasUnknownIssuer(error) || hasSearched) throw error;
      if (authorities.includesSystem) {
        hasSearched = true;
        authorities.intermediates = await searchIntermediates(handshake, error);
        if (authorities.intermediates.length === 0) throw error;
      }
      needsSystemAuthorities = true;
      authorities.includesSystem = true;
      handshake.signal.throwIfAborted();
    }
  }
}

/** Starts TLS on a socket that is in use already. There is only one attempt, so it has the system's authorities. */
export function startTls(handshake: Handshake, socket: Socket): Promise<TLSSocket> {
  return shakeHands(handshake, { includesSystem: true, intermediates: [] }, async () => ({ socket }));
}
