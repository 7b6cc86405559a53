// The options of the Add dialog, and what they make of the links.
import type { Checksum } from '../../src-shared/contract/download.ts';
import type { DownloadRequest } from '../../src-shared/contract/request.ts';
import type { Values } from '../ui/form.ts';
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

export type OptionParsers = typeof parsers & { checksum(text: string): Promise<Checksum | null> };

export const optionParsers = (checksum: OptionParsers['checksum']): OptionParsers => ({
  ...parsers,
  checksum,
});

/** What a list or a cURL command says stays, unless an option says otherwise. Some options suit only a single link. */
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

/** The name that a link suggests, before its server has been asked. */
export function likelyName({ name, url }: DownloadRequest): string {
  if (name) return name;
  const { pathname, host } = new URL(url);
  const last = pathname.split('/').findLast(Boolean) ?? host;
  try {
    return decodeURIComponent(last);
  } catch {
    return last;
  }
}
