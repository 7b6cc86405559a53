import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { KiB, MiB, SampleFile, serve } from '../../../servers/index.ts';
import { createTestDownload } from './harness.ts';

const file = new SampleFile(MiB + 5);
const other = new SampleFile(file.size, 2);
const checksumOf = (sample, algorithm = 'sha256') => ({
  algorithm,
  hex: sample.hash(algorithm),
  source: 'user',
});
const digestOf = (sample) => ({ 'repr-digest': `sha-256=:${sample.hash('sha256', 'base64')}:` });

describe('checksums', () => {
  it.each(['md5', 'sha1', 'sha256', 'sha512'])('verify a file by %s', async (algorithm) => {
    const server = await serve((visit) => visit.send(file));
    const checksum = checksumOf(file, algorithm);
    expect((await createTestDownload().delivers(server.url(), file, { checksum })).verified).toEqual(
      checksum,
    );
  });

  it('come from the server too', async () => {
    const server = await serve((visit) => visit.send(file, { headers: digestOf(file) }));
    expect((await createTestDownload().delivers(server.url(), file)).verified).toEqual({
      ...checksumOf(file),
      source: 'server',
    });
  });

  it.each([
    ["the user's", { checksum: checksumOf(other) }, {}],
    ["the server's", {}, digestOf(other)],
  ])('keep bytes that fail %s under another name', async (_, options, headers) => {
    const server = await serve((visit) => visit.send(file, { headers }));
    const download = createTestDownload();
    const keptAs = path.join(download.folder, 'file.bin.mismatch');
    expect(await download.failure(server.url(), options)).toMatchObject({
      code: 'checksum-mismatch',
      detail: keptAs,
    });
    expect(download.names()).toEqual(['file.bin.mismatch']);
    expect(await file.isAt(keptAs)).toBe(true);
    expect(download.checkpoint).toBeNull();
  });
});

describe('pieces', () => {
  const length = 256 * KiB;
  const hexes = [0, 1, 2, 3, 4].map((index) =>
    SampleFile.of(file.bytes().subarray(index * length, (index + 1) * length)).hash('sha1'),
  );
  const pieces = { algorithm: 'sha1', length, hexes };
  const damaged = SampleFile.of(file.bytes().fill(0, 2 * length + 10, 2 * length + 20));
  const options = { pieces, settings: { connections: 1 } };

  it('that fail their hash are fetched again alone', async () => {
    const server = await serve((visit) => visit.send(visit.number === 1 ? damaged : file));
    const download = createTestDownload();
    await download.delivers(server.url(), file, options);
    expect(server.visits.map(({ asked }) => asked)).toEqual([
      { start: 0, end: Infinity },
      { start: 2 * length, end: 3 * length },
    ]);
    expect(download.log).toContainEqual({ what: 'piece-refetched', piece: 2 });
  });

  it('come from a mirror when the link keeps corrupting them', async () => {
    const link = await serve((visit) => visit.send(damaged));
    const mirror = await serve((visit) => visit.send(file));
    await createTestDownload().delivers([link.url(), mirror.url()], file, options);
  });

  it('that never match their hash are a mismatch', async () => {
    const server = await serve((visit) => visit.send(damaged));
    expect(await createTestDownload().failure(server.url(), options)).toMatchObject({
      code: 'checksum-mismatch',
    });
  });
});

describe('the final name', () => {
  it.each(['file.bin', 'FILE.Bin'])('is numbered beside %s', async (existing) => {
    const server = await serve((visit) => visit.send(file));
    const download = createTestDownload();
    fs.writeFileSync(path.join(download.folder, existing), 'mine');
    await download.start(server.url()).task;
    expect(download.names()).toEqual([existing, 'file (1).bin'].sort());
    expect(fs.readFileSync(path.join(download.folder, existing), 'utf8')).toBe('mine');
  });

  it('differs for downloads that finish together', async () => {
    const server = await serve((visit) => visit.send(SampleFile.of(visit.path)));
    const { folder, downloader, names } = createTestDownload();
    await Promise.all(
      ['/a.txt', '/A.txt', '/a.TXT', '/a.txt?2'].map(
        (name) => createTestDownload(folder, downloader).start(server.url(name)).task,
      ),
    );
    expect(
      names()
        .map((name) => name.toLowerCase())
        .sort(),
    ).toEqual(['a (1).txt', 'a (2).txt', 'a (3).txt', 'a.txt']);
  });

  it('leaves the lower numbers to earlier downloads of its list', async () => {
    const server = await serve((visit) => visit.send(file));
    const download = createTestDownload();
    fs.writeFileSync(path.join(download.folder, 'file (1).bin'), 'mine');
    const saved = await download.start(server.url(), { namesToLeave: async () => 2 }).task;
    expect(path.basename(saved.path)).toBe('file (3).bin');
  });

  it('if it must be exact and is taken, fails and keeps the bytes', async () => {
    const server = await serve((visit) => visit.send(file));
    const download = createTestDownload();
    const options = { name: 'mine.bin', exactName: true };
    fs.writeFileSync(path.join(download.folder, 'mine.bin'), 'mine');
    expect(await download.failure(server.url(), options)).toMatchObject({ code: 'name-taken' });

    fs.rmSync(path.join(download.folder, 'mine.bin'));
    server.stop();
    await download.delivers(server.url(), file, options, 'mine.bin');
  });
});

describe('an encoded body', () => {
  const serveEncoded = (bytes, encoding, options = {}) =>
    serve((visit) =>
      visit.send(SampleFile.of(bytes), {
        ...options,
        headers: { 'content-encoding': encoding, ...options.headers },
      }),
    );
  const lowQuality = { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 3 } };
  const gzipped = zlib.gzipSync(file.bytes());

  it.each([
    ['gzip', gzipped],
    ['X-GZIP', gzipped],
    ['deflate', zlib.deflateSync(file.bytes())],
    ['deflate', zlib.deflateRawSync(file.bytes())],
    ['br', zlib.brotliCompressSync(file.bytes(), lowQuality)],
    ['zstd', zlib.zstdCompressSync(file.bytes())],
    ['gzip, br', zlib.brotliCompressSync(gzipped, lowQuality)],
    ['UTF-8', file.bytes()],
    ['gzip', file.bytes()],
  ])('is decoded from %s, and resumes (%#)', async (encoding, bytes) => {
    const server = await serveEncoded(bytes, encoding, { cutAfter: 300 * KiB });
    await createTestDownload().delivers(server.url(), file, { checksum: checksumOf(file) });
  });

  it('is decoded where the server compresses each range as it goes', async () => {
    const server = await serve((visit) => {
      const range = visit.asked && {
        'content-range': `bytes ${visit.asked.start}-${file.size - 1}/${file.size}`,
      };
      visit.response.writeHead(range ? 206 : 200, { 'content-encoding': 'gzip', ...range });
      visit.response.write(zlib.gzipSync(file.bytes(visit.asked?.start)), () => visit.response.end());
    });
    await createTestDownload().delivers(server.url(), file);
  });

  it.each([
    ['is kept', gzipped],
    ['loses only a second layer', zlib.gzipSync(gzipped)],
  ])('%s where the name says that it is compressed', async (_, bytes) => {
    const server = await serveEncoded(bytes, 'gzip');
    await createTestDownload().delivers(server.url('/a.tar.gz'), SampleFile.of(gzipped), {}, 'a.tar.gz');
  });

  it.each([
    ['bad-encoding', 'gzip', () => gzipped.subarray(0, -100)],
    ['expands-too-far', 'zstd', () => zlib.zstdCompressSync(Buffer.alloc(300 * MiB))],
  ])('fails with %s, and leaves nothing (%#)', async (code, encoding, bytes) => {
    const server = await serveEncoded(bytes(), encoding);
    const download = createTestDownload();
    expect(await download.failure(server.url())).toMatchObject({ code });
    expect(download.names()).toEqual([]);
  });
});

describe("the server's time of last change", () => {
  it.each([true, false])('is given to the file only if asked for (%s)', async (remoteTime) => {
    const server = await serve((visit) => visit.send(file));
    const saved = await createTestDownload().delivers(server.url(), file, { remoteTime });
    expect(fs.statSync(saved.path).mtime.toUTCString() === file.modified).toBe(remoteTime);
  });
});

describe('a published checksum', () => {
  const image = new SampleFile(8 * MiB);
  const published = (sample) => ({ ...checksumOf(sample), source: 'published' });
  const publishing = (sample, served = image) =>
    serve((visit) => {
      if (visit.path === '/a.iso') return visit.send(served);
      return visit.path === '/SHA256SUMS'
        ? visit.reply(200, {}, `${sample.hash()}  a.iso\n`)
        : visit.reply(404);
    });
  const finding = { settings: { findChecksums: true } };

  it('verifies a large disk image', async () => {
    const server = await publishing(image);
    const saved = await createTestDownload().delivers(server.url('/a.iso'), image, finding, 'a.iso');
    expect(saved.verified).toEqual(published(image));
  });

  it('that differs is reported, and the file is kept', async () => {
    const server = await publishing(other);
    const saved = await createTestDownload().delivers(server.url('/a.iso'), image, finding, 'a.iso');
    expect(saved).toMatchObject({ verified: null, mismatch: published(other) });
  });

  it.each([
    ['a small file', file, finding],
    ['a user who has turned that off', image, {}],
  ])('is not looked for with %s', async (_, served, options) => {
    const server = await publishing(served, served);
    await createTestDownload().delivers(server.url('/a.iso'), served, options, 'a.iso');
    expect(server.visits.filter((visit) => visit.path !== '/a.iso')).toEqual([]);
  });
});
