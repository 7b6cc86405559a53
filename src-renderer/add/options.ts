// Parses the Add dialog's options and applies them to download requests.
import type { Hash } from '../../src-shared/contract/download.ts';
import { isMagnet, type DownloadRequest, type Header } from '../../src-shared/contract/request.ts';
import type { Texts, Values } from '../ui/form.ts';
import { parseConnections, parseHeaders, parseLinks, parseRate, parseTime } from '../ui/parse.ts';

const trimmed = (text: string): string => text.trim();

const parsers = {
  folder: trimmed,
  name: trimmed,
  mirrors: parseLinks,
  headers: parseHeaders,
  user: trimmed,
  password: (text: string): string => text,
  limit: parseRate,
  connections: parseConnections,
  startAt: parseTime,
};

export type OptionParsers = typeof parsers & { checksum(text: string): Promise<Hash | null> };

export const optionParsers = (checksum: OptionParsers['checksum']): OptionParsers => ({
  ...parsers,
  checksum,
});

/**
 * Applies the options, which override values from a link list or a cURL command. Name, checksum and mirrors apply
 * only when there is a single link.
 */
export function withOptions(requests: DownloadRequest[], options: Values<OptionParsers>): DownloadRequest[] {
  const { folder, name, checksum, mirrors, headers, user, password, limit, connections, startAt } = options;
  const replaced = new Set(headers.map(([header]) => header.toLowerCase()));
  return requests.map((request) => ({
    ...request,
    ...(folder && { folder }),
    ...(headers.length > 0 && {
      headers: [
        ...(request.headers ?? []).filter(([header]) => !replaced.has(header.toLowerCase())),
        ...headers,
      ],
    }),
    ...((user || password) && { login: { user, password } }),
    ...(limit !== null && { limit }),
    ...(connections !== null && { connections }),
    ...(startAt !== null && { startAt }),
    ...(requests.length === 1 && {
      ...(name && { name }),
      ...(checksum && { checksum, checksumSource: 'user' as const }),
      ...(mirrors.length > 0 && { mirrors: [...(request.mirrors ?? []), ...mirrors] }),
    }),
  }));
}

/**
 * The request to look at before it is added, with the options that decide the server's answer and whether the file
 * fits. Null while the headers cannot be read, since the download would then not continue from that request.
 */
export function requestToLookAt(
  request: DownloadRequest,
  texts: Texts<OptionParsers>,
): DownloadRequest | null {
  let headers: Header[];
  try {
    headers = parsers.headers(texts.headers);
  } catch {
    return null;
  }
  const { folder, name, user, password } = texts;
  const given = { folder: trimmed(folder), name: trimmed(name), user: trimmed(user), password, headers };
  const unset = { checksum: null, mirrors: [], limit: null, connections: null, startAt: null };
  return withOptions([request], { ...given, ...unset })[0] ?? null;
}

/** The file name guessed from the link, for display before the server has responded. */
export function likelyName({ name, url }: DownloadRequest): string {
  if (name) return name;
  const { pathname, host, searchParams } = new URL(url);
  if (isMagnet(url)) return searchParams.get('dn') ?? searchParams.get('xt') ?? url;
  const last = pathname.split('/').findLast(Boolean) ?? host;
  try {
    return decodeURIComponent(last);
  } catch {
    return last;
  }
}
