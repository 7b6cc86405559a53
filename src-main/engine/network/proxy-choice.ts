// Chooses the proxy for a connection: the user's choice, else the environment variables, else the system's settings.
import net from 'node:net';
import type { Environment } from '../../../src-shared/contract/request.ts';
import { BoundedMap } from './bounded-map.ts';
import { parseProxy } from './proxy.ts';
import type { Endpoint } from './route.ts';

export interface ProxyRules {
  /** The proxy that the user chose for this download or in the settings. */
  chosen: string | null;
  environment: Environment;
  /**
   * Looks up the proxies that the operating system would try for a link: their URLs, or the word DIRECT, separated by
   * spaces. Null means none.
   */
  system: ((url: string) => Promise<string | null>) | undefined;
}

/** As in Chromium. */
const DOWN_PROXY_RETRY_MS = 5 * 60_000;

/** By a proxy's URL, when it last could not be reached. */
const downSince = new BoundedMap<string, number>(32);

function isInSubnet(host: string, subnet: string, prefixBits: number): boolean {
  const family = net.isIP(host);
  if (!family || net.isIP(subnet) !== family || prefixBits > (family === 4 ? 32 : 128)) return false;
  const type = family === 4 ? 'ipv4' : 'ipv6';
  const list = new net.BlockList();
  list.addSubnet(subnet, prefixBits, type);
  return list.check(host, type);
}

function splitHostAndPort(entry: string): { name: string; port: string | undefined } {
  // The last group of a bare IPv6 address is not a port.
  if (net.isIPv6(entry)) return { name: entry, port: undefined };
  const [, name = entry, port] = /^\[?(.*?)\]?(?::(\d+))?$/.exec(entry) ?? [];
  return { name, port };
}

function matchesNoProxyEntry({ host, port }: Endpoint, entry: string): boolean {
  if (entry === '*') return true;
  const [, subnet, prefixBits] = /^\[?([\da-f.:]+)\]?\/(\d+)$/.exec(entry) ?? [];
  if (subnet) return isInSubnet(host, subnet, Number(prefixBits));

  const listed = splitHostAndPort(entry);
  if (listed.port && Number(listed.port) !== port) return false;
  const domain = listed.name.replace(/^\*?\./, '');
  if (domain === '') return false;
  return host === domain || (!net.isIP(host) && host.endsWith(`.${domain}`));
}

/**
 * Whether NO_PROXY exempts a server from the proxy. The variable lists subnets, and IP addresses or domains (with their
 * subdomains) that may have a port. `*` exempts every server.
 */
export function isExempt(endpoint: Endpoint, noProxy = ''): boolean {
  const entries = noProxy.toLowerCase().split(/[\s,]+/);
  return entries.some((entry) => matchesNoProxyEntry(endpoint, entry));
}

/** Moves a proxy behind the system's other choices for a while, so that not every connection waits for it first. */
export function markProxyDown(proxy: URL): void {
  downSince.set(proxy.href, performance.now());
}

function isDown(proxy: URL | undefined): boolean {
  const since = proxy && downSince.get(proxy.href);
  return since !== undefined && performance.now() - since < DOWN_PROXY_RETRY_MS;
}

/** As in curl, HTTP_PROXY and HTTPS_PROXY are for the web alone. */
function proxyInEnvironment({ protocol }: URL, environment: Environment): string | undefined {
  if (protocol === 'http:') return environment.httpProxy;
  return protocol === 'https:' ? environment.httpsProxy : environment.ftpProxy;
}

/** The proxies to try in turn for `link`, whose server is `endpoint`. Undefined stands for a direct connection. */
export async function proxiesFor(
  link: URL,
  endpoint: Endpoint,
  { chosen, environment, system }: ProxyRules,
): Promise<(URL | undefined)[]> {
  if (chosen) return [parseProxy(chosen)];
  if (isExempt(endpoint, environment.noProxy)) return [undefined];
  const fromEnvironment = proxyInEnvironment(link, environment);
  if (fromEnvironment) return [parseProxy(fromEnvironment)];

  const choices = (await system?.(link.href)) || 'DIRECT';
  const proxies = choices.split(' ').map((choice) => (choice === 'DIRECT' ? undefined : parseProxy(choice)));
  return [...proxies.filter((proxy) => !isDown(proxy)), ...proxies.filter(isDown)];
}
