// Reads the flags of `get` and `add` that apply to every link of the command.
import { validate } from '../../../src-shared/contract/dispatch.ts';
import {
  connectionsSchema,
  proxySchema,
  videoOptionsSchema,
  type ClientCertificate,
  type DownloadRequest,
  type Header,
  type VideoOptions,
} from '../../../src-shared/contract/request.ts';
import { readHeader, readProxy } from '../../engine/intake/index.ts';
import { readCookies, readInput } from './files.ts';
import { readExistingPath, readProgram } from './local-files.ts';
import type { DownloadOptions } from './options.ts';
import {
  invalid,
  labelErrors,
  readFingerprint,
  readFlag,
  readFolder,
  readLogin,
  readUserAgent,
  readWholeNumber,
} from './values.ts';

function readHeaders({ header = [], userAgent }: DownloadOptions): Header[] | undefined {
  const headers = header.map((text) => labelErrors('-H', () => readHeader(text)));
  const agent = readFlag('--user-agent', userAgent, readUserAgent);
  // As in curl, a User-Agent given with -H takes precedence.
  if (agent !== undefined) headers.unshift(['User-Agent', agent]);
  return headers.length > 0 ? headers : undefined;
}

/** As in curl: the parts are joined with `&`, and `@file` stands for that file's text without its line breaks. */
async function readBody(parts: string[]): Promise<string> {
  const texts: string[] = [];
  for (const part of parts) {
    if (part.startsWith('@')) {
      const content = await readInput(part.slice(1));
      texts.push(content.toString().replace(/[\r\n]/g, ''));
    } else {
      texts.push(part);
    }
  }
  return texts.join('&');
}

function readClientCertificate({ cert, key }: DownloadOptions): ClientCertificate | undefined {
  const certificateFile = readFlag('--cert', cert, readExistingPath);
  const keyFile = readFlag('--key', key, readExistingPath);
  if (certificateFile !== undefined) return { certificateFile, keyFile };
  if (keyFile !== undefined) throw invalid('--key needs --cert. For an SFTP key, use --identity');
  return undefined;
}

const flagFor = (option: keyof DownloadOptions): string =>
  `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

function readVideoOptions(options: DownloadOptions): VideoOptions | undefined {
  if (!options.video) {
    const flag = (['quality', 'audio', 'subtitles', 'record', 'allowGaps'] as const).find(
      (name) => options[name] !== undefined,
    );
    if (flag) throw invalid(`${flagFor(flag)} needs --video`);
    return undefined;
  }
  const conflicts = [
    'torrent',
    'recursive',
    'mirror',
    'checksum',
    'data',
    'continue',
    'conditionalGet',
  ] as const;
  const conflict = conflicts.find((name) => options[name] !== undefined);
  if (conflict) throw invalid(`--video cannot be used with ${flagFor(conflict)}`);

  const { quality, audio, subtitles, recordSeconds } = videoOptionsSchema.entries;
  return {
    name: 'video',
    allowGaps: options.allowGaps,
    quality: readFlag('--quality', options.quality, (text) => validate(quality, text)),
    audio: readFlag('--audio', options.audio, (text) => validate(audio, text)),
    subtitles: readFlag('--subtitles', options.subtitles, (text) => validate(subtitles, text)),
    recordSeconds: readFlag('--record', options.record, (text) =>
      validate(recordSeconds, readWholeNumber(text)),
    ),
  };
}

export async function readRequestFlags(options: DownloadOptions): Promise<Partial<DownloadRequest>> {
  if (options.skipExisting && (options.allowOverwrite || options.conditionalGet)) {
    throw invalid('--skip-existing cannot be used with --allow-overwrite or --conditional-get');
  }
  return {
    folder: readFlag('-d', options.dir, readFolder),
    protocol: readVideoOptions(options),
    keepPage: options.keepPage,
    remoteTime: options.remoteTime,
    skipExisting: options.skipExisting,
    conditionalGet: options.conditionalGet,
    allowOverwrite: options.allowOverwrite,
    headers: readHeaders(options),
    body: options.data && (await readBody(options.data)),
    login: readFlag('--user', options.user, readLogin),
    cookies: options.cookies === undefined ? undefined : await readCookies(options.cookies),
    identityFile: readFlag('--identity', options.identity, readExistingPath),
    clientCertificate: readClientCertificate(options),
    trust: options.trust?.map((text) => labelErrors('--trust', () => readFingerprint(text))),
    proxy: readFlag('--proxy', options.proxy, (text) => validate(proxySchema, readProxy(text))),
    connections: readFlag('--connections', options.connections, (text) =>
      validate(connectionsSchema, readWholeNumber(text)),
    ),
    onComplete: readFlag('--on-download-complete', options.onDownloadComplete, readProgram),
  };
}
