// Tells the network layer how to reach the server of an http: or https: URL.
import { isSocksProxy } from '../../network/proxy.ts';
import { endpointOf, type Endpoint, type Route } from '../../network/route.ts';

export function httpEndpoint(url: URL): Endpoint {
  const usesTls = url.protocol === 'https:';
  return endpointOf(url, { defaultPort: usesTls ? 443 : 80, usesTls });
}

/** The proxy that is handed plain HTTP requests as they are. Many proxies allow tunnels only to port 443. */
export function forwardingProxyOf({ proxy, endpoint }: Route): URL | undefined {
  return proxy && !isSocksProxy(proxy) && !endpoint.usesTls ? proxy : undefined;
}
