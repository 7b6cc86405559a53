import { isAbsolute, join } from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { limits } from '../../../src-shared/contract/limits.ts';
import { proxySchema, requestSchema, type DownloadRequest } from '../../../src-shared/contract/request.ts';
import { readChecksum } from './checksum.ts';
import { readHeader, readPlace, readProxy, readRate } from './fields.ts';
import { isWebLink, readLink } from './link.ts';
import { attempt, checked, refuse } from './refusal.ts';

function readFolder(path: string): string {
  if (/\p{Cc}/u.test(path)) refuse('A folder cannot hold a control character');
  if (!isAbsolute(path) && path.split(/[/\\]/).includes('..')) {
    refuse('A relative folder cannot leave the download folder: give its full path');
  }
  return path;
}

function readSplit(text: string): number {
  if (!/^0*[1-9]\d*$/.test(text)) refuse('The number of connections must be a whole number above 0');
  return Math.min(Number(text), limits.connectionsPerServer);
}

/**
 * A download from aria2's words for it: links to one file, and options. Unknown options are ignored. A refusal
 * that an option caused has the option's name as its `field`.
 */
export function aria2Request(uris: string[], options: Record<string, string | string[]>): DownloadRequest {
  function all<Value>(name: string, read: (text: string) => Value): Value[] {
    const texts = [options[name] ?? []].flat().map((text) => text.trim());
    const values = attempt(() => texts.filter(Boolean).map(read));
    return values instanceof CommandError ? refuse(values.message, name) : values;
  }
  const last = <Value>(name: string, read: (text: string) => Value): Value | undefined =>
    all(name, read).at(-1);

  // An FTP mirror is no reason to refuse a file that is also on the web.
  const webLinks = uris.filter((uri) => isWebLink(uri.trim()));
  const [url, ...mirrors] = new Set((webLinks.length > 0 ? webLinks : uris).map(readLink));
  if (url === undefined) refuse('A download needs a link');

  const place = last('out', readPlace);
  const dir = last('dir', readFolder);
  const user = last('http-user', String);
  const headers = [
    ...all('header', (lines) => lines.split(/[\r\n]+/).map(readHeader)).flat(),
    ...all('referer', (value) => readHeader(`Referer: ${value === '*' ? url : value}`)).slice(-1),
    ...all('user-agent', (value) => readHeader(`User-Agent: ${value}`)).slice(-1),
  ];
  const fields = {
    url,
    mirrors: mirrors.length > 0 && mirrors.slice(0, limits.mirrors),
    folder: dir && place?.folder ? join(dir, place.folder) : (dir ?? place?.folder),
    name: place?.name,
    headers: headers.length > 0 && headers,
    login: user && { user, password: last('http-passwd', String) ?? '' },
    proxy: last('all-proxy', (text) => checked(proxySchema, readProxy(text))),
    checksum: last('checksum', (text) => readChecksum(text)),
    connections: last('split', readSplit),
    limit: last('max-download-limit', readRate), // 0 means none, and is left out
  };
  return checked(requestSchema, Object.fromEntries(Object.entries(fields).filter(([, value]) => value)));
}
