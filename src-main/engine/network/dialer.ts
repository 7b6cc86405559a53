// Opens one download's sockets, with its proxy and the certificates that it trusts.
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { ClientCertificate, Environment } from '../../../src-shared/contract/request.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { connect, RouteDownError } from './connect.ts';
import { asNetworkError } from './network-errors.ts';
import { markProxyDown, proxiesFor, type ProxyRules } from './proxy-choice.ts';
import type { Endpoint, Route, Trust } from './route.ts';
import { untilAborted } from './until-aborted.ts';

/** The part of a download's `Access` that says how to reach servers. */
interface NetworkAccess {
  readonly proxy: string | null;
  environment: Environment;
  trust: string[];
  clientCertificate: ClientCertificate | null;
  hostSettings(url: URL): { trust: string | null };
}

interface DialOptions {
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
  readonly #systemProxy: ProxyRules['system'];

  constructor(access: NetworkAccess, systemProxy: ProxyRules['system']) {
    this.#access = access;
    this.#systemProxy = systemProxy;
  }

  /** Opens a socket, tunnelled if there is a proxy. It is a TLSSocket if the endpoint `usesTls`. */
  connect({ link, endpoint, connectMs, session }: DialOptions): Task<Socket> {
    return Task.from((signal) =>
      this.tryRoutes(link, endpoint, (route) => untilAborted(connect(route, { connectMs, session }), signal)),
    );
  }

  /** Starts TLS on a socket that is connected to `endpoint`, as after FTP's AUTH TLS. */
  startTls(socket: Socket, { link, endpoint, connectMs, session }: DialOptions): Task<TLSSocket> {
    return Task.from(async (signal) => {
      const { startTls } = await import('./tls.ts');
      return startTls({ endpoint, trust: this.#trustFor(link), session, signal }, socket);
    })
      .timeout(connectMs)
      .mapError((error) => asNetworkError(error, endpoint.label, 'connecting'));
  }

  /** Whether sockets to `endpoint` go through a proxy, so that their remote address is not the server's. */
  async usesProxy(link: URL, endpoint: Endpoint): Promise<boolean> {
    const [first] = await this.#proxiesFor(link, endpoint);
    return first !== undefined;
  }

  /** Calls `use` with each route to the server in turn, for as long as it fails because that route is down. */
  async tryRoutes<T>(link: URL, endpoint: Endpoint, use: (route: Route) => Promise<T>): Promise<T> {
    const trust = this.#trustFor(link);
    let firstError: RouteDownError | undefined;
    for (const proxy of await this.#proxiesFor(link, endpoint)) {
      try {
        return await use({ endpoint, trust, proxy });
      } catch (error) {
        if (!(error instanceof RouteDownError)) throw error;
        if (proxy) markProxyDown(proxy);
        firstError ??= error;
      }
    }
    throw firstError;
  }

  #proxiesFor(link: URL, endpoint: Endpoint): Promise<(URL | undefined)[]> {
    const { proxy: chosen, environment } = this.#access;
    return proxiesFor(link, endpoint, { chosen, environment, system: this.#systemProxy });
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
