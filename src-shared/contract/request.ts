// Schemas for a request to download a file, and for its fields.
import * as v from 'valibot';
import { translate } from '../messages/catalogue.ts';
import { hashAlgorithms, type HashAlgorithm } from './download.ts';
import { limits } from './limits.ts';

export const hexLengths: Record<HashAlgorithm, number> = { md5: 32, sha1: 40, sha256: 64, sha512: 128 };

const hasScheme = (text: string, schemes: RegExp): boolean =>
  URL.canParse(text) && schemes.test(new URL(text).protocol);

export const linkSchema = v.pipe(
  v.string(),
  v.maxLength(limits.linkCharacters, `A link can have at most ${limits.linkCharacters} characters`),
  v.transform((text) => URL.parse(text)?.href ?? ''),
  v.nonEmpty(() => translate('invalid.notALink')),
  v.regex(/^((https?|ftp|ftpes|ftps|sftp):\/\/[^/]|magnet:\?)/, () => translate('invalid.unsupportedLink')),
);

export const proxySchema = v.pipe(
  v.string(),
  v.check(
    (text) => hasScheme(text, /^(https?|socks5h?):$/),
    () => translate('invalid.proxy'),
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
  v.minValue(1, () => translate('invalid.rate')),
);

export const integerSchema = (min: number, max: number): v.GenericSchema<number> => {
  const message = (): string => translate('invalid.wholeNumber', { min, max });
  return v.pipe(v.number(message), v.integer(message), v.minValue(min, message), v.maxValue(max, message));
};

export const connectionsSchema = integerSchema(1, limits.connectionsPerServer);
export const retriesSchema = integerSchema(0, 1000);
export const secondsSchema = integerSchema(1, 3600);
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
  v.pipe(
    v.string(),
    v.regex(/^[\w!#$%&'*+.^`|~-]+$/, () => translate('invalid.headerName')),
  ),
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

/** `sha256=HEX` names a TLS certificate, and `SHA256:BASE64` an SSH host key, as OpenSSH prints it. */
export const fingerprintSchema = v.pipe(
  v.string(),
  v.transform((text) =>
    /^sha-?256=/i.test(text) ? text.replace(/[:\s-]/g, '').toLowerCase() : text.replace(/=$/, ''),
  ),
  v.regex(
    /^(sha256=[\da-f]{64}|SHA256:[A-Za-z\d+/]{43})$/,
    'A fingerprint is written as sha256=HEX for a certificate, or SHA256:BASE64 for an SSH host key',
  ),
);

export const userAgentSchema = v.pipe(
  v.string(),
  v.regex(/^[ -~]{1,1000}$/, 'A user agent is from 1 to 1000 printable ASCII characters'),
);

/** PEM files. Without `keyFile`, the private key is in the certificate's file. */
const clientCertificateSchema = v.object({ certificateFile: pathSchema, keyFile: v.optional(pathSchema) });
export type ClientCertificate = v.InferOutput<typeof clientCertificateSchema>;

export const languageSchema = v.pipe(
  v.string(),
  v.regex(/^[a-z]{2,3}(-[a-z\d]{2,8})*$/i, 'A language is written as a tag, such as en or pt-BR'),
);

/** Saves the film that an HLS or DASH playlist describes, instead of the playlist. */
export const videoOptionsSchema = v.object({
  name: v.literal('video'),
  quality: v.optional(
    v.pipe(
      v.string(),
      v.regex(/^(best|worst|[1-9]\d{1,3}p)$/, 'A quality is best, worst or a height, such as 720p'),
    ),
  ),
  audio: v.optional(languageSchema),
  subtitles: v.optional(languageSchema),
  /** How much of a live stream to record. */
  recordSeconds: v.optional(integerSchema(1, 7 * 24 * 3600)),
  /** Save the film even if segments are missing. */
  allowGaps: v.optional(v.boolean()),
});
export type VideoOptions = v.InferOutput<typeof videoOptionsSchema>;

/** Saves the files of a magnet link or a `.torrent`, instead of the `.torrent`. */
const torrentOptionsSchema = v.object({
  name: v.literal('torrent'),
  /** The bytes of the `.torrent`, in base64, if they are at hand. A local file's request has its magnet link. */
  metainfo: v.optional(v.pipe(v.string(), v.maxLength(Math.ceil(limits.torrentBytes / 3) * 4))),
  /** Glob patterns, of which a file's path inside the torrent's folder must match one. */
  select: v.optional(v.array(v.string())),
  /** The positions of the files to save in the torrent's list, counted from 0. */
  files: v.optional(v.pipe(v.array(countSchema), v.maxLength(limits.folderEntries))),
  /** If either is given, they replace the two settings of these names. 0 means no seeding. */
  seedRatio: v.optional(v.pipe(v.number(), v.minValue(0))),
  seedMinutes: v.optional(v.pipe(v.number(), v.minValue(0))),
});
export type TorrentOptions = v.InferOutput<typeof torrentOptionsSchema>;

const protocolOptionsSchema = v.variant('name', [videoOptionsSchema, torrentOptionsSchema]);
export type ProtocolOptions = v.InferOutput<typeof protocolOptionsSchema>;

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
  /** Retries in a row without progress, instead of the setting's. */
  retries: v.optional(retriesSchema),
  /** A fixed wait before each retry, instead of one that doubles. */
  retryWaitSeconds: v.optional(secondsSchema),
  /** Timeouts, instead of the settings of the same names. */
  connectSeconds: v.optional(secondsSchema),
  silenceSeconds: v.optional(secondsSchema),
  limit: v.optional(rateSchema),
  startAt: v.optional(countSchema),
  /** Save the response even if it is a web page where a file was expected. */
  keepPage: v.optional(v.boolean()),
  /** For a download that is not one plain file. Only the protocol of that name reads these options. */
  protocol: v.optional(protocolOptionsSchema),
  /** Makes the request a POST. The body is sent once, and again only when the user retries the download. */
  body: v.optional(
    v.pipe(
      v.string(),
      v.maxLength(
        limits.bodyCharacters,
        `A request's body can have at most ${limits.bodyCharacters} characters`,
      ),
    ),
  ),
  /** Certificates and SSH host keys to accept although nothing else vouches for them. */
  trust: v.optional(v.array(fingerprintSchema)),
  /** Give the file the server's time of last change. Without it, the setting decides. */
  remoteTime: v.optional(v.boolean()),
  /** Leave the file out if it is in the folder already, or on its way there. Without it, the setting decides. */
  skipExisting: v.optional(v.boolean()),
  /** If the file is in the folder already, fetch it only if it has changed on the server. */
  conditionalGet: v.optional(v.boolean()),
  /** Replace a file of the same name, once the new one is complete. */
  allowOverwrite: v.optional(v.boolean()),

  clientCertificate: v.optional(clientCertificateSchema),
  /** A private key for SFTP. */
  identityFile: v.optional(pathSchema),
  /** An unfinished file that another program left, whose bytes are taken over if they are this file's. */
  continueFrom: v.optional(pathSchema),
  /** A program to run on the finished file. Without it, the setting decides. */
  onComplete: v.optional(pathSchema),
});

export const isMagnet = (link: string): boolean => /^magnet:/i.test(link);

export const isTorrent = ({ url, protocol }: DownloadRequest): boolean =>
  protocol?.name === 'torrent' || isMagnet(url);

/** These fields make Winch read or run a file of this machine, so a remote caller may not set them. */
export const localOnlyFields = ['clientCertificate', 'identityFile', 'continueFrom', 'onComplete'] as const;

export type DownloadRequest = v.InferOutput<typeof requestSchema>;

/**
 * The proxy, certificate and locale settings from a process's environment variables. A CLI command sends its own,
 * because the engine may run in another process.
 */
export const environmentSchema = v.object({
  httpProxy: v.optional(v.string()),
  httpsProxy: v.optional(v.string()),
  /** For FTP, FTPS and SFTP. */
  ftpProxy: v.optional(v.string()),
  noProxy: v.optional(v.string()),
  extraCertificatesFile: v.optional(pathSchema),
  /** The folder that holds `.netrc` and `.ssh`. */
  home: v.optional(pathSchema),
  /** The socket of the SSH agent. */
  sshAgent: v.optional(v.string()),
  /** A BCP 47 tag. It selects the legacy charset for decoding file names that are not UTF-8. */
  locale: v.string(),
});
export type Environment = v.InferOutput<typeof environmentSchema>;
