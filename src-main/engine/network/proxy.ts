// What a proxy's URL says: its kind (HTTP, HTTPS or SOCKS5), its address and its login.
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { endpointOf, type Endpoint } from './route.ts';

/** Throws for a proxy that cannot be understood, which must never be a reason to connect directly. */
export function parseProxy(text: string): URL {
  const withScheme = text.includes('://') ? text.replace(/^socks:/i, 'socks5:') : `http://${text}`;
  const proxy = URL.canParse(withScheme) ? new URL(withScheme) : undefined;
  if (proxy?.hostname && /^(https?|socks5h?):$/.test(proxy.protocol)) return proxy;
  throw new DownloadError('proxy-failed', 'its address is not an http, https or socks5 link');
}

export function isSocksProxy(proxy: URL): boolean {
  return proxy.protocol.startsWith('socks');
}

export function proxyEndpoint(proxy: URL): Endpoint {
  if (isSocksProxy(proxy)) return endpointOf(proxy, { defaultPort: 1080, usesTls: false });
  const usesTls = proxy.protocol === 'https:';
  return endpointOf(proxy, { defaultPort: usesTls ? 443 : 80, usesTls });
}
