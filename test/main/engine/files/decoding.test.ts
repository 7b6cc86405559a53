import zlib from 'node:zlib';
import { expect, it } from 'vitest';
import { KiB, SampleFile, serve } from '../../../servers/index.ts';
import { createTestDownload } from '../transfer/harness.ts';

const file = SampleFile.of(Buffer.concat([new SampleFile(400 * KiB).bytes(), Buffer.alloc(400 * KiB)]));
const frames = [
  zlib.zstdCompressSync(file.bytes(0, 100)),
  Buffer.from('5a2a4d1803000000616263', 'hex'), // a skippable frame
  zlib.zstdCompressSync(Buffer.alloc(0)),
  zlib.zstdCompressSync(file.bytes(100, file.size), { params: { [zlib.constants.ZSTD_c_checksumFlag]: 1 } }),
];
const zstd = Buffer.concat(frames);

const sending = (encoding, bytes) =>
  serve((visit) => visit.send(SampleFile.of(bytes), { headers: { 'content-encoding': encoding } }));

it.each([
  ['zstd in several frames', 'zstd', zstd],
  ['zstd inside gzip', 'zstd, gzip', zlib.gzipSync(zstd)],
  [
    'gzip in two members',
    'gzip',
    Buffer.concat([file.bytes(0, 9), file.bytes(9, file.size)].map((part) => zlib.gzipSync(part))),
  ],
  ['plain bytes labelled gzip', 'gzip', file.bytes()],
  ['plain bytes labelled zstd', 'zstd', file.bytes()],
])('%s gives the file', async (_, encoding, bytes) => {
  const server = await sending(encoding, bytes);
  await createTestDownload().delivers(server.url(), file);
});

it.each([
  ['zstd that stops within a frame', 'zstd', zstd.subarray(0, -10)],
  ['zstd with a damaged byte', 'zstd', zstd.with(2000, zstd[2000] ^ 1)],
  ['zstd with other bytes after it', 'zstd', Buffer.concat([zstd, Buffer.from('more bytes')])],
  ['gzip that stops early', 'gzip', zlib.gzipSync(file.bytes()).subarray(0, -10)],
])('%s is refused', async (_, encoding, bytes) => {
  const server = await sending(encoding, Buffer.from(bytes));
  expect(await createTestDownload().failure(server.url())).toMatchObject({ code: 'bad-encoding' });
});

it('a page with a false gzip label is still noticed', async () => {
  const server = await sending('gzip', Buffer.from('<!doctype html><title>Sign in</title>'));
  expect(await createTestDownload().failure(server.url())).toMatchObject({ code: 'web-page' });
});
