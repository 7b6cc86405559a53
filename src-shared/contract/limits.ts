/** Hard limits. Input that exceeds one is rejected at once, with an error that names the limit. */
export const limits = {
  linkCharacters: 65_536,
  mirrors: 100,
  headers: 100,
  headerCharacters: 65_536,
  bodyCharacters: 1024 ** 2,
  links: 2_000_000,
  listBytes: 256 * 1024 ** 2,
  /** The largest message from the web UI. It fits a pasted list of about 200,000 links. */
  sessionMessageBytes: 32 * 1024 ** 2,
  connectionsPerServer: 16,
  redirects: 30,
  /** How many levels of subfolders a recursive listing goes through. */
  folderDepth: 32,
  /** The files and subfolders of one listing, over all its levels. */
  folderEntries: 100_000,
  /** One web page, directory index or FTP listing. */
  listingBytes: 32 * 1024 ** 2,
  /** One HLS playlist or DASH manifest. */
  playlistBytes: 16 * 1024 ** 2,
  /** The segments of one track of a film. */
  videoSegments: 200_000,
  segmentBytes: 256 * 1024 ** 2,
  /** A `.torrent` file. Its files and their paths are limited by `folderEntries` and `folderDepth`. */
  torrentBytes: 16 * 1024 ** 2,
  /** How deep the lists and dictionaries of a `.torrent` file may nest. */
  torrentNesting: 100,
  /** A piece is held in memory until it has been verified. */
  torrentPieceBytes: 128 * 1024 ** 2,
  responseHeadBytes: 256 * 1024,
  /**
   * The largest ratio of decompressed to compressed size, which stops brotli and zstd decompression bombs. Deflate
   * cannot exceed 1,032 to 1, so no gzip body reaches it.
   */
  expansionRatio: 2000,
  /** Below this size an encoded body may expand by any ratio. */
  expansionFreeBytes: 256 * 1024 ** 2,
} as const;
