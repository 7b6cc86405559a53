// Schemas for a request to download a file, and for its fields.
import * as v from 'valibot';
import { hashAlgorithms, type HashAlgorithm } from './download.ts';
import { limits } from './limits.ts';

export const hexLengths: Record<HashAlgorithm, number> = { md5: 32, sha1: 40, sha256: 64, sha512: 128 };

const hasScheme = (text: string, schemes: RegExp): boolean =>
  URL.canParse(text) && schemes.test(new URL(text).protocol);

export const linkSchema = v.pipe(
  v.string(),
  v.maxLength(limits.linkCharacters, `A link can have at most ${limits.linkCharacters} characters`),
  v.transform((text) => URL.parse(text)?.href ?? ''),
  v.nonEmpty('This is not a link'),
  v.regex(/^https?:/, 'Only http and https links can be downloaded'),
);

export const proxySchema = v.pipe(
  v.string(),
  v.check(
    (text) => hasScheme(text, /^(https?|socks5h?):$/),
    'A proxy is written as http://host:port, https://host:port or socks5://host:port',
  ),
);

export const pathSchema = v.pipe(
  v.string(),
  v.nonEmpty('A path cannot be empty'),
  v.excludes('\0', 'A path cannot hold a NUL character'),
);

export const rateSchema = v.pipe(
  v.number(),
  v.finite(),
  v.minValue(1, 'A speed limit must be at least 1 byte a second'),
);

export const integerSchema = (min: number, max: number): v.GenericSchema<number> => {
  const message = `Must be a whole number from ${min} to ${max}`;
  return v.pipe(v.number(message), v.integer(message), v.minValue(min, message), v.maxValue(max, message));
};

export const connectionsSchema = integerSchema(1, limits.connectionsPerServer);
export const countSchema = integerSchema(0, Number.MAX_SAFE_INTEGER);

const hexSchema = v.pipe(
  v.string(),
  v.regex(/^[0-9a-f]+$/i, 'A checksum is written in hex'),
  v.toLowerCase(),
);

export const checksumSchema = v.pipe(
  v.object({ algorithm: v.picklist(hashAlgorithms), hex: hexSchema }),
  v.check(
    ({ algorithm, hex }) => hex.length === hexLengths[algorithm],
    ({ input }) => `A ${input.algorithm} checksum has ${hexLengths[input.algorithm]} hex digits`,
  ),
);

export const headerSchema = v.tuple([
  v.pipe(v.string(), v.regex(/^[\w!#$%&'*+.^`|~-]+$/, 'This is not the name of a header')),
  v.pipe(
    v.string(),
    v.maxLength(limits.headerCharacters, `A header can have at most ${limits.headerCharacters} characters`),
    v.regex(/^[\t -~\x80-\uffff]*$/, 'A header cannot hold a line break or a control character'),
  ),
]);
export type Header = v.InferOutput<typeof headerSchema>;

export const loginSchema = v.object({ user: v.string(), password: v.string() });
export type Login = v.InferOutput<typeof loginSchema>;

/** A cookie with the scope that a browser or a cookies.txt file gave it. */
const cookieSchema = v.object({
  name: v.string(),
  value: v.string(),
  domain: v.string(),
  subdomains: v.boolean(),
  path: v.string(),
  secure: v.boolean(),
  expiresAt: v.nullable(v.number()),
});
export type Cookie = v.InferOutput<typeof cookieSchema>;

/** A hash for each `length` bytes of the file, as a Metalink gives them. */
const piecesSchema = v.object({
  algorithm: v.picklist(hashAlgorithms),
  length: integerSchema(1, Number.MAX_SAFE_INTEGER),
  hexes: v.array(hexSchema),
});
export type Pieces = v.InferOutput<typeof piecesSchema>;

export const requestSchema = v.object({
  url: linkSchema,
  mirrors: v.optional(
    v.pipe(
      v.array(linkSchema),
      v.maxLength(limits.mirrors, `A download can have at most ${limits.mirrors} mirrors`),
    ),
  ),
  /** Absolute, or relative to the default folder. */
  folder: v.optional(pathSchema),
  /** Sanitised for the file system, and numbered if the name is taken, unless `exactName` is set. */
  name: v.optional(pathSchema),
  /** Fail rather than save under any name but `name`. */
  exactName: v.optional(v.boolean()),
  headers: v.optional(
    v.pipe(
      v.array(headerSchema),
      v.maxLength(limits.headers, `A download can have at most ${limits.headers} headers`),
    ),
  ),
  login: v.optional(loginSchema),
  cookies: v.optional(v.array(cookieSchema)),
  proxy: v.optional(proxySchema),
  /** The size that the file is known to have. A mirror that reports a different size is not used. */
  size: v.optional(countSchema),
  checksum: v.optional(checksumSchema),
  checksumSource: v.optional(v.picklist(['user', 'metalink'])),
  pieces: v.optional(piecesSchema),
  connections: v.optional(connectionsSchema),
  limit: v.optional(rateSchema),
  startAt: v.optional(countSchema),
  /** Save the response even if it is a web page where a file was expected. */
  keepPage: v.optional(v.boolean()),
});
export type DownloadRequest = v.InferOutput<typeof requestSchema>;

/**
 * The proxy, certificate and locale settings from a process's environment variables. A CLI command sends its own,
 * because the engine may run in another process.
 */
export const environmentSchema = v.object({
  httpProxy: v.optional(v.string()),
  httpsProxy: v.optional(v.string()),
  noProxy: v.optional(v.string()),
  extraCertificatesFile: v.optional(pathSchema),
  /** A BCP 47 tag. It selects the legacy charset for decoding file names that are not UTF-8. */
  locale: v.string(),
});
export type Environment = v.InferOutput<typeof environmentSchema>;
