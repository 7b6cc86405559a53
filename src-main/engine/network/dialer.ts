// Opens one download's sockets, with its proxy and the certificates that it trusts.
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { ClientCertificate, Environment } from '../../../src-shared/contract/request.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import { connectSocket, upgradeToTls } from './connect.ts';
import { proxyFor } from './proxy-choice.ts';
import type { Endpoint, Route, Trust } from './route.ts';

/** The part of a download's `Access` that says how to reach servers. */
export interface NetworkAccess {
  readonly proxy: string | null;
  environment: Environment;
  trust: string[];
  clientCertificate: ClientCertificate | null;
  hostSettings(url: URL): { trust: string | null };
}

export interface DialOptions {
  /** The link that the socket serves. It selects the proxy and the host's saved settings. */
  link: URL;
  endpoint: Endpoint;
  /** Limits the whole of it: name lookup, proxy and TLS handshake. */
  connectMs: number;
  /** The TLS session of a socket that was verified before, to be resumed. FTPS data connections need it. */
  session?: Buffer | undefined;
}

/**
 * Its tasks reject with a DownloadError. Cancelling one closes the socket. Once it has resolved, the caller owns the
 * socket, and must listen for its errors and destroy it.
 */
export class Dialer {
  readonly #access: NetworkAccess;
  readonly #systemProxy: ((url: string) => Promise<string | null>) | undefined;

  constructor(access: NetworkAccess, systemProxy: ((url: string) => Promise<string | null>) | undefined) {
    this.#access = access;
    this.#systemProxy = systemProxy;
  }

  /** Opens a socket to any host and port, tunnelled if there is a proxy. It is a TLSSocket if the endpoint `usesTls`. */
  connect({ link, endpoint, connectMs, session }: DialOptions): Task<Socket> {
    return connectSocket(this.routeTo(link, endpoint), endpoint, connectMs, session);
  }

  /** Starts TLS on a socket that is connected to `endpoint`, as after FTP's AUTH TLS. */
  startTls(socket: Socket, { link, endpoint, connectMs, session }: DialOptions): Task<TLSSocket> {
    return upgradeToTls(socket, endpoint, this.#trustFor(link), connectMs, session);
  }

  /** Whether sockets to `endpoint` go through a proxy, so that their remote address is not the server's. */
  async usesProxy(link: URL, endpoint: Endpoint): Promise<boolean> {
    return (await this.routeTo(link, endpoint)).proxy !== undefined;
  }

  async routeTo(link: URL, endpoint: Endpoint): Promise<Route> {
    const { proxy: chosen, environment } = this.#access;
    const proxy = await proxyFor(link, endpoint, { chosen, environment, system: this.#systemProxy });
    const { extraCertificatesFile } = this.#trustFor(link);
    return { endpoint, alpnProtocols: [], extraCertificatesFile, proxy, isForwarded: false };
  }

  #trustFor(link: URL): Trust {
    const { environment, trust, clientCertificate } = this.#access;
    const saved = this.#access.hostSettings(link).trust;
    return {
      extraCertificatesFile: environment.extraCertificatesFile,
      fingerprints: saved ? [...trust, saved] : trust,
      clientCertificate,
    };
  }
}
