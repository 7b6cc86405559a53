// Describes how to reach a server. Each protocol builds its own routes, so this folder needs to know none of them.
import type { ClientCertificate } from '../../../src-shared/contract/request.ts';

/** A server to open a socket to. */
export interface Endpoint {
  /** A name or an IP address. An IPv6 address has no brackets. */
  host: string;
  port: number;
  usesTls: boolean;
  /** How error messages name the server: the host and port as the link spells them. */
  label: string;
}

/** Which certificates a TLS connection accepts, and which it presents. */
export interface Trust {
  /** A PEM file of certificate authorities to trust besides the usual ones. */
  extraCertificatesFile: string | undefined;
  /** Certificates to accept although no authority vouches for them, each as `sha256=HEX`. */
  fingerprints: string[];
  clientCertificate: ClientCertificate | null;
}

export interface Route {
  endpoint: Endpoint;
  /** The application protocols to offer in the TLS handshake (ALPN). */
  alpnProtocols: string[];
  /** A PEM file of certificate authorities to trust besides the usual ones. */
  extraCertificatesFile: string | undefined;
  proxy: URL | undefined;
  /** The proxy forwards each request itself, so the socket ends at the proxy and no tunnel is opened. */
  isForwarded: boolean;
}

/** The server that a URL names. The caller knows what the URL's scheme implies. */
export function endpointOf(url: URL, scheme: { defaultPort: number; usesTls: boolean }): Endpoint {
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || scheme.defaultPort),
    usesTls: scheme.usesTls,
    label: url.host,
  };
}
