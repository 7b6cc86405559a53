// Tells the network layer how to reach the server of an http: or https: URL.
import { proxyFor, type ProxyRules } from '../../network/proxy-choice.ts';
import { isSocksProxy } from '../../network/proxy.ts';
import { endpointOf, type Endpoint, type Route } from '../../network/route.ts';

export function httpEndpoint(url: URL): Endpoint {
  const usesTls = url.protocol === 'https:';
  return endpointOf(url, { defaultPort: usesTls ? 443 : 80, usesTls });
}

export async function routeTo(url: URL, rules: ProxyRules): Promise<Route> {
  const endpoint = httpEndpoint(url);
  const proxy = await proxyFor(url, endpoint, rules);
  return {
    endpoint,
    alpnProtocols: ['http/1.1'],
    extraCertificatesFile: rules.environment.extraCertificatesFile,
    proxy,
    // An HTTP proxy is handed plain HTTP requests as they are, since many proxies allow tunnels only to port 443.
    isForwarded: proxy !== undefined && !isSocksProxy(proxy) && !endpoint.usesTls,
  };
}
