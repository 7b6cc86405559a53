// Parses curl commands, from a browser's "Copy as cURL", a manual or a script.
import type { Header } from '../../../../src-shared/contract/request.ts';
import { readHeader, readProxy, readRate } from '../fields.ts';
import { expandPattern, fillPatternName, type ExpandedLink } from '../pattern.ts';
import { Arguments, wordSet, type Option, type OptionSyntax } from './arguments.ts';
import { curlBody, urlEncoded } from './curl-body.ts';
import { rejectLocalFile, type DownloadCommand } from './download-command.ts';
import type { ShellCommand } from './shell-words.ts';

const syntax: OptionSyntax = {
  longNames: {
    A: 'user-agent',
    b: 'cookie',
    d: 'data',
    E: 'cert',
    e: 'referer',
    F: 'form',
    G: 'get',
    g: 'globoff',
    H: 'header',
    K: 'config',
    n: 'netrc',
    O: 'remote-name',
    o: 'output',
    T: 'upload-file',
    u: 'user',
    X: 'request',
    x: 'proxy',
  },
  shortWithValue: /[AbCcDdEeFHKmoPQrTtUuwXxYyz]/,
  longWithValue:
    wordSet(`continue-at cookie cookie-jar data data-ascii data-binary data-raw data-urlencode doh-url
    form form-string header ipfs-gateway json limit-rate oauth2-bearer output output-dir preproxy proxy proxy-header
    proxy-user proxy1.0 referer request socks4 socks4a socks5 socks5-hostname stderr url url-query user user-agent
    write-out`),
};
const readsFile = /^(?:config|netrc(?:-.*)?|cert|key|cacert|capath|etag-compare|variable|upload-file)$/;

function checkReadsNoFile(args: Arguments): void {
  const namesFile = ([name, value]: Option): boolean =>
    (name === 'header' && value.startsWith('@')) || (name === 'cookie' && /^[^=]+$/.test(value));
  if (args.has(readsFile) || args.options.some(namesFile)) rejectLocalFile();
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

function proxyOf(args: Arguments): string | undefined {
  const proxy = args.last('proxy');
  if (proxy) return readProxy(proxy);
  const socks = args.last('socks5', 'socks5-hostname');
  return socks && `${args.has(/^socks5$/) ? 'socks5' : 'socks5h'}://${socks.replace(/^\w+:\/\//, '')}`;
}

function withQuery(link: string, query: string): string {
  if (query === '') return link;
  const [address = ''] = link.split('#', 1);
  return `${address}${address.includes('?') ? '&' : '?'}${query}`;
}

/** curl expands patterns unless told not to. That is why browsers escape a link's brackets, or add --globoff. */
function expand(link: string, args: Arguments): ExpandedLink[] {
  if (!args.has(/^globoff$/)) return expandPattern(link);
  return [{ link: link.replace(/\\([[\]{}])/g, '$1'), values: [] }];
}

export function readCurl({ words, output }: ShellCommand): DownloadCommand[] {
  const args = new Arguments(words, syntax);
  if (args.has(/^(?:V|version|help)$/)) return [];
  checkReadsNoFile(args);
  const data = curlBody(args);
  const dataIsQuery = args.has(/^get$/);
  const query = [
    ...(dataIsQuery && data ? [data.text] : []),
    ...args.all('url-query').map((text) => (text.startsWith('+') ? text.slice(1) : urlEncoded(text))),
  ].join('&');
  const [user, ...password] = args.last('user')?.split(':') ?? [];
  const common = {
    headers: args.options.flatMap(headersOf),
    method: args.last('request'),
    body: dataIsQuery ? undefined : data,
    folder: args.last('output-dir'),
    login: user ? { user, password: password.join(':') } : undefined,
    proxy: proxyOf(args),
    limit: readRate(args.last('limit-rate') ?? '0'),
  };

  // Each -o or -O is for one link, in order. A link with neither goes to standard output.
  const outputs = args.options
    .filter(([name]) => name === 'output' || name === 'remote-name')
    .map(([name, value]) => (name === 'output' ? value : ''));
  return args.links().flatMap((pattern, index) =>
    expand(pattern, args).map(({ link, values }) => ({
      ...common,
      link: withQuery(link, query),
      output: fillPatternName(outputs[index] ?? output ?? '', values),
    })),
  );
}
