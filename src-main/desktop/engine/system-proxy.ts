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
 * Converts a `resolveProxy` result, such as `PROXY cache:3128; DIRECT`, to the engine's form: `http://cache:3128
 * DIRECT`. Null means no proxy.
 */
export function proxyChoices(result: string): string | null {
  const choices = result.split(';').map((choice) => {
    const [kind = '', address] = choice.trim().split(/\s+/);
    if (kind === 'DIRECT') return kind;
    return schemes[kind] && address ? `${schemes[kind]}://${address}` : undefined;
  });
  const usable = choices.filter((choice) => choice !== undefined);
  const hasProxy = usable.some((choice) => choice !== 'DIRECT');
  if (hasProxy) return usable.join(' ');
  if (choices[0] === 'DIRECT') return null;
  // A proxy of a kind that Winch lacks is not known to be down, so DIRECT after it is no reason to bypass it.
  throw new Error(`The system's proxy cannot be used: ${result || 'it gave no answer'}`);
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
