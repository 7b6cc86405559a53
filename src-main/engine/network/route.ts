// Describes how to reach a server. Each protocol names its own endpoints, so this folder needs to know none of them.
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
  trust: Trust;
  proxy: URL | undefined;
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

/** A connection to a server is reused only for a route with the same key: the same proxy and the same trust. */
export function routeKey({ endpoint, proxy, trust }: Route): string {
  return JSON.stringify([proxy?.href, endpoint.usesTls && trust]);
}
