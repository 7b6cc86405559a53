import { once } from 'node:events';
import net from 'node:net';
import { deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { KiB, SampleFile } from '../../../../servers/index.ts';
import { serveRaw } from '../../../../servers/raw-server.ts';
import { createTestDownload } from '../../transfer/harness.ts';

const file = new SampleFile(600 * KiB);
const bytes = Buffer.concat([...file.slices(0, file.size, file.size)]);
const text = bytes.toString('latin1');
const length = `Content-Length: ${file.size}`;
const chunk = (body) => `${body.length.toString(16)}\r\n${body.toString('latin1')}\r\n`;
const chunked = (body) => `${chunk(body)}0\r\n\r\n`;
const response = (lines, body = text) => ['HTTP/1.1 200 OK', ...lines, '', body].join('\r\n');
const noRetries = { settings: { retries: 0 } };

describe('the file is saved from a response with', () => {
  const gzipped = gzipSync(bytes);
  it.each(
    Object.entries({
      'its length twice': response([length, length], `${text}excess`),
      'its length as a list': response([`${length}, ${file.size}`], `${text}excess`),
      'a space before the colon': response([`Content-Length : ${file.size}`], `${text}excess`),
      'a folded header': response(['Content-Length:', `\t${file.size}`], `${text}excess`),
      'an empty length': response(['Content-Length:']),
      'a length of -1': response(['Content-Length: -1']),
      'a length with a unit': response(['Content-Length: 600 KB']),
      'a length beyond any number': response([`Content-Length: ${'9'.repeat(30)}`]),
      'lengths beside chunked': response(
        ['Content-Length: 9', 'Transfer-Encoding: Chunked', 'Content-Length: 8'],
        chunked(bytes),
      ),
      'chunked twice': response(['Transfer-Encoding: chunked', 'Transfer-Encoding: chunked'], chunked(bytes)),
      'untidy chunks': response(
        ['Transfer-Encoding: chunked'],
        `0${file.size.toString(16)} ;a=b\n${text}\n0  \n\n`,
      ),
      'a trailer': response(['Transfer-Encoding: chunked'], `${chunk(bytes)}0\r\nA: b\r\n\r\n`),
      'bytes after the last chunk': response(['Transfer-Encoding: chunked'], `${chunked(bytes)}excess`),
      'lines that are no headers': response([
        'no-cache',
        'X Powered By: a',
        ': b',
        'Caf\xe9: c',
        ' d',
        length,
      ]),
      'control characters in a value': response(['Server: a\x01\x7fb', length]),
      'a meaningless Transfer-Encoding': response(['Transfer-Encoding: binary', length], `${text}excess`),
      'gzip in chunks': response(['Transfer-Encoding: gzip, chunked'], chunked(gzipped)),
      'gzip until the close': response(['Transfer-Encoding: gzip'], gzipped.toString('latin1')),
      'gzip of a stated length': response(
        ['Transfer-Encoding: x-gzip', `Content-Length: ${gzipped.length}`],
        gzipped.toString('latin1'),
      ),
      deflate: response(['Transfer-Encoding: deflate, chunked'], chunked(deflateSync(bytes))),
      'deflate without its header': response(
        ['Transfer-Encoding: deflate, chunked'],
        chunked(deflateRawSync(bytes)),
      ),
      'gzip named but not applied': response(['Transfer-Encoding: gzip, chunked'], chunked(bytes)),
      'a byte order mark': `\xef\xbb\xbf${response([length])}`,
      'an odd status line': `http/1.1  200\r\n${length}\r\n\r\n${text}`,
      'no version and no status': `HTTP OK\n\n${text}`,
    }),
  )('%s', async (_, sent) => {
    await createTestDownload().delivers(await serveRaw(() => sent), file, noRetries);
  });
});

describe('nothing is saved from a response with', () => {
  const cutGzip = gzipSync(bytes).toString('latin1', 0, 300 * KiB);
  const damagedGzip = gzipSync(bytes).fill(0, 1000, 1010);
  it.each([
    ['two different lengths', 'bad-response', response([length, 'Content-Length: 9'])],
    ['a list of different lengths', 'bad-response', response([`Content-Length: 9, ${file.size}`])],
    ['two different locations', 'bad-response', 'HTTP/1.1 302 Found\r\nLocation: /a\r\nLocation: /b\r\n\r\n'],
    ['a NUL in its head', 'bad-response', response(['Server: a\0b', length])],
    ['text before its status line', 'bad-response', `Warning: ${response([length])}`],
    ['a chunk size that is no number', 'bad-response', response(['Transfer-Encoding: chunked'], 'xyz\r\n')],
    ['half a head', 'connection-lost', 'HTTP/1.1 200 OK\r\nServer: a\r\n'],
    ['no last chunk', 'connection-lost', response(['Transfer-Encoding: chunked'], chunk(bytes))],
    ['gzip that is cut short', 'connection-lost', response(['Transfer-Encoding: gzip'], cutGzip)],
    ['damaged gzip', 'bad-encoding', response(['Transfer-Encoding: gzip, chunked'], chunked(damagedGzip))],
    ['a compression that Winch lacks', 'bad-encoding', response(['Transfer-Encoding: compress'])],
  ])('%s', async (_, code, sent) => {
    const download = createTestDownload();
    expect(await download.failure(await serveRaw(() => sent), noRetries)).toMatchObject({ code });
    expect(download.names()).not.toContain('file.bin');
  });
});

it('keeps a name whose last byte in UTF-8 is a no-break space in Latin-1', async () => {
  const disposition = Buffer.from('Content-Disposition: attachment; filename=voilà').toString('latin1');
  const url = await serveRaw(() => response([disposition, length]));
  await createTestDownload().delivers(url, file, noRetries, 'voilà');
});

it.each([
  ['HTTP/1.1 200 OK\r\nContent-Length: 2, 2\r\n\r\nhi', 1],
  ['HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n0\r\n\r\n', 1],
  ['HTTP/1.0 200 OK\r\nConnection: Keep-Alive\r\nContent-Length: 2\r\n\r\nhi', 1],
  ['HTTP/1.0 200 OK\r\nContent-Length: 2\r\n\r\nhi', 2],
  ['HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 2\r\n\r\nhi', 2],
])('fetches two files that come as %j over %i connections', async (sent, expected) => {
  let connections = 0;
  const server = net.createServer((socket) => {
    connections++;
    socket.on('error', () => {}).on('data', () => socket.write(sent));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const { folder, downloader } = createTestDownload();
  for (const name of ['a.txt', 'b.txt']) {
    await createTestDownload(folder, downloader).start(`http://127.0.0.1:${server.address().port}/${name}`)
      .task;
  }
  expect(connections).toBe(expected);
});
