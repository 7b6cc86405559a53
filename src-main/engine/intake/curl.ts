// Parses curl commands, such as those from a browser's "Copy as cURL". The commands are never run.
import { requestSchema, type DownloadRequest, type Header } from '../../../src-shared/contract/request.ts';
import { readHeader, readDestination, readProxy, readRate } from './fields.ts';
import { readLink } from './link.ts';
import { parseWith, rejectInput } from './input-errors.ts';
import type { ShellLine } from './shell-words.ts';

type Option = [name: string, value: string];

const longNames: Record<string, string> = {
  A: 'user-agent',
  b: 'cookie',
  d: 'data',
  E: 'cert',
  e: 'referer',
  F: 'form',
  H: 'header',
  K: 'config',
  n: 'netrc',
  o: 'output',
  T: 'upload-file',
  u: 'user',
  X: 'request',
  x: 'proxy',
};
const shortWithValue = /[AbCcDdEeFHKmoPQrTtUuwXxYyz]/;
const sendsBody = /^(?:data(?:-.*)?|form(?:-string)?|json|upload-file)$/;
const readsFile = /^(?:config|netrc(?:-.*)?|cert|key|cacert|capath|etag-compare|variable)$/;
const longWithValue = new Set(
  `connect-timeout continue-at cookie cookie-jar dump-header header limit-rate max-redirs max-time oauth2-bearer
  output output-dir proto proto-redir proxy proxy-user range referer request retry retry-delay retry-max-time
  speed-limit speed-time time-cond url user user-agent write-out`.split(/\s+/),
);
/** Headers that are dropped, because copying them would fetch part of the file, nothing, or another encoding. */
const transferHeader =
  /^(?:range|if-.*|accept-encoding|host|connection|content-length|te|transfer-encoding)$/i;

/** Parses arguments into options under their long names. A positional argument becomes the option "url". */
function readOptions(words: string[]): Option[] {
  const options: Option[] = [];
  const rest = words.toReversed();
  for (let word = rest.pop(); word !== undefined; word = rest.pop()) {
    if (word.startsWith('--')) {
      const [name = '', ...joined] = word.slice(2).split('=');
      const valueIsNextWord = joined.length === 0 && longWithValue.has(name);
      const value = valueIsNextWord ? (rest.pop() ?? '') : joined.join('=');
      options.push([name, value]);
    } else if (word.startsWith('-')) {
      // Letters can be bundled, up to the first that takes a value: -sSLo name, -XGET.
      const end = word.search(shortWithValue) + 1;
      const value = end === 0 ? '' : word.slice(end) || (rest.pop() ?? '');
      for (const letter of word.slice(1, end || undefined))
        options.push([longNames[letter] ?? letter, value]);
    } else {
      options.push(['url', word]);
    }
  }
  return options;
}

function checkIsDownload(options: Option[]): void {
  if (options.some(([name]) => sendsBody.test(name))) {
    rejectInput('This request sends a body, as a form does. Only plain GET requests can be downloaded');
  }
  for (const [name, value] of options) {
    if (name === 'request' && !/^get$/i.test(value)) rejectInput('Only GET requests can be downloaded');
    const namesFile =
      (name === 'header' && value.startsWith('@')) || (name === 'cookie' && /^[^=]+$/.test(value));
    if (namesFile || readsFile.test(name))
      rejectInput('This command reads a local file, which a paste may not do');
  }
}

function headersOf([name, value]: Option): Header[] {
  if (value === '') return [];
  if (name === 'cookie') return [readHeader(`Cookie: ${value}`)];
  if (name === 'user-agent') return [readHeader(`User-Agent: ${value}`)];
  if (name === 'referer') return [readHeader(`Referer: ${value.replace(/;auto$/, '')}`)];
  if (name === 'oauth2-bearer') return [readHeader(`Authorization: Bearer ${value}`)];
  // To curl, ":authority" is no header, "Name:" leaves one out, and "Name;" is an empty one.
  if (name !== 'header' || /^:|^[^:]*:\s*$/.test(value)) return [];
  return [readHeader(value.replace(/^([^:]*);$/, '$1:'))];
}

/** Servers expect one Cookie header, however many options gave cookies. */
function withOneCookieHeader(headers: Header[]): Header[] {
  const isCookie = ([name]: Header): boolean => name.toLowerCase() === 'cookie';
  const cookies = headers.filter(isCookie).map(([, value]) => value);
  const others = headers.filter((header) => !isCookie(header));
  return cookies.length > 0 ? [...others, ['Cookie', cookies.join('; ')]] : others;
}

function readCommand(words: string[]): DownloadRequest[] {
  const options = readOptions(words);
  checkIsDownload(options);
  const valuesOf = (wanted: string): string[] =>
    options.flatMap(([name, value]) => (name === wanted ? value : []));
  const headers = withOneCookieHeader(
    options.flatMap(headersOf).filter(([name]) => !transferHeader.test(name)),
  );
  const [user, ...password] = valuesOf('user').at(-1)?.split(':') ?? [];
  const proxy = valuesOf('proxy').at(-1);
  const limit = readRate(valuesOf('limit-rate').at(-1) ?? '0');
  const outputs = valuesOf('output');
  const links = valuesOf('url');
  if (links.length === 0) rejectInput('This curl command has no link');
  return links.map((link, index) =>
    parseWith(requestSchema, {
      // Browsers escape brackets, which curl would take for a pattern.
      url: readLink(link.replace(/\\([[\]{}])/g, '$1')),
      ...readDestination(outputs[index]?.replace(/^-$/, '') ?? ''),
      ...(headers.length > 0 && { headers }),
      ...(user && { login: { user, password: password.join(':') } }),
      ...(proxy && { proxy: readProxy(proxy) }),
      ...(limit > 0 && { limit }),
    }),
  );
}

/** The requests of the curl commands in a shell command line. Other commands in the line are ignored. */
export function curlRequests({ commands, complete }: ShellLine): DownloadRequest[] {
  if (!complete)
    rejectInput('This curl command has a quote that is never closed, or is over a million characters long');
  return commands.flatMap(([program = '', ...words]) =>
    /^curl(?:\.exe)?$/i.test(program) ? readCommand(words) : [],
  );
}
