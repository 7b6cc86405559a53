/** A change to the system's proxy is noticed within this time. */
const CACHE_LIFETIME_MS = 10_000;

/**
 * Maps Chromium's proxy types to URL schemes. SOCKS maps to socks5h because Chromium lets a SOCKS proxy resolve
 * names. Plain "SOCKS" means version 4, which Winch does not support: most such servers accept version 5 too, and
 * with the others the download fails instead of bypassing the proxy.
 */
const schemes: Record<string, string> = {
  PROXY: 'http',
  HTTPS: 'https',
  SOCKS: 'socks5h',
  SOCKS5: 'socks5h',
};

/**
 * Converts the first entry of a `resolveProxy` result, such as `PROXY cache:3128; DIRECT`, to a URL. Null means no
 * proxy.
 */
export function proxyUrl(result: string): string | null {
  const [kind = '', address] = result.trim().split(/[\s;]+/);
  if (kind === 'DIRECT') return null;
  const scheme = schemes[kind];
  if (!scheme || !address)
    throw new Error(`The system's proxy cannot be used: ${result || 'it gave no answer'}`);
  return `${scheme}://${address}`;
}

type Resolver = (url: string) => Promise<string | null>;

/** Caches proxy lookups by origin, so that many small downloads do not each wait for the main thread. */
export function cachedByOrigin(resolve: Resolver, now = (): number => performance.now()): Resolver {
  const cache = new Map<string, Promise<string | null>>();
  let clearedAt = now();
  return (url) => {
    if (now() - clearedAt > CACHE_LIFETIME_MS) {
      cache.clear();
      clearedAt = now();
    }
    const { origin } = new URL(url);
    const result = cache.get(origin) ?? resolve(`${origin}/`);
    cache.set(origin, result);
    return result;
  };
}
