/** A change to the system's proxy is noticed within this time. */
const FRESH_MS = 10_000;

/**
 * Chromium resolves names at a SOCKS proxy. A bare SOCKS is version 4, which Winch does not speak: most such
 * servers take version 5 too, and one that does not gives an error rather than a direct connection.
 */
const schemes: Record<string, string> = {
  PROXY: 'http',
  HTTPS: 'https',
  SOCKS: 'socks5h',
  SOCKS5: 'socks5h',
};

/** Reads the first choice of an answer such as `PROXY cache:3128; DIRECT`. */
export function proxyUrl(answer: string): string | null {
  const [kind = '', address] = answer.trim().split(/[\s;]+/);
  if (kind === 'DIRECT') return null;
  const scheme = schemes[kind];
  if (!scheme || !address)
    throw new Error(`The system's proxy cannot be used: ${answer || 'it gave no answer'}`);
  return `${scheme}://${address}`;
}

type Resolver = (url: string) => Promise<string | null>;

/** Asks once for each origin, so that many small files do not each wait for the main thread. */
export function cachedByOrigin(resolve: Resolver, now = (): number => performance.now()): Resolver {
  const answers = new Map<string, Promise<string | null>>();
  let clearedAt = now();
  return (url) => {
    if (now() - clearedAt > FRESH_MS) {
      answers.clear();
      clearedAt = now();
    }
    const { origin } = new URL(url);
    const answer = answers.get(origin) ?? resolve(`${origin}/`);
    answers.set(origin, answer);
    return answer;
  };
}
