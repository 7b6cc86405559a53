import { isAbsolute, join } from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { limits } from '../../../src-shared/contract/limits.ts';
import { proxySchema, requestSchema, type DownloadRequest } from '../../../src-shared/contract/request.ts';
import { readChecksum } from './checksum.ts';
import { readHeader, readDestination, readProxy, readRate } from './fields.ts';
import { hasSupportedScheme, readLink } from './link.ts';
import { catchCommandError, parseWith, rejectInput } from './input-errors.ts';

function readFolder(path: string): string {
  if (/\p{Cc}/u.test(path)) rejectInput('A folder cannot hold a control character');
  if (!isAbsolute(path) && path.split(/[/\\]/).includes('..')) {
    rejectInput('A relative folder cannot leave the download folder: give its full path');
  }
  return path;
}

function readSplit(text: string): number {
  if (!/^0*[1-9]\d*$/.test(text)) rejectInput('The number of connections must be a whole number above 0');
  return Math.min(Number(text), limits.connectionsPerServer);
}

/**
 * Builds a request from aria2's form of a download: links to one file, and options. Unknown options are ignored.
 * If an option is invalid, the CommandError has the option's name as its `field`.
 */
export function aria2Request(uris: string[], options: Record<string, string | string[]>): DownloadRequest {
  function allValues<Value>(name: string, read: (text: string) => Value): Value[] {
    const texts = [options[name] ?? []].flat().map((text) => text.trim());
    const values = catchCommandError(() => texts.filter(Boolean).map(read));
    return values instanceof CommandError ? rejectInput(values.message, name) : values;
  }
  const lastValue = <Value>(name: string, read: (text: string) => Value): Value | undefined =>
    allValues(name, read).at(-1);

  // Links that cannot be mirrors, such as a magnet link, are skipped if the file has another link.
  const supported = uris.filter((uri) => hasSupportedScheme(uri.trim()));
  const [url, ...mirrors] = new Set((supported.length > 0 ? supported : uris).map(readLink));
  if (url === undefined) rejectInput('A download needs a link');

  const destination = lastValue('out', readDestination);
  const dir = lastValue('dir', readFolder);
  // As in aria2, SFTP takes the options for FTP.
  const family = /^https?:/i.test(url) ? 'http' : 'ftp';
  const user = lastValue(`${family}-user`, String);
  const proxyIn = (name: string): string | undefined =>
    lastValue(name, (text) => parseWith(proxySchema, readProxy(text)));
  const headers = [
    ...allValues('header', (lines) => lines.split(/[\r\n]+/).map(readHeader)).flat(),
    ...allValues('referer', (value) => readHeader(`Referer: ${value === '*' ? url : value}`)).slice(-1),
    ...allValues('user-agent', (value) => readHeader(`User-Agent: ${value}`)).slice(-1),
  ];
  const fields = {
    url,
    mirrors: mirrors.length > 0 && mirrors.slice(0, limits.mirrors),
    folder: dir && destination?.folder ? join(dir, destination.folder) : (dir ?? destination?.folder),
    name: destination?.name,
    headers: headers.length > 0 && headers,
    login: user && { user, password: lastValue(`${family}-passwd`, String) ?? '' },
    proxy: (family === 'ftp' && proxyIn('ftp-proxy')) || proxyIn('all-proxy'),
    checksum: lastValue('checksum', (text) => readChecksum(text)),
    connections: lastValue('split', readSplit),
    limit: lastValue('max-download-limit', readRate), // 0 means none, and is left out
  };
  return parseWith(requestSchema, Object.fromEntries(Object.entries(fields).filter(([, value]) => value)));
}
