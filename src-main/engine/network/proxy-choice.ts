// Which proxy, if any, does a link go through?
import net from 'node:net';
import type { Environment } from '../../../src-shared/contract/request.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { addressOf } from './route.ts';

export interface ProxyRules {
  /** The download's own, or the setting. */
  chosen: string | null;
  environment: Environment;
  system: ((url: string) => Promise<string | null>) | undefined;
}

function isInNetwork(host: string, network: string, bits: number): boolean {
  const family = net.isIP(host);
  if (!family || net.isIP(network) !== family || !(bits <= (family === 4 ? 32 : 128))) return false;
  const type = family === 4 ? 'ipv4' : 'ipv6';
  const list = new net.BlockList();
  list.addSubnet(network, bits, type);
  return list.check(host, type);
}

/** NO_PROXY lists hosts with their subdomains, addresses or networks, each perhaps with a port; or is `*`. */
export function isExempt(url: URL, noProxy = ''): boolean {
  const { host, port } = addressOf(url);
  return noProxy
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => {
      if (entry === '*' || entry === '') return entry === '*';
      const [, network, bits] = /^\[?([\da-f.:]+)\]?\/(\d+)$/.exec(entry) ?? [];
      if (network) return isInNetwork(host, network, Number(bits));
      const [, name = entry, onlyPort] = net.isIPv6(entry)
        ? []
        : (/^\[?(.*?)\]?(?::(\d+))?$/.exec(entry) ?? []);
      const domain = name.replace(/^\*?\./, '');
      const matches = domain !== '' && (host === domain || (!net.isIP(host) && host.endsWith(`.${domain}`)));
      return matches && (!onlyPort || Number(onlyPort) === port);
    });
}

/** A proxy that cannot be understood is an error, never a reason to go direct. */
function parseProxy(text: string): URL {
  const spelled = text.includes('://') ? text.replace(/^socks:/i, 'socks5:') : `http://${text}`;
  const proxy = URL.canParse(spelled) ? new URL(spelled) : undefined;
  if (proxy?.hostname && /^(https?|socks5h?):$/.test(proxy.protocol)) return proxy;
  throw new DownloadError('proxy-failed', 'its address is not an http, https or socks5 link');
}

export async function proxyFor(
  url: URL,
  { chosen, environment, system }: ProxyRules,
): Promise<URL | undefined> {
  if (chosen) return parseProxy(chosen);
  if (isExempt(url, environment.noProxy)) return undefined;
  const inherited = url.protocol === 'https:' ? environment.httpsProxy : environment.httpProxy;
  const proxy = inherited || (await system?.(url.href));
  return proxy ? parseProxy(proxy) : undefined;
}
