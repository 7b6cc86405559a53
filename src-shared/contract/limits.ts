/** Past one of these, Winch refuses at once and names the limit. */
export const limits = {
  linkCharacters: 65_536,
  mirrors: 100,
  headers: 100,
  headerCharacters: 65_536,
  links: 2_000_000,
  listBytes: 256 * 1024 ** 2,
  /** From the web UI. Room for a pasted list of some 200,000 links. */
  sessionMessageBytes: 32 * 1024 ** 2,
  connectionsPerServer: 16,
  redirects: 30,
  responseHeadBytes: 256 * 1024,
  /** Deflate cannot pass 1,032 to 1, so no gzip body meets this; it is there for brotli and zstd bombs. */
  expansionRatio: 2000,
  /** Below this size an encoded body may expand by any ratio. */
  expansionFreeBytes: 256 * 1024 ** 2,
} as const;
