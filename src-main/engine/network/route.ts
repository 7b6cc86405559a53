// The way to a server.
import { basicAuthorization, loginIn } from './logins.ts';

export interface Route {
  url: URL;
  proxy: URL | undefined;
  extraCertificatesFile: string | undefined;
}

const defaultPorts: Record<string, number> = {
  'http:': 80,
  'https:': 443,
  'socks5:': 1080,
  'socks5h:': 1080,
};

export function addressOf({ hostname, port, protocol }: URL): { host: string; port: number } {
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || defaultPorts[protocol]) };
}

/** Plain HTTP is handed to an HTTP proxy as it is, since many allow tunnels only to port 443. */
export function isForwarded({ url, proxy }: Route): boolean {
  return url.protocol === 'http:' && proxy !== undefined && proxy.protocol.startsWith('http');
}

export function proxyHeaders(proxy: URL): Record<string, string> {
  const login = loginIn(proxy);
  return login ? { 'proxy-authorization': basicAuthorization(login) } : {};
}
